/** One task: some windows of some series. */
import { FitError, isInputError, messageOf } from "../../base/errors.js";
import { type NoticeCount, NoticeTally } from "../../base/notices.js";
import { ScoreMeans } from "../../evaluate/scores.js";
import type { SeriesPreview } from "../../report/data.js";
import { timeLabels } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import { csvField, forecastColumnNames, formatNumber } from "../../tables/write.js";
import { previewOf } from "../forecast/previews.js";
import type { Entry, Task } from "./plan.js";
import { StepScores } from "./steps.js";
import { BENCHMARK, modelsOf, runWindow, type Settings, type Window } from "./window.js";

export interface Part {
  /** Lines of forecasts.csv. */
  readonly rows: Uint8Array;
  /** Each series that had a window scored. `totals` are of a ScoreMeans with a slot for each model. */
  readonly series: readonly { readonly id: string; readonly windows: number; readonly totals: Float64Array }[];
  readonly stepTotals: Float64Array;
  readonly previews: readonly SeriesPreview[];
  readonly warnings: readonly NoticeCount[];
  readonly fallbacks: readonly NoticeCount[];
  readonly failures: readonly NoticeCount[];
}

export function forecastsHeader({ level }: Settings): string {
  return `unique_id,model,cutoff,ds,y,${forecastColumnNames(level).join(",")}\n`;
}

export function runBatch(settings: Settings, entries: readonly Entry[], { from, to }: Task): Part {
  const [warnings, fallbacks, failures] = [new NoticeTally(), new NoticeTally(), new NoticeTally()];
  const steps = new StepScores(settings);
  const rows: Uint8Array[] = [];
  const previews: SeriesPreview[] = [];
  const scored = entries.map(({ series, origins, preview }) => {
    const means = new ScoreMeans(modelsOf(settings).length);
    let windows = 0;
    for (const origin of origins.slice(from, to)) {
      const window = tryWindow(series, origin, settings, failures);
      if (!window) continue;
      windows++;
      steps.add(window);
      rows.push(Buffer.from(rowsOf(series, window, settings)));
      if (preview && origin === origins.at(-1)) previews.push(windowPreview(series, window, settings));
      window.trials.forEach(({ fit, scores }, model) => {
        means.add(scores, model);
        warnings.add(fit.warnings, series.id);
        if (fit.fallback) fallbacks.add([fit.fallback], series.id);
      });
    }
    return { id: series.id, windows, totals: means.totals };
  });
  return {
    rows: Buffer.concat(rows),
    series: scored.filter(({ windows }) => windows > 0),
    stepTotals: steps.means.totals,
    previews,
    warnings: warnings.list(),
    fallbacks: fallbacks.list(),
    failures: failures.list(),
  };
}

/** A window that one model fails is left out for all, so that they are compared on the same points. */
function tryWindow(series: Series, origin: number, settings: Settings, failures: NoticeTally): Window | undefined {
  try {
    return runWindow(series, origin, settings);
  } catch (error) {
    const code = error instanceof FitError ? error.code : isInputError(error) ? "unsuitable-options" : "fit-failed";
    failures.add([{ code, message: messageOf(error) }], series.id);
    return undefined;
  }
}

function rowsOf({ id, grid }: Series, { origin, actual, trials }: Window, settings: Settings): string {
  const [cutoff, ...labels] = timeLabels(grid, origin - 1, actual.length + 1);
  let text = "";
  modelsOf(settings).forEach((model, index) => {
    const { mean, lower, upper } = trials[index].fit.forecast;
    const start = `${csvField(id)},${model},${cutoff}`;
    labels.forEach((label, step) => {
      const bounds = lower.map((_, level) => `${formatNumber(lower[level][step])},${formatNumber(upper[level][step])}`);
      text += `${start},${label},${formatNumber(actual[step])},${formatNumber(mean[step])},${bounds.join(",")}\n`;
    });
  });
  return text;
}

/** The first model's forecast over what happened, beside the benchmark's. */
function windowPreview(series: Series, { origin, trials }: Window, settings: Settings): SeriesPreview {
  const [{ fit }] = trials;
  const benchmark = modelsOf(settings).indexOf(BENCHMARK);
  const values = trials[benchmark].fit.forecast.mean;
  return {
    ...previewOf(series, fit, fit.forecast),
    origin,
    ...(benchmark > 0 && { comparison: { label: BENCHMARK, values } }),
  };
}
