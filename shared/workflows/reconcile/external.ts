/** Base forecasts and fitted values made elsewhere, in the Nixtla layout. */
import { InputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import type { Engine } from "../../engine/engine.js";
import { collect, collectAll, defineLightPass, type JobSteps, type PassResult, runPass } from "../../engine/pass.js";
import { kept, type TimeRun } from "../../engine/sink/outputs.js";
import { hasRows, type IdRows, seriesOf } from "../../engine/source/source.js";
import { type Hierarchy, nodeNumbers, nodesOf, sumUp } from "../../hierarchy/hierarchy.js";
import { residualWindow } from "../../hierarchy/residuals.js";
import { meanOf } from "../../numeric/summaries.js";
import { timeLabel } from "../../series/grid.js";
import { observedAt, positionsByTime, positionsInOrder } from "../../series/match.js";
import type { Times } from "../../series/raw.js";
import { buildSeries, type Series } from "../../series/series.js";
import { forecastRowsOf, intervalColumns } from "../common/forecast-columns.js";
import { readForecastFile } from "../common/forecast-file.js";
import { PREVIEWS, previewOf } from "../common/outputs.js";
import {
  type BaseTable,
  checkCells,
  emptyBounds,
  emptyPastErrors,
  latestResiduals,
  type NodeResiduals,
  packForecast,
  setForecast,
  setResiduals,
} from "../hierarchy/base-table.js";
import type { NodeHistories } from "../hierarchy/sums.js";
import type { ReconcileJob } from "./job.js";

const AVERAGES = kept<{ id: string; average: number }>("averages");
const FORECASTS = kept<Times & { id: string; forecast: Float64Array }>("forecasts");
/** `times` go with the residuals; without times in the file, they count back from the end. */
const RESIDUALS = kept<NodeResiduals & { id: string; times: Float64Array; rows: number; hasAny: boolean }>("residuals");

interface MatchSettings {
  readonly horizon: number;
  readonly window: number;
  /** Of the base file: the forecasts, then each interval's two bounds. */
  readonly columns: readonly string[];
  readonly previewed: readonly string[];
}

const MATCH = defineLightPass("match-base", "matching", (settings: MatchSettings) => ({ id, tables }, sink) => {
  const { horizon, window, columns, previewed } = settings;
  const series = hasRows(tables.nodes) ? seriesOf(tables.nodes, {}) : undefined;
  if (series) sink.add(AVERAGES, { id, average: meanOf(series.values) });
  if (series && previewed.includes(id)) {
    const unknown = { mean: new Float64Array(horizon), lower: [], upper: [] };
    sink.add(PREVIEWS, previewOf(series, { model: { family: "external", model: columns[0] } }, unknown));
  }
  if (hasRows(tables.base)) sink.add(FORECASTS, { id, ...forecastSteps(tables.base, settings) });
  if (!hasRows(tables.fitted)) return;
  const { times, residuals } = residualsOf(tables.fitted, series);
  const hasAny = residuals.some((residual) => !Number.isNaN(residual));
  sink.add(RESIDUALS, {
    id,
    times: times.slice(-window),
    rows: times.length,
    hasAny,
    ...latestResiduals(residuals, window),
  });
});

/** The first `horizon` rows of a node, which must be whole. */
function forecastSteps(rows: IdRows, { horizon, columns }: MatchSettings): Times & { forecast: Float64Array } {
  const { id, times, offsets, values, covariates } = forecastRowsOf(rows);
  const { file } = rows.facts;
  if (values.length < horizon) {
    throw new InputError(`${quoted(id)} has ${counted(values.length, "forecast")}, and --horizon asks for ${horizon}`, {
      file,
    });
  }
  const [mean, ...bounds] = [values, ...covariates].map((column, at) => {
    const empty = column.subarray(0, horizon).findIndex((value) => !Number.isFinite(value));
    if (empty < 0) return column.subarray(0, horizon);
    throw new InputError(`${quoted(id)} has no number at step ${empty + 1}`, { file, column: columns[at] });
  });
  const [lower, upper] = [0, 1].map((side) => bounds.filter((_, at) => at % 2 === side));
  return {
    times: times.slice(0, horizon),
    offsets: offsets?.slice(0, horizon),
    forecast: packForecast({ mean, lower, upper }),
  };
}

/** Against the file's own `y`, or else against the history. */
function residualsOf(rows: IdRows, series: Series | undefined): { times: Float64Array; residuals: Float64Array } {
  const own = forecastRowsOf(rows);
  const { length } = own.values;
  const hasTimes = own.times.length > 0;
  const fromHistory = (history: Series): Float64Array =>
    observedAt(
      history,
      hasTimes ? positionsByTime(history.grid, own) : positionsInOrder(history.values.length - length, length),
    );
  const actual = own.covariates[0] ?? (series ? fromHistory(series) : own.values);
  return {
    times: hasTimes ? own.times : positionsInOrder(-length, length),
    residuals: actual.map((y, row) => y - own.values[row]),
  };
}

export interface ExternalBase {
  readonly result: PassResult;
  readonly table: BaseTable;
  readonly times: TimeRun;
  readonly warnings: readonly Notice[];
}

export async function readExternal(
  engine: Engine,
  job: ReconcileJob,
  file: string,
  nodes: NodeHistories,
  previewed: readonly string[],
): Promise<ExternalBase> {
  const { hierarchy, longest } = nodes;
  const { horizon } = job;
  checkCells(hierarchy.ids.length, horizon);
  const choice = { column: job.baseColumn, flag: "--base-column" };
  const base = await readForecastFile(engine, file, choice, (column, names) =>
    intervalColumns(column, names).flatMap(({ bounds }) => bounds),
  );
  const ownActuals = (column: string, names: readonly string[]): string[] =>
    names.filter((name) => /^y$/i.test(name) && name !== column);
  const fitted = job.fitted === undefined ? undefined : await readForecastFile(engine, job.fitted, choice, ownActuals);
  const { columns } = base;
  const window = residualWindow(hierarchy.ids.length, job.method);
  const result = await engine.run(
    runPass(MATCH, { horizon, window, columns, previewed }, { nodes: nodes.source, base, fitted }),
  );

  const forecasts = await engine.run(collectAll(result, FORECASTS));
  const numbers = nodesOf(
    hierarchy,
    forecasts.map(({ id }) => id),
    firstNeeded(job, hierarchy),
    { name: "--base", file },
  );
  const first = forecasts[numbers.indexOf(hierarchy.aggregates)];
  const bounds = emptyBounds(
    hierarchy.ids.length,
    horizon,
    intervalColumns(columns[0], columns).map(({ level }) => level),
  );
  forecasts.forEach(({ id, times, forecast }, at) => {
    const step = times.findIndex((time, step) => time !== first.times[step]);
    if (step >= 0)
      throw new InputError(`step ${step + 1} of ${quoted(id)} is at another time than that of ${quoted(first.id)}`, {
        file,
      });
    setForecast(bounds, numbers[at], forecast);
  });
  if (forecasts.length < hierarchy.ids.length)
    for (const block of [bounds.mean, ...bounds.lower, ...bounds.upper]) sumUp(hierarchy, block);

  const averages = new Float64Array(hierarchy.ids.length);
  const nodeOf = nodeNumbers(hierarchy);
  await engine.run(collect(result, AVERAGES, ({ id, average }) => averages.set([average], nodeOf.get(id))));
  const table = {
    ...bounds,
    averages,
    ...(fitted && (await engine.run(pastErrorsOf(result, job, hierarchy, window)))),
  };

  const next = { grid: longest.grid, from: longest.length, count: horizon };
  if (first.times.length === 0) return { result, table, times: next, warnings: [] };
  // The file's own times, written as every result writes them.
  const rows = { ...first, values: new Float64Array(horizon), covariates: [], file, lines: new Int32Array(horizon) };
  const { grid } = buildSeries([rows], { ...base.facts, covariates: [] }, { gaps: "ignore" });
  const message = `the base forecasts start at ${timeLabel(grid, 0)}, but the step after the history is ${timeLabel(next.grid, next.from)}`;
  const follows = positionsByTime(next.grid, first)[0] === next.from;
  return {
    result,
    table,
    times: { grid, from: 0, count: horizon },
    warnings: follows ? [] : [{ code: "base-origin", message }],
  };
}

/** Only bottom-up can do without the aggregates' own forecasts. */
function firstNeeded({ method }: ReconcileJob, { aggregates }: Hierarchy): number {
  return method === "bottom-up" ? aggregates : 0;
}

/** Lines the nodes' residuals up by time, over the latest times that any of them has. */
function* pastErrorsOf(
  result: PassResult,
  job: ReconcileJob,
  hierarchy: Hierarchy,
  window: number,
): JobSteps<Partial<BaseTable>> {
  const ids: string[] = [];
  const allTimes = new Set<number>();
  let [mostRows, found] = [0, false];
  yield* collect(result, RESIDUALS, ({ id, times, rows, hasAny }) => {
    ids.push(id);
    for (const time of times) allTimes.add(time);
    [mostRows, found] = [Math.max(mostRows, rows), found || hasAny];
  });
  const file = job.fitted;
  const nodes = nodesOf(hierarchy, ids, firstNeeded(job, hierarchy), { name: "--fitted", file });
  if (!found) throw new InputError("has no fitted value at any time of the history, and no column y", { file });
  const slots = new Map([...Float64Array.from(allTimes).sort().slice(-window)].map((time, slot) => [time, slot]));
  const past = emptyPastErrors(hierarchy.ids.length, slots.size);
  let at = 0;
  yield* collect(result, RESIDUALS, (own) => {
    const residuals = new Float64Array(slots.size).fill(Number.NaN);
    for (const [row, time] of own.times.entries())
      if (slots.has(time)) residuals[slots.get(time) as number] = own.residuals[row];
    setResiduals(past, nodes[at++], { ...own, residuals });
  });
  return { ...past, periods: Math.max(mostRows, allTimes.size) };
}
