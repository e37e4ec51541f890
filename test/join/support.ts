import { expect } from "vitest";
import { MemoryStore } from "../../shared/store/memory.js";
import { parseJob } from "../../shared/workflows/job.js";
import { join } from "../../shared/workflows/join/library.js";
import { runInProcess } from "../support/in-process.js";
import { bruteForce, randomWalk } from "./brute-force.js";

export const placeOf = ({ aStart, bStart, length }) => `${aStart},${bStart},${length}`;

/** The same rows in the same order, with correlations well within 1e-9. */
export function expectSameMatches(found, expected) {
  const row = expected.findIndex(
    (match, at) =>
      !found[at] ||
      placeOf(found[at]) !== placeOf(match) ||
      !(Math.abs(found[at].correlation - match.correlation) < 1e-11),
  );
  expect(found[row], `row ${row}`).toEqual(expected[row]);
  expect(found.length).toBe(expected.length);
}

/** Joins in memory, checks the rows against brute force, and returns them. */
export function checkedJoin(a, b, options) {
  const found = b ? join(a, b, options) : join(a, options);
  const expected = bruteForce(a, b, options);
  // With gaps and both signs, brute force lists a lag's matches in another order.
  if (options.report === "all" && options.sign === "both") {
    const byPlace = (p, q) => p.aStart - q.aStart || p.bStart - q.bStart || p.length - q.length;
    expectSameMatches(found.toSorted(byPlace), expected.sort(byPlace));
  } else expectSameMatches(found, expected);
  return found;
}

export const csvOf = (values) =>
  `y\n${Array.from(values, (value) => (Number.isNaN(value) ? "NA" : value)).join("\n")}\n`;

/** Runs the workflow on a.csv and, if it is among the files, b.csv. */
export async function runJoin(files, options) {
  const stores = { inputs: new MemoryStore(), results: new MemoryStore(), work: new MemoryStore() };
  for (const [key, text] of Object.entries(files)) await stores.inputs.put(key, text);
  const other = "b.csv" in files ? "b.csv" : undefined;
  const record = await runInProcess(parseJob({ workflow: "join", input: "a.csv", other, ...options }), stores);
  const text = new TextDecoder().decode(await stores.results.get("matches.csv"));
  const [header, ...lines] = text.trimEnd().split("\n");
  const matches = lines.map((line) => {
    const [aStart, bStart, length, correlation] = line.split(",").map(Number);
    return { aStart, bStart, length, correlation };
  });
  return { record, text, header, lines, matches, stores };
}

/** The best match spans all of y and hides thousands of others. Only the zigzag's weak matches lie outside it. */
export function hiddenRunnerUp() {
  const y = randomWalk(6, 1000);
  return { x: [...y, Number.NaN, 0, 1, 0, 1, 0, 1, 0, 1], y, rules: { minLength: 8, threshold: 0.6 } };
}
