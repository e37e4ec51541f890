/** A table that a pass can read, and what the pass sees of it for one id. */
import type { GroupedBatch } from "../../series/batch.js";
import type { Timespan } from "../../series/extent.js";
import { gridFrom } from "../../series/grid.js";
import { fragmentsAt, type SortedRows } from "../../series/rows.js";
import { buildSeries, type RawSeries, type Series, type SeriesInfo, type SeriesOptions } from "../../series/series.js";
import type { TableFacts } from "../../series/survey.js";
import type { RowBlock } from "./blocks.js";

export interface SourceFacts extends TableFacts {
  /** What to call it in a message. */
  readonly file: string;
  /** It names no series, so its rows serve every id. */
  readonly shared?: boolean;
  /** Its times are only the numbers that head its columns, and say nothing of another table's. */
  readonly numberedInHeader?: boolean;
  /** It holds a line of JSON for each id, in place of rows. */
  readonly holdsLines?: boolean;
  /** Its blocks are stretches of input files, and not of the work store. */
  readonly liesInInputs?: boolean;
  /** It holds series made by `alignedBatch`, which all end as this one does. */
  readonly alignedTo?: Timespan;
}

export interface SortedLines {
  readonly ids: readonly string[];
  readonly lines: readonly string[];
}

export type SourceData = SortedRows | SortedLines;

/** Its data is in blocks in the work store, and then it survives encodePacket; or else it is held in memory. */
export interface Source {
  readonly facts: SourceFacts;
  readonly blocks: readonly RowBlock[];
  readonly held?: SourceData;
}

/** The tables of a pass, by name. The first is the one whose series make the work. */
export type Sources = Readonly<Record<string, Source | undefined>>;

/** What is known of rows that a pass sent on, until the job says more. */
export const UNTIMED: SeriesInfo = { timeKind: "none", covariates: [] };

export function withFacts(source: Source, facts: Partial<SourceFacts>): Source {
  return { ...source, facts: { ...source.facts, ...facts } };
}

export function holdsOneSeries({ facts }: Source): boolean {
  return facts.firstIds.length === 1;
}

/** What one table has for one id. */
export interface IdRows {
  readonly facts: SourceFacts;
  /** Empty if it has nothing. */
  readonly fragments: readonly RawSeries[];
  readonly line?: string;
}

/** What every table of a pass has for one id. A table that the pass was not given is absent. */
export interface IdGroup {
  readonly id: string;
  readonly tables: Readonly<Record<string, IdRows>>;
}

export function hasRows(rows: IdRows | undefined): rows is IdRows {
  return rows !== undefined && rows.fragments.length > 0;
}

export type LoadedSources = readonly { name: string; facts: SourceFacts; data: SourceData }[];

/** A group for each id that any table has, in order; or only for the `part`-th of `parts` equal stretches of them. */
export function* groupsIn(loaded: LoadedSources, part = 0, parts = 1): Iterable<IdGroup> {
  const keyed = loaded.filter(({ facts }) => !facts.shared).map(({ data }) => data.ids);
  const ids = keyed.length === 1 ? keyed[0] : [...new Set(keyed.flat())].sort();
  const next = loaded.map(() => 0);
  for (const id of ids.slice(Math.ceil((part * ids.length) / parts), Math.ceil(((part + 1) * ids.length) / parts))) {
    const tables: Record<string, IdRows> = {};
    loaded.forEach(({ name, facts, data }, source) => {
      while (!facts.shared && data.ids[next[source]] < id) next[source]++;
      const at = next[source];
      if (facts.shared ? data.ids.length === 0 : data.ids[at] !== id) tables[name] = { facts, fragments: [] };
      else if ("lines" in data) tables[name] = { facts, fragments: [], line: data.lines[at] };
      else tables[name] = { facts, fragments: fragmentsAt(data, at) };
    });
    yield { id, tables };
  }
}

/** The rows as a series on a time grid. */
export function seriesOf({ facts, fragments }: IdRows, options: SeriesOptions): Series {
  if (!facts.alignedTo) return buildSeries(fragments, facts, options);
  const [{ id, values, lines }] = fragments;
  const missing: number[] = [];
  for (let at = lines.indexOf(1); at >= 0; at = lines.indexOf(1, at + 1)) missing.push(at);
  const grid = gridFrom(facts.alignedTo.grid, facts.alignedTo.length - values.length);
  return { id, values, missing, grid, covariates: [], warnings: [] };
}

/**
 * Points that are already on a grid, as rows to send on: those from starts[i] up to starts[i + 1] go to ids[i]. They need
 * no times, and `filled` (0 or 1) travels as the line.
 */
export function alignedBatch(
  ids: readonly string[],
  starts: Int32Array,
  values: Float64Array,
  filled: Int32Array,
): GroupedBatch {
  const present = ids.filter((_, at) => starts[at + 1] > starts[at]);
  const distinct = starts.filter((start, at) => start !== starts[at + 1]);
  return {
    ids: present,
    starts: distinct,
    times: new Float64Array(0),
    values,
    covariates: [],
    file: "",
    lines: filled,
  };
}
