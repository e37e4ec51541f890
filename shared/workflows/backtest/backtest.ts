/** The backtest job: forecast each series from past origins with each model, and score what followed. */

import { MAX_PATH_VALUES } from "../../base/limits.js";
import type { Notice } from "../../base/notices.js";
import {
  collect,
  definePass,
  type JobSteps,
  type PassResult,
  runPass,
  type SeriesWork,
  type Sink,
} from "../../engine/pass.js";
import { type Cells, columnsOf, kept, type Output, resultTable } from "../../engine/sink/outputs.js";
import type { Cost, Load } from "../../engine/sizes.js";
import type { IdGroup, Source } from "../../engine/source/source.js";
import { ScoreMeans, type Scores } from "../../evaluate/scores.js";
import type { SeriesPreview } from "../../report/data.js";
import { SeriesError } from "../../series/failure.js";
import { closeGaps } from "../../series/gaps.js";
import { observedValues } from "../../series/match.js";
import { type OpenSeries, placeSeries } from "../../series/series.js";
import { fitCost, loadOf, tallyFit } from "../common/fitting.js";
import { HISTORY, historyLineOf, keptHistoryOf } from "../common/history.js";
import { learnSets, samplingPass } from "../common/learning.js";
import {
  FITTED_COLUMNS,
  fittedCells,
  forecastCells,
  forecastColumns,
  PATH_COLUMNS,
  type PathRow,
  PREVIEWS,
  pathRows,
  previewOf,
} from "../common/outputs.js";
import { checkPathValues } from "../options/planning.js";
import {
  type BacktestSettings,
  BENCHMARK,
  FEWEST_KNOWN,
  lastOrigin,
  lessonSets,
  modelsOf,
  originsOf,
  pastOf,
  runWindow,
  scoreWindow,
  type Window,
  type WindowScores,
} from "./window.js";

export const WINDOW_SCORES = kept<WindowScores>("scores");

/** One model's part of a window. */
interface ModelWindow extends Window {
  readonly model: string;
  readonly at: number;
}

export function windowTables(
  settings: BacktestSettings,
): Record<"forecasts" | "fitted", Output<ModelWindow>> & { paths: Output<ModelWindow & PathRow> } {
  const keys = [...columnsOf("text", "unique_id", "model"), ...columnsOf("time", "cutoff")];
  const keysOf = ({ series: { id, grid }, model, origin }: ModelWindow): Cells[] => [
    id,
    model,
    { grid, from: origin - 1, count: 1 },
  ];
  const columns = [...keys, ...columnsOf("time", "ds"), ...columnsOf("number", "y"), ...forecastColumns(settings)];
  return {
    forecasts: resultTable("forecasts", settings.format, columns, (row) => {
      const { series, origin, actual, fits, at } = row;
      const times = { grid: series.grid, from: origin, count: actual.length };
      return [...keysOf(row), times, actual, ...forecastCells(fits[at].forecast)];
    }),
    fitted: resultTable("fitted", "csv", [...keys, ...FITTED_COLUMNS], (row) => [
      ...keysOf(row),
      ...fittedCells(row.fits[row.at]),
    ]),
    paths: resultTable("paths", settings.format, [...keys, ...PATH_COLUMNS], (row) => [
      ...keysOf(row),
      row.times,
      row.path,
      row.values,
    ]),
  };
}

interface SeriesWindows {
  readonly series: OpenSeries;
  readonly origins: readonly number[];
  readonly warnings: readonly Notice[];
}

const BACKTEST = definePass("backtest", "backtesting", (settings: BacktestSettings): SeriesWork<SeriesWindows> => {
  const tables = windowTables(settings);
  const models = modelsOf(settings);

  /** A window that one model fails is left out for all, so that they are compared on the same points. */
  function run(origin: number, { series, origins, warnings }: SeriesWindows, sink: Sink): void {
    const { id } = series;
    if (origin === origins[0]) sink.tally.warnings.add(warnings, id);
    if (origin === origins[0] && settings.isKept)
      sink.add(HISTORY, historyLineOf({ ...keptHistoryOf(closeGaps(series, settings)), covariates: [] }));
    const window = sink.tally.attempt(id, () => runWindow(series, origin, settings));
    if (!window) return;
    sink.add(WINDOW_SCORES, scoreWindow(window, settings));
    models.forEach((model, at) => {
      sink.add(tables.forecasts, { ...window, model, at });
      const times = { grid: window.series.grid, from: origin, count: settings.horizon };
      for (const row of pathRows({ id, times }, window.fits[at].forecast.paths))
        sink.add(tables.paths, { ...window, model, at, ...row });
      if (settings.fitted) sink.add(tables.fitted, { ...window, model, at });
      tallyFit(sink.tally, window.fits[at]);
    });
    if (origin === origins.at(-1) && settings.previewed?.includes(id))
      sink.add(PREVIEWS, windowPreview(window, models));
  }

  return {
    prepare: (group) => windowsOf(group, settings),
    work(item, sink) {
      for (const origin of item.origins) run(origin, item, sink);
    },
    budget: {
      batchSize: settings.batchSize,
      loadOf: ({ series }) => loadOf(series),
      costOf: (load) => costOf(settings, load),
    },
    pieces: { plan: (item) => ({ pieces: item.origins, shared: item }), run },
  };
});

function windowsOf({ tables: { input } }: IdGroup, settings: BacktestSettings): SeriesWindows {
  const { horizon, windows } = settings;
  const series = placeSeries(input.fragments, input.facts, settings);
  const whole = closeGaps(series, settings);
  const origins = originsOf(observedValues(whole), settings);
  if (origins.length === 0) {
    const needs = `a backtest needs ${horizon + FEWEST_KNOWN} points for a horizon of ${horizon}`;
    throw new SeriesError("too-short", `${needs}, and the series has ${series.values.length}`);
  }
  const unscored = "missing values are not scored, and are filled from each window's past";
  const warnings = whole.warnings.map((notice) =>
    notice.code === "gaps-filled" ? { code: notice.code, message: unscored } : notice,
  );
  const fewer = {
    code: "fewer-windows",
    message: `only ${origins.length} of ${windows} windows have the data they need`,
  };
  return { series, origins, warnings: origins.length < windows ? [...warnings, fewer] : warnings };
}

function costOf(settings: BacktestSettings, load: Load): Cost {
  const windows = Math.min(settings.windows, Math.ceil(load.rows / load.series / (settings.step ?? settings.horizon)));
  const costs = modelsOf(settings).map((model) => fitCost({ ...settings, model }, load));
  const work = windows * costs.reduce((sum, cost) => sum + cost.work, 0);
  return { work, rows: costs[0].rows, units: windows * load.series };
}

/** The first model's forecast over what happened, beside the benchmark's. */
function windowPreview({ series, origin, fits }: Window, models: readonly string[]): SeriesPreview {
  const benchmark = models.indexOf(BENCHMARK);
  const { steps, mean } = fits[benchmark].forecast;
  const comparison = benchmark > 0 && { comparison: { label: BENCHMARK, values: steps?.mean ?? mean } };
  return { ...previewOf(series, fits[0], fits[0].forecast), origin, ...comparison };
}

/** Each set of windows learns from the series as they stood at the earliest of those windows. */
const SAMPLE = samplingPass("backtest-sample", function* (group, settings: BacktestSettings) {
  const { series } = windowsOf(group, settings);
  const { windows, horizon, step = horizon } = settings;
  const { count, windowsEach } = lessonSets(settings);
  const last = lastOrigin(observedValues(closeGaps(series, settings)), settings);
  for (let set = 0; set < count; set++) {
    const origin = last - step * (Math.min(windows, (set + 1) * windowsEach) - 1);
    const isKnown = origin > 0 && series.values.subarray(0, origin).some(Number.isFinite);
    yield isKnown ? pastOf(series, origin, settings) : undefined;
  }
});

export function* backtestSteps(settings: BacktestSettings, input: Source): JobSteps<PassResult> {
  checkPathValues(
    settings,
    input.facts.estimatedSeries * settings.windows * modelsOf(settings).length,
    MAX_PATH_VALUES,
  );
  const lessons = yield* learnSets(SAMPLE, settings, { input }, modelsOf(settings), lessonSets(settings).count);
  return yield* runPass(BACKTEST, { ...settings, lessons }, { input });
}

export interface BacktestScores {
  /** Each series that had a window scored. Its means have a slot for each model. */
  readonly series: readonly { readonly id: string; readonly windows: number; readonly means: ScoreMeans }[];
  /** For each model and step of the horizon, pooled over series and windows. */
  readonly byStep: Scores[][];
}

/** Windows are added one by one in order, so that the cut into tasks cannot change a last digit. */
export function* averageScores(result: PassResult, settings: BacktestSettings): JobSteps<BacktestScores> {
  const { horizon } = settings;
  const models = modelsOf(settings);
  const series: { id: string; windows: number; means: ScoreMeans }[] = [];
  const steps = new ScoreMeans(models.length * horizon);
  yield* collect(result, WINDOW_SCORES, ({ id, byModel, byStep }) => {
    if (series.at(-1)?.id !== id) series.push({ id, windows: 0, means: new ScoreMeans(models.length) });
    const own = series[series.length - 1];
    own.windows++;
    own.means.merge(byModel);
    steps.merge(byStep);
  });
  const withRoot = (scores: Scores): Scores => ({ ...scores, rmse: scores.rmse && Math.sqrt(scores.rmse) });
  const byStep = models.map((_, model) =>
    Array.from({ length: horizon }, (_, step) => withRoot(steps.mean(model * horizon + step))),
  );
  return { series, byStep };
}
