/** Reads a hierarchy together with the history of each of its nodes. */
import { InputError, isInputError } from "../../base/errors.js";
import type { NoticeCount } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { hierarchyFromColumns } from "../../hierarchy/from-columns.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import { MAX_LEVEL_COLUMNS } from "../../hierarchy/limits.js";
import type { Series } from "../../series/series.js";
import type { Store } from "../../store/store.js";
import { openInput } from "../../tables/plan.js";
import { type ReadOptions, type ResolvedColumns, readSeries, type SeriesInput } from "../../tables/read.js";
import { alignSeries, longestOf } from "./align.js";
import { readHierarchy } from "./hierarchy-file.js";
import { byNode, completeHistories } from "./histories.js";

export interface HierarchyOptions extends ReadOptions {
  /** The key of a hierarchy file, in the same store. */
  readonly hierarchy?: string;
  readonly levels?: readonly string[];
}

export interface HierarchySeries {
  readonly hierarchy: Hierarchy;
  /** One for each node, in the hierarchy's order, all ending at the same time. Each carries its own warnings. */
  readonly series: Series[];
  readonly notes: string[];
  readonly resolved: ResolvedColumns;
}

type Labelled = SeriesInput & { readonly hierarchy: Hierarchy };

/** The unit separator, which no label holds. */
const SEPARATOR = "\u001f";
const QUOTED_SEPARATOR = "\\u001f";
const LEVELS_NAMED = 16;

export async function readHierarchySeries(
  store: Store,
  key: string,
  options: HierarchyOptions,
): Promise<HierarchySeries> {
  const { hierarchy, series, notes, resolved, failures } = await readLabelled(store, key, options);
  const aligned = alignSeries(series, resolved.time !== undefined && resolved.time !== "none", options);
  const all = aligned.concat(blankSeries(hierarchy, aligned, failures, key));
  const given = byNode(hierarchy, all, hierarchy.aggregates, { name: "the data", file: key });
  const summed = hierarchy.ids.length - all.length;
  const sums = summed > 0 ? [`Summed the history of ${counted(summed, "aggregate")} from the bottom series`] : [];
  return {
    hierarchy,
    series: completeHistories(hierarchy, given),
    notes: [...notes, describe(hierarchy), ...sums],
    resolved,
  };
}

async function readLabelled(store: Store, key: string, options: HierarchyOptions): Promise<Labelled> {
  const { hierarchy: file, levels } = options;
  if (file !== undefined && levels) throw new InputError("levels cannot be used with --hierarchy", { field: "levels" });
  if (levels) return readByLevels(store, key, levels, options);
  if (file === undefined) throw new InputError("hierarchy is required, or else --levels", { field: "hierarchy" });
  return { hierarchy: await readHierarchy(store, file), ...(await readSeries(store, key, options)) };
}

/** With --id, or a column unique_id, that column tells the bottom series apart, and the levels only group them. */
async function readByLevels(
  store: Store,
  key: string,
  levels: readonly string[],
  { id: namedId, ...options }: ReadOptions,
): Promise<Labelled> {
  const named = levels.flatMap((chain) => chain.split("/").map((name, at) => ({ name, isInner: at > 0 })));
  if (named.length > MAX_LEVEL_COLUMNS || new Set(named.map(({ name }) => name)).size < named.length) {
    throw new InputError(`levels must name at most ${MAX_LEVEL_COLUMNS} columns, each once`, { field: "levels" });
  }
  const id =
    namedId ?? (await openInput(store, key, options)).profile.table.header.find((name) => name === "unique_id");
  const hasOwnId = id !== undefined && id !== "none" && !named.some(({ name }) => name === id);
  const idColumns = [...named.map(({ name }) => name), ...(hasOwnId ? [id] : [])];
  const input = await readSeries(store, key, { ...options, idColumns, idSeparator: SEPARATOR }).catch(rethrowReadably);
  const cells = input.series.map((series) => series.id.split(SEPARATOR));
  const columns = idColumns.map((name, at) => ({ ...named[at], name, labels: cells.map((labels) => labels[at]) }));
  const ownIds = hasOwnId ? columns[named.length].labels : undefined;
  const hierarchy =
    ownIds && new Set(ownIds).size === ownIds.length
      ? hierarchyFromColumns(columns.slice(0, -1), ownIds)
      : hierarchyFromColumns(columns);
  const series = input.series.map((one, leaf) => ({ ...one, id: hierarchy.ids[hierarchy.aggregates + leaf] }));
  return { ...input, hierarchy, series, resolved: { ...input.resolved, id } };
}

function rethrowReadably(error: unknown): never {
  throw isInputError(error) ? new InputError(error.reason.replaceAll(QUOTED_SEPARATOR, "/"), error.place) : error;
}

/**
 * A bottom series whose cells are all empty adds nothing. Any other series that could not be read stops the run,
 * because every total above it would be wrong.
 */
function blankSeries(hierarchy: Hierarchy, read: Series[], failures: readonly NoticeCount[], file: string): Series[] {
  const unread = failures.find(({ code }) => code !== "no-values");
  if (unread) throw new InputError(`the totals need every series: ${unread.message}`, { file });
  if (failures.length === 0) return [];
  const [{ count, series: named }] = failures;
  const present = new Set(read.map(({ id }) => id));
  const absent = hierarchy.ids.slice(hierarchy.aggregates).filter((id) => !present.has(id));
  const blank = count > named.length && absent.length <= count ? absent : absent.filter((id) => named.includes(id));
  const { grid, values } = longestOf(read);
  return blank.map((id) => {
    const warnings = [{ code: "no-values", message: `series ${quoted(id)} has no values; took it as zero` }];
    return { id, values: new Float64Array(values.length), missing: [], grid, covariates: [], warnings };
  });
}

function describe({ ids, aggregates, levelNames }: Hierarchy): string {
  const names = levelNames.length <= LEVELS_NAMED ? `: ${levelNames.join("; ")}` : "";
  const bottom = counted(ids.length - aggregates, "bottom series", "bottom series");
  return `Hierarchy: ${bottom} and ${counted(aggregates, "aggregate")} in ${counted(levelNames.length, "level")}${names}`;
}
