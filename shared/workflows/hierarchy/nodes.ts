/** Reads a hierarchy together with the history of each of its nodes. */

import { refuseField } from "../../base/errors.js";
import { mergeNotices } from "../../base/notices.js";
import { counted } from "../../base/wording.js";
import type { Engine, FileSource } from "../../engine/engine.js";
import { hierarchyFromColumns } from "../../hierarchy/from-columns.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import { MAX_LEVEL_COLUMNS } from "../../hierarchy/limits.js";
import type { ReadOptions } from "../../tables/options.js";
import { openInput } from "../../tables/plan.js";
import { readByGuesses } from "../common/side-table.js";
import { readHierarchy } from "./hierarchy-file.js";
import { nodeHistories, SEPARATOR } from "./node-histories.js";
import type { Naming, NodeHistories } from "./sums.js";

export interface HierarchyOptions extends ReadOptions {
  /** The key of a hierarchy file, in the same store. */
  readonly hierarchy?: string;
  readonly levels?: readonly string[];
}

export interface ReadNodes extends NodeHistories, Pick<FileSource, "notes" | "resolved" | "periods"> {}

const LEVELS_NAMED = 16;

/** `guesses` are tried before `options` to read the table. */
export function readNodes(
  engine: Engine,
  key: string,
  options: HierarchyOptions,
  guesses: readonly ReadOptions[] = [],
): Promise<ReadNodes> {
  const { hierarchy: file, levels } = options;
  if (file !== undefined && levels) refuseField("levels", "cannot be used with --hierarchy");
  if (file === undefined && !levels) refuseField("hierarchy", "is required, or else --levels");
  return engine.once(async () => {
    const hierarchy = file === undefined ? undefined : await engine.once(() => readHierarchy(engine.inputs, file));
    const labels =
      levels && (await engine.once(() => labelColumns(engine, key, levels, { ...guesses[0], ...options })));
    const input = await readByGuesses(
      engine,
      key,
      [...guesses, options].map((guess) => ({ ...guess, ...(labels && byLabels(labels)) })),
    );
    const naming: Naming = (ids) => (hierarchy ? { hierarchy, ids } : hierarchyOfLabels(labels as LabelColumns, ids));
    const nodes = await engine.run(nodeHistories(input, naming, options, engine.sizes));
    const sums =
      nodes.summed > 0 ? [`Summed the history of ${counted(nodes.summed, "aggregate")} from the bottom series`] : [];
    const resolved = { ...input.resolved, ...(labels && { id: labels.id }) };
    return {
      ...nodes,
      notes: [...input.notes, describe(nodes.hierarchy), ...sums],
      warnings: mergeNotices(input.warnings, nodes.warnings),
      resolved,
      periods: input.periods,
    };
  });
}

/** The columns that make a bottom series' id under `--levels`. */
export interface LabelColumns {
  readonly columns: readonly { readonly name: string; readonly isInner: boolean }[];
  readonly id?: string;
  /** The last of the columns is `id`, which tells the bottom series apart while the levels only group them. */
  readonly hasOwnId: boolean;
}

export function labelsNamed(levels: readonly string[], id: string | undefined): LabelColumns {
  const named = levels.flatMap((chain) => chain.split("/").map((name, at) => ({ name, isInner: at > 0 })));
  if (named.length > MAX_LEVEL_COLUMNS || new Set(named.map(({ name }) => name)).size < named.length) {
    refuseField("levels", `must name at most ${MAX_LEVEL_COLUMNS} columns, each once`);
  }
  const hasOwnId = id !== undefined && id !== "none" && !named.some(({ name }) => name === id);
  return { columns: hasOwnId ? [...named, { name: id, isInner: false }] : named, id, hasOwnId };
}

export function byLabels({ columns }: LabelColumns): ReadOptions {
  return { id: undefined, idColumns: columns.map(({ name }) => name), idSeparator: SEPARATOR };
}

async function labelColumns(
  { inputs }: Engine,
  key: string,
  levels: readonly string[],
  options: ReadOptions,
): Promise<LabelColumns> {
  const id =
    options.id ?? (await openInput(inputs, key, options)).profile.table.header.find((name) => name === "unique_id");
  return labelsNamed(levels, id);
}

function hierarchyOfLabels({ columns, hasOwnId }: LabelColumns, ids: readonly string[]): ReturnType<Naming> {
  const cells = ids.map((id) => id.split(SEPARATOR));
  const labelled = columns.map((column, at) => ({ ...column, labels: cells.map((labels) => labels[at]) }));
  const ownIds = hasOwnId ? labelled[columns.length - 1].labels : undefined;
  const hierarchy =
    ownIds && new Set(ownIds).size === ownIds.length
      ? hierarchyFromColumns(labelled.slice(0, -1), ownIds)
      : hierarchyFromColumns(labelled);
  return { hierarchy, ids: hierarchy.ids.slice(hierarchy.aggregates) };
}

/** The ids that hierarchyOfLabels may have given the series with these joined labels, the most specific first. */
export function possibleIds({ columns, hasOwnId }: LabelColumns, id: string): string[] {
  const labels = id.split(SEPARATOR);
  const qualified = labels.map((label, at) => `${columns[at].name}=${label}`);
  return [qualified.join("/"), labels.join("/"), ...(hasOwnId ? labels.slice(-1) : [])];
}

function describe({ ids, aggregates, levelNames }: Hierarchy): string {
  const names = levelNames.length <= LEVELS_NAMED ? `: ${levelNames.join("; ")}` : "";
  const bottom = counted(ids.length - aggregates, "bottom series", "bottom series");
  return `Hierarchy: ${bottom} and ${counted(aggregates, "aggregate")} in ${counted(levelNames.length, "level")}${names}`;
}
