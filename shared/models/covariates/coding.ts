/** How covariates with text and holes become columns of plain numbers, the same way in the past and the future. */
import { BLANK, isCategory, isHole, isQuantity } from "../../base/categories.js";
import type { Notice } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import type { Covariate } from "../model.js";

/** Plain JSON. */
export interface Coding {
  readonly name: string;
  /** Absent if it held only text. */
  readonly numbers?: NumberRange;
  /** The codes of its texts, commonest first. Each gets a column of 0 and 1, but for the first where there are no numbers. */
  readonly categories?: readonly number[];
}

interface NumberRange {
  readonly low: number;
  readonly high: number;
  /** The mean, or for a flag the commoner value. */
  readonly usual: number;
  /** Its numbers are all 0 or 1. */
  readonly flag?: boolean;
}

/** Rarer texts are taken like the commonest. */
const MOST_CATEGORIES = 32;
/** Nothing can be learnt of a text that occurs once. */
const FEWEST_OCCURRENCES = 2;
/**
 * How far a future number may go beyond the range seen, in multiples of that range. A model that was asked for by name
 * is trusted to be linear for longer than one that was chosen.
 */
export const MARGINS = { chosen: 0.5, named: 3, exact: 10 };

/** From the covariates of one series or of many. */
export function codingsOf(series: readonly (readonly Covariate[])[]): Coding[] {
  return (series[0] ?? []).map(({ name }, at) =>
    codingOf(
      name,
      series.map((covariates) => covariates[at].values),
    ),
  );
}

function codingOf(name: string, columns: readonly Float64Array[]): Coding {
  const counts = new Map<number, number>();
  let [low, high, sum, count, flags] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 0, 0];
  for (const values of columns) {
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (value >= BLANK) counts.set(value, (counts.get(value) ?? 0) + 1);
      if (!isQuantity(value)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
      sum += value;
      count++;
      if (value === 0 || value === 1) flags++;
    }
  }
  // An empty cell means something beside texts, or beside a number that only marks a row, as in "1 or nothing".
  if (low < high) counts.delete(BLANK);
  const categories = [...counts]
    .filter(([, times]) => times >= FEWEST_OCCURRENCES)
    .sort((a, b) => b[1] - a[1] || a[0] - b[0])
    .slice(0, MOST_CATEGORIES)
    .map(([code]) => code);
  const numbers =
    flags === count ? { low, high, usual: Math.round(sum / count), flag: true } : { low, high, usual: sum / count };
  return { name, ...(count > 0 && { numbers }), ...(categories.length > 0 && { categories }) };
}

export interface CodedColumn extends Covariate {
  /** The covariate that it comes from. */
  readonly source: string;
  readonly isFlag: boolean;
}

/** A covariate that is not among `covariates` gives no columns. */
export function encode(codings: readonly Coding[], covariates: readonly Covariate[] = []): CodedColumn[] {
  return codings.flatMap(({ name: source, numbers, categories = [] }) => {
    const cells = covariates.find(({ name }) => name === source)?.values;
    if (!cells) return [];
    const marks = categories.slice(numbers ? 0 : 1).map((code, at) => ({
      name: `${source}=${at + 1}`,
      values: cells.map((cell) => Number(cell === code)),
      source,
      isFlag: true,
    }));
    return numbers
      ? [{ name: source, values: filled(cells, numbers), source, isFlag: numbers.flag === true }, ...marks]
      : marks;
  });
}

/** A hole lies on the line between its neighbours, or level with the nearest. A flag's has the usual value. */
function filled(cells: Float64Array, { usual, flag }: NumberRange): Float64Array {
  if (cells.every(isQuantity)) return cells;
  const values = cells.map((cell) => (isQuantity(cell) ? cell : usual));
  let before = -1;
  for (let after = 0; after <= cells.length && !flag; after++) {
    if (after < cells.length && !isQuantity(cells[after])) continue;
    const [from, to] = [cells[before] ?? cells[after] ?? usual, cells[after] ?? cells[before] ?? usual];
    for (let at = before + 1; at < after; at++) {
      if (isHole(cells[at])) values[at] = from + ((to - from) * (at - before)) / (after - before);
    }
    before = after;
  }
  return values;
}

/** The covariates after `length` points, with far values held at a margin, and what was amiss in them. */
export function checkFuture(
  codings: readonly Coding[],
  future: readonly Covariate[] = [],
  length: number,
  ranges: number,
): { future: Covariate[]; warnings: Notice[] } {
  const warnings: Notice[] = [];
  const held = future.map(({ name, values }) => {
    const coding = codings.find((one) => one.name === name);
    if (!coding) return { name, values };
    const { numbers, categories = [] } = coding;
    const subject = `covariate ${quoted(name)}`;
    const hole = values.findIndex((value) => isHole(value) && !categories.includes(value));
    if (hole >= 0)
      warnings.push({ code: "future-filled", message: `${subject} has no value at step ${hole + 1}; filled it in` });
    const unseen = values.findIndex((value) =>
      isCategory(value) ? !categories.includes(value) : isQuantity(value) && !numbers,
    );
    if (unseen >= 0) {
      const message = `${subject} has a value at step ${unseen + 1} that the history lacks, or rarely has; took it as the usual one`;
      warnings.push({ code: "covariate-unseen", message });
    }
    if (!numbers) return { name, values };
    const { low, high } = numbers;
    // A covariate that is a trend goes on at its pace.
    const margin = (step: number): number => (high - low || Math.abs(high) || 2) * (ranges + (step + 1) / length);
    const within = values.map((value, step) =>
      isQuantity(value) ? Math.max(low - margin(step), Math.min(high + margin(step), value)) : value,
    );
    const far = values.findIndex((value, step) => isQuantity(value) && value !== within[step]);
    if (far >= 0) {
      const seen = [low, high, within[far]].map((value) => Number(value.toPrecision(4)));
      const message = `${subject} is ${values[far]} at step ${far + 1}, far outside the ${seen[0]} to ${seen[1]} seen; took it as ${seen[2]}`;
      warnings.push({ code: "covariate-far", message });
    }
    return { name, values: within };
  });
  return { future: held, warnings };
}

/** The codings once they have seen newer rows. Only their ranges change. */
export function widened(codings: readonly Coding[], covariates: readonly Covariate[] = []): Coding[] {
  const newer = codingsOf([covariates]);
  return codings.map((coding) => {
    const [known, seen] = [coding.numbers, newer.find(({ name }) => name === coding.name)?.numbers];
    if (!known || !seen) return coding;
    return {
      ...coding,
      numbers: { ...known, low: Math.min(known.low, seen.low), high: Math.max(known.high, seen.high) },
    };
  });
}
