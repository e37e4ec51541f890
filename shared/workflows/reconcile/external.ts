/** Base forecasts and fitted values made elsewhere, in the Nixtla layout. */
import { InputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { sumUp } from "../../hierarchy/hierarchy.js";
import { residualWindow } from "../../hierarchy/residuals.js";
import { positionOf, timeLabels } from "../../series/grid.js";
import { buildSeries, type Series } from "../../series/series.js";
import type { Store } from "../../store/store.js";
import { type ColumnRows, type ColumnsInput, readColumns } from "../../tables/read.js";
import { longestOf } from "./align.js";
import { type Bounds, emptyBounds, emptyPastErrors, type PastErrors, setForecast, setResiduals } from "./base-table.js";
import { byNode, listIds } from "./histories.js";
import type { ReconcileJob } from "./job.js";
import type { HierarchySeries } from "./nodes.js";

const BOUND = /-(lo|hi)-(\d+(?:\.\d+)?)$/;
const NOT_A_FORECAST = /^(y|residuals?|cutoff|index|unnamed: 0|column ?1|)$/i;

export interface ExternalBase {
  readonly bounds: Bounds;
  readonly column: string;
  /** The `ds` of each step. */
  readonly labels: string[];
  readonly warnings: Notice[];
}

export async function readBase(
  store: Store,
  file: string,
  job: ReconcileJob,
  { hierarchy, series }: HierarchySeries,
): Promise<ExternalBase> {
  const input = await readColumns(store, file, (names) => withBounds(forecastColumn(names, file, job), names));
  const levels = input.names.flatMap((name) => (BOUND.exec(name)?.[1] === "lo" ? Number(BOUND.exec(name)?.[2]) : []));
  const rows = byNode(hierarchy, input.series, firstNeeded(job, hierarchy.aggregates), { name: "--base", file });
  const first = rows[hierarchy.aggregates] as ColumnRows;
  const bounds = emptyBounds(rows.length, job.horizon, levels);
  rows.forEach((own, node) => {
    if (!own) return;
    const [mean, ...limits] = forecastSteps(own, first, input.names, job.horizon, file);
    setForecast(bounds, node, { mean, lower: limits.slice(0, levels.length), upper: limits.slice(levels.length) });
  });
  if (rows.includes(undefined))
    for (const block of [bounds.mean, ...bounds.lower, ...bounds.upper]) sumUp(hierarchy, block);
  const { grid, values } = longestOf(series);
  const expected = timeLabels(grid, values.length, job.horizon);
  const labels = labelsOf(first, input, file, job.horizon) ?? expected;
  const follows = first.times.length === 0 || positionOf(grid, first.times[0], first.offsets?.[0]) === values.length;
  const message = `the base forecasts start at ${labels[0]}, but the step after the history is ${expected[0]}`;
  return { bounds, column: input.names[0], labels, warnings: follows ? [] : [{ code: "base-origin", message }] };
}

/** Only bottom-up can do without the aggregates' own forecasts. */
function firstNeeded({ method }: ReconcileJob, aggregates: number): number {
  return method === "bottom-up" ? aggregates : 0;
}

function forecastColumn(names: readonly string[], file: string, { baseColumn }: ReconcileJob): string {
  if (baseColumn !== undefined && names.includes(baseColumn)) return baseColumn;
  const candidates = names.filter((name) => !BOUND.test(name) && !NOT_A_FORECAST.test(name));
  if (candidates.length === 1 && (baseColumn === undefined || candidates[0] === "fitted")) return candidates[0];
  if (names.length === 1 && baseColumn === undefined) return names[0];
  const wanted = baseColumn === undefined ? "exactly one column of forecasts" : `the column ${quoted(baseColumn)}`;
  throw new InputError(`needs ${wanted}, and has ${listIds(names)}; name one with --base-column`, { file });
}

/** The column, then its lower bounds, then the upper ones in the same order. */
function withBounds(column: string, names: readonly string[]): string[] {
  const levels = names.flatMap((name) => {
    const level = BOUND.exec(name)?.[2];
    const isPaired = name === `${column}-lo-${level}` && names.includes(`${column}-hi-${level}`);
    return isPaired && Number(level) > 0 && Number(level) < 100 ? [level] : [];
  });
  return [column, ...["lo", "hi"].flatMap((side) => levels.map((level) => `${column}-${side}-${level}`))];
}

/** The first `horizon` rows of a node, which must be whole and at the same times as those of `first`. */
function forecastSteps(
  { id, times, columns }: ColumnRows,
  first: ColumnRows,
  names: readonly string[],
  horizon: number,
  file: string,
): Float64Array[] {
  if (columns[0].length < horizon) {
    const reason = `${quoted(id)} has ${counted(columns[0].length, "forecast")}, and --horizon asks for ${horizon}`;
    throw new InputError(reason, { file });
  }
  for (let step = 0; step < Math.min(horizon, times.length); step++) {
    if (times[step] === first.times[step] || step >= first.times.length) continue;
    throw new InputError(`step ${step + 1} of ${quoted(id)} is at another time than that of ${quoted(first.id)}`, {
      file,
    });
  }
  return columns.map((column, at) => {
    const steps = column.length === horizon ? column : column.subarray(0, horizon);
    const empty = steps.findIndex((value) => !Number.isFinite(value));
    if (empty < 0) return steps;
    throw new InputError(`${quoted(id)} has no number at step ${empty + 1}`, { file, column: names[at] });
  });
}

/** The file's own times, written as every result writes them. */
function labelsOf(rows: ColumnRows, { timeKind }: ColumnsInput, file: string, horizon: number): string[] | undefined {
  if (timeKind === "none") return undefined;
  const { length } = rows.times;
  const raw = { ...rows, values: new Float64Array(length), covariates: [], file, lines: new Int32Array(length) };
  return timeLabels(buildSeries([raw], { timeKind, covariates: [] }, { gaps: "ignore" }).grid, 0, horizon);
}

/** Residuals against the file's own `y`, or else against the history, lined up by time across the nodes. */
export async function readFitted(
  store: Store,
  file: string,
  job: ReconcileJob,
  { hierarchy, series }: HierarchySeries,
): Promise<PastErrors & { periods: number }> {
  const pick = (names: string[]): string[] => {
    const column = forecastColumn(names, file, job);
    return [column, ...names.filter((name) => /^y$/i.test(name) && name !== column)];
  };
  const input = await readColumns(store, file, pick);
  const rows = byNode(hierarchy, input.series, firstNeeded(job, hierarchy.aggregates), { name: "--fitted", file });
  const times = new Set<number>();
  for (const own of input.series) for (let row = 0; row < own.columns[0].length; row++) times.add(timeOf(own, row));
  const slots = new Map([...Float64Array.from(times).sort()].map((time, slot) => [time, slot]));
  const past = emptyPastErrors(rows.length, Math.min(slots.size, residualWindow(rows.length, job.method)));
  const residuals = new Float64Array(slots.size);
  let found = false;
  rows.forEach((own, node) => {
    if (!own) return;
    const [fitted, actual = actualsFor(own, series[node])] = own.columns;
    residuals.fill(Number.NaN);
    for (let row = 0; row < fitted.length; row++) {
      if (row > 0 && timeOf(own, row) === timeOf(own, row - 1)) {
        throw new InputError(`${quoted(own.id)} has two fitted values for one time`, { file });
      }
      residuals[slots.get(timeOf(own, row)) as number] = actual[row] - fitted[row];
      found ||= !Number.isNaN(actual[row] - fitted[row]);
    }
    setResiduals(past, node, residuals);
  });
  if (!found) throw new InputError("has no fitted value at any time of the history, and no column y", { file });
  return { ...past, periods: slots.size };
}

/** Rows without times count back from the end. */
function timeOf({ times, columns }: ColumnRows, row: number): number {
  return times.length > 0 ? times[row] : row - columns[0].length;
}

function actualsFor(rows: ColumnRows, { values, grid, missing }: Series): Float64Array {
  const filled = new Set(missing);
  return rows.columns[0].map((_, row) => {
    const time = timeOf(rows, row);
    const position = rows.times.length > 0 ? positionOf(grid, time, rows.offsets?.[row]) : values.length + time;
    return position === undefined || filled.has(position) ? Number.NaN : (values[position] ?? Number.NaN);
  });
}
