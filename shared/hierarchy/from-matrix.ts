import { InputError } from "../base/errors.js";
import { quoted } from "../base/wording.js";
import { checkSize, type Hierarchy } from "./hierarchy.js";
import { inferLevels } from "./levels.js";
import { sparseRows } from "./sparse.js";

/** The entries of one row of a summing matrix that are not zero. */
export interface SummingRow {
  readonly id: string;
  /** Indices of bottom series, ascending. */
  readonly leaves: readonly number[];
  /** All 1 if absent. */
  readonly weights?: readonly number[];
}

export function summingRow(id: string, entries: ArrayLike<number>): SummingRow {
  const leaves: number[] = [];
  for (let leaf = 0; leaf < entries.length; leaf++) if (entries[leaf] !== 0) leaves.push(leaf);
  return { id, leaves, weights: leaves.map((leaf) => entries[leaf]) };
}

/** Rows come in any order. Those of the bottom series may be left out, and any row may be repeated exactly. */
export function hierarchyFromMatrix(leafIds: readonly string[], rows: readonly SummingRow[]): Hierarchy {
  const known = new Map<string, SummingRow>();
  leafIds.forEach((id, leaf) => {
    if (known.has(id)) throw new InputError(`the summing matrix has two columns named ${quoted(id)}`);
    known.set(id, { id, leaves: [leaf] });
  });
  const aggregates: SummingRow[] = [];
  let links = 0;
  for (const row of rows) {
    const earlier = known.get(row.id);
    if (earlier && !isSameSum(earlier, row)) throw new InputError(`${quoted(row.id)} is defined as two different sums`);
    if (row.leaves.length === 0) throw new InputError(`${quoted(row.id)} is the sum of nothing: its row is all zeros`);
    if (earlier) continue;
    known.set(row.id, row);
    aggregates.push(row);
    links += row.leaves.length;
  }
  checkSize(known.size, links);
  const ids = [...aggregates.map(({ id }) => id), ...leafIds];
  const parts = sparseRows(aggregates.length, (add) => {
    aggregates.forEach(({ leaves, weights }, node) => {
      for (let at = 0; at < leaves.length; at++) add(node, aggregates.length + leaves[at], weights?.[at] ?? 1);
    });
  });
  return { ids, aggregates: aggregates.length, parts, ...inferLevels(ids, parts) };
}

function isSameSum(a: SummingRow, b: SummingRow): boolean {
  return (
    a.leaves.length === b.leaves.length &&
    a.leaves.every((leaf, at) => leaf === b.leaves[at] && (a.weights?.[at] ?? 1) === (b.weights?.[at] ?? 1))
  );
}
