import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dataFile, ZONES } from "../../bench/support/data.js";
import { paperCommand, zoneValues } from "../../bench/support/paper.js";
import { combineDarima, darimaPredictor } from "../../shared/models/darima/family.js";
import { standardErrors } from "../arima/support.js";
import { longcast, scratchFolder } from "../support/cli.js";

const readLines = (path: string) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
/** What R's auto.arima(method = "CSS", approximation = FALSE) selects on each subseries (forecast 8.20). */
const rFits = () => readLines(dataFile("gefcom2017/NEMASSBOST_r_fits.jsonl"));

function run(zone: string, ...flags: string[]): string {
  const out = join(scratchFolder(), "run");
  const { status, stderr } = longcast([...paperCommand(zone), ...flags, "--out", out]);
  expect(status, stderr).toBe(0);
  return out;
}

test("the ten zones score as in the paper (Wang, Kang, Hyndman and Li: MASE 1.297, MSIS 15.078)", () => {
  const scores = ZONES.map((zone) => {
    const files = [
      "--actual",
      dataFile(`gefcom2017/${zone}_test.csv`),
      "--train",
      dataFile(`gefcom2017/${zone}_train.csv`),
    ];
    return JSON.parse(longcast(["evaluate", join(run(zone), "forecast.csv"), ...files, "--json"]).stdout).mean;
  });
  const [mase, msis, coverage] = ["mase", "msis", "coverage"].map(
    (name) => scores.reduce((sum, score) => sum + score[name], 0) / ZONES.length,
  );
  console.log({ mase, msis, coverage });
  expect(Math.abs(mase - 1.297)).toBeLessThan(0.03);
  expect(Math.abs(msis - 15.078)).toBeLessThan(0.5);
});

test("the search agrees with R's on NEMASSBOST's subseries", () => {
  const theirs = rFits();
  const ours = readLines(join(run("NEMASSBOST"), "subseries.jsonl"));
  expect(ours.map(({ start, length }) => [start, length])).toEqual(theirs.map(({ start, length }) => [start, length]));
  const count = (agrees) => ours.filter((fit, k) => agrees(fit, theirs[k])).length;
  const differences = count((a, b) => a.order[1] === b.order[1] && a.seasonal[1] === b.seasonal[1]);
  const orders = count((a, b) => `${a.order},${a.seasonal}` === `${b.order},${b.seasonal}`);
  const variances = count((a, b) => a.sigma2 <= 1.05 * b.sigma2);
  const worst = Math.max(...ours.map((fit, k) => fit.sigma2 / theirs[k].sigma2));
  console.log({ differences, orders, variances, worst });
  expect(differences).toBeGreaterThanOrEqual(148);
  expect(orders).toBeGreaterThanOrEqual(105);
  expect(variances).toBeGreaterThanOrEqual(143);
  expect(worst).toBeLessThanOrEqual(1.5);
});

test("R's fits combine to the figures of an independent implementation of the paper's equations 4 to 7", () => {
  // That implementation leaves each drift on its subseries' own clock, hence start 0.
  const fits = rFits().map((fit) => ({ start: 0, length: fit.length, level: 0, arima: { ...fit, season: 24 } }));
  const { model } = combineDarima({ values: zoneValues("NEMASSBOST"), seasons: [24] }, fits, { arOrder: 2000 });
  const forecast = darimaPredictor.forecast(model, { horizon: 2879, levels: [95] });
  expect(model.sigma2).toBeCloseTo(920.02552, 4);
  expect(forecast.mean[0]).toBeCloseTo(2425.31224, 4);
  expect(forecast.mean[2878]).toBeCloseTo(2520.50556, 4);
  expect(standardErrors(forecast)[2878]).toBeCloseTo(1040.58466, 4);
});

test("one worker and two write the same bytes", () => {
  const [one, two] = ["1", "2"].map((workers) => run("CT", "--workers", workers));
  for (const file of ["forecast.csv", "models.jsonl", "subseries.jsonl"]) {
    expect(readFileSync(join(one, file)).equals(readFileSync(join(two, file))), file).toBe(true);
  }
});
