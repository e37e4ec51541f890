/** Base forecasts from Longcast's own models: fit each node, then gather the numbers that the solve needs. */

import { countNotices } from "../../base/notices.js";
import { collect, definePass, type JobSteps, type PassResult, runPass, type Sink } from "../../engine/pass.js";
import { kept, type TableFormat } from "../../engine/sink/outputs.js";
import { type IdGroup, seriesOf } from "../../engine/source/source.js";
import { totalOf } from "../../engine/tally.js";
import { nodeNumbers } from "../../hierarchy/hierarchy.js";
import type { Method } from "../../hierarchy/methods.js";
import { residualWindow } from "../../hierarchy/residuals.js";
import { meanOf } from "../../numeric/summaries.js";
import { failureOf } from "../../series/failure.js";
import {
  type FitInput,
  type FitOptions,
  fitSeries,
  fittingWork,
  type SeriesFit,
  tallyFit,
  totalFailure,
} from "../common/fitting.js";
import { HISTORY, historyLineOf, keptHistoryOf } from "../common/history.js";
import { type Fitted, learnShared, samplingPass } from "../common/learning.js";
import { storeModel } from "../common/model-line.js";
import {
  fittedCells,
  forecastOfFit,
  forecastTable,
  MODELS,
  OUTLIERS,
  outlierRows,
  PREVIEWS,
  previewOf,
} from "../common/outputs.js";
import { baseReadings } from "../common/readings.js";
import { reviewSeries } from "../common/series-review.js";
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

export interface BaseSettings extends Omit<FitOptions, "fitted"> {
  readonly method: Method;
  readonly nonnegative?: boolean;
  readonly format: TableFormat;
  readonly isKept?: boolean;
  /** The ids that the report draws. */
  readonly previewed?: readonly string[];
}

interface NodeNumbers extends NodeResiduals {
  readonly id: string;
  readonly forecast: Float64Array;
  readonly average: number;
}

const NUMBERS = kept<NodeNumbers>("numbers");

const SAMPLE = samplingPass<BaseSettings>("reconcile-sample", ({ tables: { nodes } }) => [seriesOf(nodes, {})]);

const FIT_NODES = definePass("reconcile", "fitting", (settings: BaseSettings & { window: number }) => {
  const table = forecastTable(settings, "base");
  const prepare = ({ tables: { nodes } }: IdGroup): FitInput => ({ series: seriesOf(nodes, {}) });
  return fittingWork(settings, prepare, (fitted, sink, input) => {
    const fit = orNaive(fitted, input, settings, sink);
    const { series, forecast } = fit;
    const { id, values } = series;
    const [, , , residuals] = fittedCells(fit);
    sink.add(NUMBERS, {
      id,
      forecast: packForecast(forecast),
      average: meanOf(values),
      ...latestResiduals(residuals, settings.window),
    });
    sink.tally.count("signed", Number(!fit.model.adjustments?.support?.nonnegative));
    for (const row of outlierRows(fit)) sink.add(OUTLIERS, row);
    sink.add(table, forecastOfFit(fit));
    const line = storeModel(series, fit, settings);
    sink.add(MODELS, line);
    if (settings.isKept) {
      sink.add(HISTORY, historyLineOf(keptHistoryOf(series)));
      reviewSeries(sink, { ...fit, line, shared: settings.shared });
    }
    if (settings.previewed?.includes(id)) sink.add(PREVIEWS, previewOf(series, fit, forecast));
    tallyFit(sink.tally, fit);
  });
});

/** The totals need a forecast of every node, so none may fail. */
function orNaive(
  fitted: () => SeriesFit,
  input: FitInput,
  { horizon, level, quantiles, season, cumulative, keepsLaw }: BaseSettings,
  { tally }: Sink,
): SeriesFit {
  try {
    return fitted();
  } catch (error) {
    const cause = failureOf(error);
    tally.failures.add([cause], input.series.id);
    const fit = fitSeries(input, { model: "naive", horizon, level, quantiles, season, cumulative, keepsLaw });
    return { ...fit, fallback: { ...cause, message: `${cause.message}; used ${fit.model.model}` } };
  }
}

function windowOf({ hierarchy, longest }: NodeHistories, { method }: BaseSettings): number {
  return Math.min(longest.length, residualWindow(hierarchy.ids.length, method));
}

export function* fitNodes(nodes: NodeHistories, given: BaseSettings): JobSteps<Fitted> {
  const { ids } = nodes.hierarchy;
  checkCells(ids.length, given.horizon, given);
  // Limits are of the bottom series, and are applied after the solve.
  const settings = { ...given, ...baseReadings(given), min: undefined, max: undefined };
  const sources = { nodes: nodes.source };
  const shared = yield* learnShared(SAMPLE, settings, sources);
  const result = yield* runPass(FIT_NODES, { ...settings, shared, window: windowOf(nodes, settings) }, sources);
  // Options that suit no node at all are a mistake, not a reason to fall back.
  if (countNotices(result.summary.failures) === ids.length) throw totalFailure(settings, result.summary.failures);
  return { result, shared };
}

/** Where every node's model keeps to zero or above, so does the solve, unless told otherwise. */
export function withSignRule<Settings extends Pick<BaseSettings, "nonnegative">>(
  settings: Settings,
  { summary }: PassResult,
): Settings {
  return { ...settings, nonnegative: settings.nonnegative ?? (totalOf(summary, "signed") === 0 || undefined) };
}

export function* baseTableOf(fitted: PassResult, nodes: NodeHistories, settings: BaseSettings): JobSteps<BaseTable> {
  const size = nodes.hierarchy.ids.length;
  const table = {
    ...emptyBounds(size, settings.horizon, settings.level, settings),
    ...emptyPastErrors(size, windowOf(nodes, settings)),
    averages: new Float64Array(size),
    periods: nodes.longest.length,
  };
  const numbers = nodeNumbers(nodes.hierarchy);
  yield* collect(fitted, NUMBERS, (own) => {
    const node = numbers.get(own.id) as number;
    setForecast(table, node, own.forecast);
    setResiduals(table, node, own);
    table.averages[node] = own.average;
  });
  return table;
}
