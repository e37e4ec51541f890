/** A series as the viewer draws it, from the rows of its forecast and the history that its run kept. */
import type { Forecast } from "../../shared/models/model.js";
import type { SeriesPreview } from "../../shared/report/data.js";
import type { DetailQuery } from "../../shared/report/viewer-api.js";
import { MINUTE } from "../../shared/series/calendar.js";
import { positionOf, type TimeGrid, timeLabels } from "../../shared/series/grid.js";
import { parseTime } from "../../shared/tables/cells/time.js";
import { intervalColumns } from "../../shared/workflows/common/forecast-columns.js";
import { HISTORY, type KeptHistory, parseHistoryLine } from "../../shared/workflows/common/history.js";
import { timesOf } from "../../shared/workflows/common/outputs.js";
import { RunLines } from "../../shared/workflows/common/run-lines.js";
import { numbersOf, type Rows } from "../run-table.js";
import { csvLine } from "./listing.js";
import type { OpenRun } from "./run-view.js";

export const NO_HISTORY = "This run kept no history of the series.";
export const FROM_TOTALS = "The run holds running totals. Each step is drawn alone, and so without an interval.";

export interface Drawn {
  readonly preview: SeriesPreview;
  readonly levels: readonly number[];
  /** The time of each point of the history and the forecast, as the run's tables write it. */
  labels(): readonly string[];
  /** More columns over the horizon. */
  readonly ahead?: readonly { readonly label: string; readonly values: ArrayLike<number> }[];
}

export function historyReader({ store, record }: OpenRun): (id: string) => Promise<KeptHistory | undefined> {
  const lines = new RunLines(store, HISTORY.name, record.files);
  return async (id) => {
    const isKept = lines.parts.length > 0 && (await store.size(lines.parts[0])) !== undefined;
    const line = isKept ? await lines.find(id) : undefined;
    return line && parseHistoryLine(line.text, lines.file);
  };
}

/** The forecast in some rows, step by step. */
export function forecastIn(
  rows: Rows,
  cumulative = false,
  [from, to] = [0, rows.count],
): { forecast: Forecast; levels: number[] } {
  const column = (name: string): Float64Array => numbersOf(rows, name).subarray(from, to);
  const bands = cumulative ? [] : intervalColumns("forecast", [...rows.numbers.keys()]);
  const mean = cumulative ? stepsOf(column("forecast")) : column("forecast");
  const [lower, upper] = [0, 1].map((side) => bands.map(({ bounds }) => column(bounds[side])));
  return { forecast: { mean, lower, upper }, levels: bands.map(({ level }) => level) };
}

export function stepsOf(totals: Float64Array): Float64Array {
  return totals.map((total, step) => total - (step > 0 ? totals[step - 1] : 0));
}

/** Where a time, as a table writes it, lies on a grid. */
export function positionOfLabel(grid: TimeGrid, label: string): number | undefined {
  if (grid.step.unit === "count") return positionOf(grid, Number(label));
  const time = parseTime(label);
  if (!time) return undefined;
  const offset = grid.offset === undefined ? undefined : time.offset;
  return positionOf(grid, time.wall - (offset ?? 0) * MINUTE, offset);
}

type Placed = Pick<SeriesPreview, "times" | "passed"> & Pick<Drawn, "labels">;

export function placedOn(grid: TimeGrid, from: number, count: number): Placed {
  return { ...timesOf(grid, from, count), labels: () => timeLabels(grid, from, count) };
}

/** For a forecast whose run kept no grid. */
export function placedAt(labels: readonly string[]): Placed {
  const times = Float64Array.from(labels, (label) =>
    /^-?[\d.]+$/.test(label) ? Number.NaN : (parseTime(label)?.wall ?? Number.NaN),
  );
  return { ...(!times.some(Number.isNaN) && { times }), labels: () => labels };
}

export function* seriesCsv({ preview, levels, labels, ahead = [] }: Drawn, { range }: DetailQuery): Iterable<string> {
  const { id, history, forecast, times, passed = 0, comparison, origin = history.length } = preview;
  const columns = [
    { label: "forecast", values: forecast.mean },
    ...levels.flatMap((level, at) => [
      { label: `forecast-lo-${level}`, values: forecast.lower[at] },
      { label: `forecast-hi-${level}`, values: forecast.upper[at] },
    ]),
    ...(comparison ? [comparison] : []),
    ...ahead,
  ];
  yield csvLine(["unique_id", "ds", "y", ...columns.map(({ label }) => label)]);
  for (const [at, label] of labels().entries()) {
    const x = times ? times[at] : passed + at + 1;
    if (range && (x < range[0] || x > range[1])) continue;
    yield csvLine([id, label, history[at] ?? null, ...columns.map(({ values }) => values[at - origin] ?? null)]);
  }
}
