/** Gathers the parts of a backtest into its tables and its report. */
import { InputError } from "../../base/errors.js";
import { NoticeTally } from "../../base/notices.js";
import { MEASURE_TITLES, MEASURES, type Measure, ScoreMeans, type Scores } from "../../evaluate/scores.js";
import type { ReportContent, ReportCurves, SeriesPreview } from "../../report/data.js";
import type { Store } from "../../store/store.js";
import { csvField, formatNumber } from "../../tables/write.js";
import type { Outcome } from "../workflow.js";
import { forecastsHeader, type Part } from "./batch.js";
import type { BacktestJob } from "./job.js";
import type { State } from "./plan.js";
import { StepScores } from "./steps.js";
import { BENCHMARK, modelsOf, scoredLevel } from "./window.js";

const FILES = { models: "backtest.csv", steps: "by-horizon.csv", series: "by-series.csv", forecasts: "forecasts.csv" };
const LINES_PER_CHUNK = 4096;

interface SeriesTotals {
  readonly id: string;
  windows: number;
  readonly means: ScoreMeans;
}

export async function writeResults(
  job: BacktestJob,
  state: State,
  parts: AsyncIterable<Part>,
  results: Store,
): Promise<Outcome> {
  const totals = new Totals(job, state);
  await results.put(FILES.forecasts, totals.takeIn(parts));
  const { series, steps } = totals;
  const models = modelsOf(job);
  const overall = new ScoreMeans(models.length);
  for (const { means } of series) for (const model of models.keys()) overall.add(means.mean(model), model);
  const scores = models.map((_, model) => overall.mean(model));
  const byStep = models.map((_, model) => steps.of(model));
  const relative = scores.map(({ mase }) => ratio(mase, scores[models.indexOf(BENCHMARK)].mase));
  const windows = series.reduce((total, one) => total + one.windows, 0);

  const modelLines = models.map((model, at) => `${model},${cells(scores[at])},${cell(relative[at])}`);
  await results.put(FILES.models, csv(`model,${MEASURES},relative_mase`, modelLines));
  const stepLines = models.flatMap((model, at) => byStep[at].map((own, step) => `${model},${step + 1},${cells(own)}`));
  await results.put(FILES.steps, csv(`model,step,${MEASURES}`, stepLines));
  const seriesLines = series.flatMap(({ id, windows, means }) =>
    models.map((model, at) => `${csvField(id)},${model},${windows},${cells(means.mean(at))}`),
  );
  await results.put(FILES.series, csv(`unique_id,model,windows,${MEASURES}`, seriesLines));
  return {
    files: Object.values(FILES),
    resolved: state.resolved,
    counts: { series: series.length, windows, models: models.length },
    notes: [...state.notes, `MSIS and coverage are of the ${scoredLevel(job)}% interval`],
    warnings: totals.warnings.list(),
    fallbacks: totals.fallbacks.list(),
    failures: totals.failures.list(),
    report: { ...comparison(job, scores, relative, byStep), levels: job.level, series: totals.previews },
  };
}

class Totals {
  readonly series: SeriesTotals[] = [];
  readonly previews: SeriesPreview[] = [];
  readonly steps: StepScores;
  readonly warnings = new NoticeTally();
  readonly fallbacks = new NoticeTally();
  readonly failures = new NoticeTally();

  constructor(
    private readonly job: BacktestJob,
    state: State,
  ) {
    this.steps = new StepScores(job);
    this.warnings.merge(state.warnings);
    this.failures.merge(state.failures);
  }

  /** Adds up the parts while it passes on their rows, so that each is read once and none is kept. */
  async *takeIn(parts: AsyncIterable<Part>): AsyncIterable<string | Uint8Array> {
    yield forecastsHeader(this.job);
    let cause: string | undefined;
    for await (const part of parts) {
      this.add(part);
      cause ??= part.failures[0]?.message;
      yield part.rows;
    }
    if (this.series.length === 0) throw new InputError(`no window could be scored: ${cause}`, { file: this.job.input });
    for (const { id, means } of this.series) {
      if (means.mean().mase !== null) continue;
      const message = "the history is too short or does not vary, so MASE and MSIS are undefined";
      this.warnings.add([{ code: "no-scale", message }], id);
    }
  }

  private add(part: Part): void {
    for (const { id, windows, totals } of part.series) {
      if (this.series.at(-1)?.id !== id) {
        this.series.push({ id, windows: 0, means: new ScoreMeans(modelsOf(this.job).length) });
      }
      const own = this.series[this.series.length - 1];
      own.windows += windows;
      own.means.merge(totals);
    }
    this.steps.means.merge(part.stepTotals);
    this.previews.push(...part.previews);
    this.warnings.merge(part.warnings);
    this.fallbacks.merge(part.fallbacks);
    this.failures.merge(part.failures);
  }
}

function comparison(
  job: BacktestJob,
  scores: Scores[],
  relative: (number | null)[],
  byStep: Scores[][],
): ReportContent {
  const models = modelsOf(job);
  const curves = (measure: Measure): ReportCurves => ({
    title: `${MEASURE_TITLES[measure]} by step of the horizon`,
    lines: models.map((label, at) => ({
      label,
      values: Float64Array.from(byStep[at], (own) => own[measure] ?? Number.NaN),
    })),
  });
  const table = {
    title: "Models compared",
    note: `Means over windows, then over series. Lower is better, except that coverage should be near ${scoredLevel(job) / 100}.`,
    columns: ["Model", ...MEASURES.map((measure) => MEASURE_TITLES[measure]), `MASE relative to ${BENCHMARK}`],
    rows: models.map((model, at) => [model, ...MEASURES.map((measure) => scores[at][measure]), relative[at]]),
  };
  return { tables: [table], curves: [curves(scores[0].mase === null ? "mae" : "mase"), curves("coverage")] };
}

function ratio(value: number | null, benchmark: number | null): number | null {
  return value !== null && benchmark ? value / benchmark : null;
}

function cell(value: number | null): string {
  return value === null ? "" : formatNumber(value);
}

function cells(scores: Scores): string {
  return MEASURES.map((measure) => cell(scores[measure])).join(",");
}

async function* csv(header: string, lines: readonly string[]): AsyncIterable<string> {
  yield `${header}\n`;
  for (let first = 0; first < lines.length; first += LINES_PER_CHUNK) {
    yield `${lines.slice(first, first + LINES_PER_CHUNK).join("\n")}\n`;
  }
}
