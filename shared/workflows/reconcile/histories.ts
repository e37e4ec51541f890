/** A history for every node: matched by id, and summed where the data has none. */
import { InputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import { columnsIn } from "../../hierarchy/sparse.js";
import { timeLabels } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import { longestOf } from "./align.js";

const IDS_NAMED = 5;
/** An aggregate within this share of its parts' sum differs only by rounding in the file. */
const ROUNDING = 1e-4;

export function listIds(ids: readonly string[]): string {
  const named = ids.slice(0, IDS_NAMED).map(quoted).join(", ");
  return ids.length > IDS_NAMED ? `${named} and ${counted(ids.length - IDS_NAMED, "other")}` : named;
}

/**
 * Items in the order of the nodes. Throws an InputError that names any id which is not a node, and any node from
 * number `requiredFrom` on that has no item.
 */
export function byNode<Item extends { readonly id: string }>(
  { ids }: Hierarchy,
  items: readonly Item[],
  requiredFrom: number,
  source: { readonly name: string; readonly file?: string },
): (Item | undefined)[] {
  const unmatched = new Map<string, Item>();
  for (const item of items) unmatched.set(item.id, item);
  const matched = ids.map((id) => unmatched.get(id));
  for (const id of ids) unmatched.delete(id);
  const absent = ids.filter((_, node) => node >= requiredFrom && !matched[node]);
  const problems = [
    ...(unmatched.size > 0 ? [`in ${source.name} but not in the hierarchy: ${listIds([...unmatched.keys()])}`] : []),
    ...(absent.length > 0 ? [`in the hierarchy but not in ${source.name}: ${listIds(absent)}`] : []),
  ];
  if (problems.length > 0) throw new InputError(problems.join("; "), { file: source.file });
  return matched;
}

/** `given` holds aligned series, for every bottom node at least. An aggregate that is given is kept as it is. */
export function completeHistories(hierarchy: Hierarchy, given: readonly (Series | undefined)[]): Series[] {
  const series = given.slice() as Series[];
  for (let node = hierarchy.aggregates - 1; node >= 0; node--) {
    const parts = Array.from(columnsIn(hierarchy.parts, node), (part) => series[part]);
    const sum = sumOf(hierarchy.ids[node], parts, hierarchy.parts.weights.subarray(hierarchy.parts.starts[node]));
    const own = given[node];
    series[node] = own ? { ...own, warnings: [...own.warnings, ...disagreement(own, sum)] } : sum.series;
  }
  return series;
}

interface Sum {
  readonly series: Series;
  /** How many parts were filled at each position. */
  readonly filled: Int32Array;
}

/** A part adds nothing before it starts. The sum is missing where all of its parts are. */
function sumOf(id: string, parts: readonly Series[], weights: Float64Array): Sum {
  const { grid, values: longest, missing: candidates } = longestOf(parts);
  const values = new Float64Array(longest.length);
  const filled = new Int32Array(longest.length);
  parts.forEach((part, at) => {
    const start = values.length - part.values.length;
    for (let point = 0; point < part.values.length; point++) values[start + point] += weights[at] * part.values[point];
    for (const position of part.missing) filled[start + position]++;
  });
  const missing = candidates.filter((position) => filled[position] === parts.length);
  return { series: { id, values, missing, grid, covariates: [], warnings: [] }, filled };
}

function disagreement(given: Series, { series: sum, filled }: Sum): Notice[] {
  const shift = sum.values.length - given.values.length;
  const missing = new Set(given.missing);
  let count = 0;
  let worst = { position: 0, gap: 0 };
  for (let position = Math.max(0, -shift); position < given.values.length; position++) {
    const gap = Math.abs(given.values[position] - sum.values[position + shift]);
    const differs = gap > ROUNDING * Math.abs(given.values[position]) && gap > ROUNDING ** 2 * Math.abs(sum.values[0]);
    if (!differs || filled[position + shift] > 0 || missing.has(position)) continue;
    count++;
    if (gap > worst.gap) worst = { position, gap };
  }
  if (count === 0) return [];
  const [own, summed] = [given.values[worst.position], sum.values[worst.position + shift]];
  const message =
    `${quoted(given.id)} is not the sum of its parts at ${counted(count, "time")}: at ` +
    `${timeLabels(given.grid, worst.position, 1)[0]} it is ${own} and they add up to ${Number(summed.toPrecision(12))}. ` +
    "Its history is used as given; leave it out of the data to have it summed";
  return [{ code: "aggregate-disagrees", message }];
}
