/** Generated hierarchies for the solver's benchmarks, and scores of a tourism run. */
import { readFileSync } from "node:fs";
import { seededRandom } from "../../shared/base/random.js";
import { hierarchyFromColumns } from "../../shared/hierarchy/from-columns.js";
import { hierarchyFromPairs } from "../../shared/hierarchy/from-pairs.js";
import { type Hierarchy, leafCounts, sumUp } from "../../shared/hierarchy/hierarchy.js";
import { type Block, zeroBlock } from "../../shared/numeric/block.js";
import { dataFile } from "./data.js";

/** Ten children to a parent. */
export function tree(depth: number): Hierarchy {
  function* pairs(): Iterable<[string, string]> {
    const nodes = (10 ** (depth + 1) - 1) / 9;
    for (let node = 1; node < nodes; node++) yield [`n${Math.floor((node - 1) / 10)}`, `n${node}`];
  }
  return hierarchyFromPairs(pairs());
}

/** Items in 7 departments in 3 categories, crossed with 10 stores in 3 states. 3,049 items give M5's 42,840 nodes. */
export function retail(items: number): Hierarchy {
  const column = (name: string, labelOf: (item: number, store: number) => number) => ({
    name,
    labels: Array.from({ length: items * 10 }, (_, leaf) => name + labelOf(Math.floor(leaf / 10), leaf % 10)),
  });
  return hierarchyFromColumns([
    column("category", (item) => (item % 7) % 3),
    column("department", (item) => item % 7),
    column("item", (item) => item),
    column("state", (_, store) => store % 3),
    column("store", (_, store) => store),
  ]);
}

/** Sums of bottom series with a shock in common, each node then disturbed by itself, as separate models would leave it. */
export function noisySums(hierarchy: Hierarchy, columns: number, level: number): Block {
  const random = seededRandom(columns);
  const sizes = leafCounts(hierarchy);
  const shocks = Array.from({ length: columns }, () => 0.3 * random.normal());
  const block = zeroBlock(sizes.length, columns);
  const { values } = block;
  for (let at = hierarchy.aggregates * columns; at < values.length; at++) {
    values[at] = (1 + (Math.floor(at / columns) % 13)) * (level + shocks[at % columns] + random.normal());
  }
  sumUp(hierarchy, block);
  for (let at = 0; at < hierarchy.aggregates * columns; at++) {
    values[at] += 3 * Math.sqrt(sizes[Math.floor(at / columns)]) * random.normal();
  }
  return block;
}

/** One column of a plain CSV file, by id, in the order of the rows. */
export function numbersById(path: string, idColumn: number, column: number): Map<string, number[]> {
  const byId = new Map<string, number[]>();
  for (const line of readFileSync(path, "utf8").trim().split("\n").slice(1)) {
    const cells = line.split(",");
    if (!byId.has(cells[idColumn])) byId.set(cells[idColumn], []);
    byId.get(cells[idColumn])?.push(Number(cells[column]));
  }
  return byId;
}

/** Over all 555 series in 2016: the mean of their RMSEs, and the share of values inside the second interval. */
export function scoreTourism(forecastFile: string): { rmse: number; coverage: number } {
  const actuals = numbersById(dataFile("tourism/tourism_test.csv"), 1, 2);
  const [means, lowers, uppers] = [2, 5, 6].map((column) => numbersById(forecastFile, 0, column));
  const average = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const scores = [...actuals].map(([id, actual]) => {
    const [mean, lower, upper] = [means, lowers, uppers].map((byId) => byId.get(id) as number[]);
    return {
      rmse: Math.sqrt(average(actual.map((value, step) => (value - mean[step]) ** 2))),
      coverage: average(actual.map((value, step) => Number(lower[step] <= value && value <= upper[step]))),
    };
  });
  return { rmse: average(scores.map(({ rmse }) => rmse)), coverage: average(scores.map(({ coverage }) => coverage)) };
}
