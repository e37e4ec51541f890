import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { dataFile, ZONES } from "../../bench/support/data.js";
import { numbersById, scoreTourism } from "../../bench/support/hierarchies.js";
import { runPeer } from "../../bench/support/peers.js";
import { METHODS } from "../../shared/hierarchy/methods.js";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { longcast } from "../support/cli.js";

const folder = mkdtempSync(join(tmpdir(), "longcast-test-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function write(name, lines) {
  writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  return join(folder, name);
}

function reconcile(name, args) {
  const out = join(folder, name);
  const { status, stderr } = longcast(["reconcile", ...args, "--out", out]);
  expect(status, stderr).toBe(0);
  return { out, means: numbersById(join(out, "forecast.csv"), 0, 2) };
}

/** The largest relative gap between an aggregate and the sum of its parts. */
function incoherence(means, partsById) {
  const gaps = Object.entries(partsById).flatMap(([id, parts]) =>
    means.get(id).map((value, step) => {
      const sum = parts.reduce((total, part) => total + means.get(part)[step], 0);
      return Math.abs(value - sum) / (Math.abs(sum) || 1);
    }),
  );
  return gaps.reduce((most, gap) => Math.max(most, gap));
}

describe("tourism", () => {
  const [train, matrix] = [dataFile("tourism/tourism_train.csv"), dataFile("tourism/agg_mat.csv")];
  const job = [train, "--hierarchy", matrix, "--horizon", "12"];
  const [leaves, ...rows] = readFileSync(matrix, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const partsById = Object.fromEntries(rows.map((row) => [row[0], leaves.filter((_, at) => Number(row[at]) === 1)]));

  describe("from the same base forecasts and residuals as hierarchicalforecast", () => {
    let files: string[];
    let peer: Record<string, Record<string, number[]>>;

    beforeAll(() => {
      const month = (at) => new Date(Date.UTC(1998, at)).toISOString().slice(0, 10);
      const [base, fitted] = [["unique_id,ds,forecast"], ["unique_id,ds,y,forecast"]];
      for (const [id, values] of numbersById(train, 1, 2)) {
        const result = forecast(values, { horizon: 12, season: [12], model: "holt-winters" });
        base.push(...result.mean.map((mean, step) => [id, month(values.length + step), mean].join()));
        fitted.push(...result.fitted().fitted.map((estimate, at) => [id, month(at), values[at], estimate].join()));
      }
      files = [write("base.csv", base), write("fitted.csv", fitted)];
      peer = runPeer("reconcile_methods.py", [matrix, ...files]);
    });

    // The nonnegative answer is SciPy's, and has zeros where the unconstrained one is negative.
    it.for([...METHODS, "wls --nonnegative"])("%s agrees in every value, and adds up", async (method, { annotate }) => {
      const given = ["--base", files[0], "--fitted", files[1], "--method", ...method.split(" ")];
      const { means } = reconcile(method, [...job, ...given]);
      const errors = Object.entries(peer[method]).flatMap(([id, expected]) =>
        expected.map((value, step) => Math.abs(means.get(id)[step] - value) / (Math.abs(value) || 1)),
      );
      const [error, gap] = [Math.max(...errors), incoherence(means, partsById)];
      await annotate(`largest relative difference ${error}, and gap in a sum ${gap}`);
      expect(errors).toHaveLength(555 * 12);
      expect(error).toBeLessThan(1e-6);
      expect(gap).toBeLessThan(1e-9);
    });

    it("has negative forecasts for --nonnegative to remove", () => {
      expect(Math.min(...Object.values(peer.wls).flat())).toBeLessThan(-1);
    });
  });

  it("scores within 2% of the peers' 84.16 with ETS, in the eight levels of the data's source", () => {
    const { out, means } = reconcile("ets-wls", [...job, "--model", "ets"]);
    const { rmse, coverage } = scoreTourism(join(out, "forecast.csv"));
    expect(rmse).toBeLessThan(1.02 * 84.16);
    expect(coverage).toBeGreaterThan(0.9);
    expect(incoherence(means, partsById)).toBeLessThan(1e-9);
    const sizes = [...numbersById(join(out, "nodes.csv"), 1, 0).values()].map(({ length }) => length);
    expect(sizes).toEqual([1, 7, 27, 76, 4, 28, 108, 304]);
  });

  it("beats its own base forecasts with shrink", () => {
    const { out } = reconcile("ets-shrink", [...job, "--model", "ets", "--method", "shrink"]);
    expect(scoreTourism(join(out, "forecast.csv")).rmse).toBeLessThan(scoreTourism(join(out, "base.csv")).rmse);
  });
});

it("reconciles the ten GEFCom zones with DARIMA", () => {
  const partsById = { TOTAL: ["CT", "MASS", "ME", "NH", "RI", "VT"], MASS: ["NEMASSBOST", "SEMASS", "WCMASS"] };
  const pairs = Object.entries(partsById).flatMap(([id, parts]) => parts.map((part) => `${id},${part}`));
  const rowsOf = (zone) =>
    readFileSync(dataFile(`gefcom2017/${zone}_train.csv`), "utf8")
      .trim()
      .split(/\r?\n/)
      .slice(1);
  const load = write("load.csv", [
    "unique_id,y,ds",
    ...ZONES.flatMap((zone) => rowsOf(zone).map((row) => `${zone},${row}`)),
  ]);
  const hierarchy = write("zones.csv", ["parent,child", ...pairs]);
  const args = [load, "--hierarchy", hierarchy, "--horizon", "2880", "--model", "darima", "--method", "shrink"];
  const { out, means } = reconcile("zones", args);
  expect(incoherence(means, partsById)).toBeLessThan(1e-9);
  expect(readFileSync(join(out, "models.jsonl"), "utf8").match(/"model":"DARIMA/g)).toHaveLength(10);
  // The first four weeks come before the test period's absent hour.
  const error = (byId) =>
    ZONES.flatMap((zone) => {
      const actual = readFileSync(dataFile(`gefcom2017/${zone}_test.csv`), "utf8")
        .split("\n")
        .slice(1, 673);
      return actual.map((row, step) => Math.abs(byId.get(zone)[step] / Number.parseFloat(row) - 1));
    }).reduce((sum, share, _, all) => sum + share / all.length, 0);
  expect(error(means)).toBeLessThan(1.1 * error(numbersById(join(out, "base.csv"), 0, 2)));
});
