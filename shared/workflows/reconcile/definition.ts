/** A hierarchy as a program passes it. */
import * as z from "zod";
import { refuseField } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { hierarchyFromColumns } from "../../hierarchy/from-columns.js";
import { hierarchyFromMatrix, summingRow } from "../../hierarchy/from-matrix.js";
import { hierarchyFromPairs } from "../../hierarchy/from-pairs.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import { MAX_LEVEL_COLUMNS } from "../../hierarchy/limits.js";

export type HierarchyDefinition =
  /** Each pair is [parent, child]. A node is the sum of the distinct bottom series below it. */
  | { readonly pairs: readonly (readonly [parent: string, child: string])[] }
  /** A summing matrix: each aggregate has a weight for each bottom series. */
  | {
      readonly bottom: readonly string[];
      readonly rows: readonly { readonly id: string; readonly weights: readonly number[] }[];
    }
  /** Columns of labels, nested or crossed: each has a label for each bottom series. */
  | { readonly bottom: readonly string[]; readonly levels: Readonly<Record<string, readonly string[]>> };

const ids = z.array(z.string()).min(1);

export const definitionSchema = z.union(
  [
    z.strictObject({ pairs: z.array(z.tuple([z.string(), z.string()])).min(1) }),
    z.strictObject({ bottom: ids, rows: z.array(z.object({ id: z.string(), weights: z.array(z.number()) })) }),
    z.strictObject({ bottom: ids, levels: z.record(z.string(), ids) }),
  ],
  "must be { pairs }, { bottom, rows } or { bottom, levels }",
);

export function hierarchyOf(definition: HierarchyDefinition): Hierarchy {
  if ("pairs" in definition) return hierarchyFromPairs(definition.pairs);
  const { bottom } = definition;
  const checked = <List extends readonly unknown[]>(name: string, list: List): List => {
    if (list.length === bottom.length) return list;
    return refuseField("hierarchy", `gives ${quoted(name)} ${list.length} entries for ${bottom.length} bottom series`);
  };
  if ("rows" in definition) {
    const rows = definition.rows.map(({ id, weights }) => summingRow(id, checked(id, weights)));
    return hierarchyFromMatrix(bottom, rows);
  }
  const columns = Object.entries(definition.levels).map(([name, labels]) => ({ name, labels: checked(name, labels) }));
  if (columns.length === 0 || columns.length > MAX_LEVEL_COLUMNS)
    refuseField("hierarchy", `must have 1 to ${MAX_LEVEL_COLUMNS} levels`);
  return hierarchyFromColumns(columns, bottom);
}
