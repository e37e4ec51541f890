/** Shops whose sales follow a formula. The true effects are its Shapley values, worked out by hand for two covariates. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../shared/base/random.js";
import { isoDate } from "../../shared/series/calendar.js";
import { measureLongcast } from "./measure.js";

export const [DAYS, HORIZON, FIRST_DAY] = [1500, 28, 18_262];
const WEEK = [0.9, 0.95, 1, 1, 1.05, 1.2, 0.9];

type Formula = (base: number, price: number, promotion: number) => number;

export const FORMULAS: Readonly<Record<string, Formula>> = {
  additive: (base, price, promotion) => base - 60 * (price - 2) + 40 * promotion,
  multiplicative: (base, price, promotion) => base * (price / 2) ** -1.2 * (1 + 0.4 * promotion),
  interaction: (base, price, promotion) => base - 60 * (price - 2) + promotion * (30 + 120 * (2 - price)),
};

export interface Day {
  readonly date: string;
  readonly sold: number;
  readonly covariates: readonly [price: number, promotion: number, useless: number];
  readonly effects: readonly [price: number, promotion: number];
}

/** The history, and then the horizon. The price is usually 2, and there is usually no promotion. */
export function shopDays(formula: Formula, seed: number): Day[] {
  const random = seededRandom(seed);
  return Array.from({ length: DAYS + HORIZON }, (_, day) => {
    const price = random.uniform() < 0.6 ? 2 : [1.4, 1.6, 2.4][Math.floor(3 * random.uniform())];
    const promotion = Number(random.uniform() < 0.25);
    const mean = (paid: number, promoted: number): number => formula(200 * WEEK[day % 7], paid, promoted);
    const [both, priced, promoted, neither] = [mean(price, promotion), mean(price, 0), mean(2, promotion), mean(2, 0)];
    return {
      date: isoDate(FIRST_DAY + day),
      sold: both + 4 * random.normal(),
      covariates: [price, promotion, random.normal()],
      effects: [(both - promoted + priced - neither) / 2, (both - priced + promoted - neither) / 2],
    };
  });
}

/**
 * Explains each group of shops in a job of its own. Returns the absolute errors of the price's and the promotion's effects,
 * step by step, over their true sizes; and the size of the useless column's effect over the promotion's.
 */
export function effectErrors(folder: string, kind: string, groups: readonly number[][], model = "auto"): number[] {
  const [input, plan, out] = ["in.csv", "plan.csv", "run"].map((name) => join(folder, name));
  const [errors, sizes] = [0, 1].map(() => [0, 0, 0]);
  for (const seeds of groups) {
    const shops = new Map(seeds.map((seed) => [`shop-${seed}`, shopDays(FORMULAS[kind], seed)]));
    const lines = (isAhead: boolean): string[] =>
      [...shops].flatMap(([id, days]) =>
        (isAhead ? days.slice(DAYS) : days.slice(0, DAYS)).map(({ date, covariates, sold }) =>
          [id, date, ...covariates, ...(isAhead ? [] : [sold])].join(),
        ),
      );
    writeFileSync(input, ["unique_id,ds,price,promotion,useless,y", ...lines(false)].join("\n"));
    writeFileSync(plan, ["unique_id,ds,price,promotion,useless", ...lines(true)].join("\n"));
    const words = `--horizon ${HORIZON} --model ${model} --covariates price,promotion,useless --explain --overwrite`;
    measureLongcast(["forecast", input, ...words.split(" "), "--future", plan, "--out", out]);
    for (const [row, line] of readFileSync(join(out, "explain.csv"), "utf8").trim().split("\n").slice(1).entries()) {
      const [id, , , ...found] = line.split(",");
      const { effects } = (shops.get(id) as Day[])[DAYS + (row % HORIZON)];
      for (const [at, cell] of found.entries()) {
        errors[at] += Math.abs(Number(cell) - (effects[at] ?? 0));
        sizes[at] += Math.abs(effects[at] ?? effects[1]);
      }
    }
  }
  return errors.map((error, at) => error / sizes[at]);
}

export function seedsUpTo(count: number): number[] {
  return Array.from({ length: count }, (_, at) => at + 1);
}
