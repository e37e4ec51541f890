/** The backtest job, from files to files. */

import { type Notice, NoticeTally } from "../../base/notices.js";
import { engineWorkflow } from "../../engine/engine.js";
import { writeTable } from "../../engine/sink/gather.js";
import { type Cells, columnsOf, resultTable } from "../../engine/sink/outputs.js";
import { totalOf } from "../../engine/tally.js";
import type { Workflow } from "../../engine/workflow.js";
import { MEASURE_TITLES, MEASURES, type Measure, ScoreMeans, type Scores } from "../../evaluate/scores.js";
import { familyNamed } from "../../models/families.js";
import type { ReportContent, ReportCurves } from "../../report/data.js";
import { planInput } from "../../tables/plan.js";
import { totalFailure } from "../common/fitting.js";
import { HISTORY } from "../common/history.js";
import { collectPreviews } from "../common/outputs.js";
import { unusedOptions } from "../options/model.js";
import { averageScores, backtestSteps, windowTables } from "./backtest.js";
import type { BacktestJob } from "./job.js";
import { BENCHMARK, lessonSets, modelsOf, scoredLevel } from "./window.js";

const NO_SCALE: Notice = {
  code: "no-scale",
  message: "the history is too short or does not vary, so MASE and MSIS are undefined",
};
const FUTURE_UNUSED: Notice = {
  code: "future-unused",
  message: "--future is not read: each window takes its covariates from the table itself",
};

export const workflow: Workflow<BacktestJob> = engineWorkflow(async (job, engine) => {
  const input = await engine.read((inputs, cutting) => planInput(inputs, job.input, job, cutting));
  const result = await engine.run(
    backtestSteps({ ...job, isKept: !engine.tableOnly, previewed: input.facts.firstIds }, input),
  );
  const { summary } = result;
  if (totalOf(summary, "fits") === 0) throw totalFailure(job, summary.failures, "series or windows");
  const windowFiles = await engine.write(result, [...Object.values(windowTables(job)), HISTORY]);

  const { series, byStep } = await engine.run(averageScores(result, job));
  const models = modelsOf(job);
  const overall = new ScoreMeans(models.length);
  const warnings = new NoticeTally()
    .add(unusedOptions(job, job.model))
    .add(job.future ? [FUTURE_UNUSED] : [])
    .merge(input.warnings)
    .merge(summary.warnings);
  for (const { id, means } of series) {
    for (const model of models.keys()) overall.add(means.mean(model), model);
    if (means.mean().mase === null) warnings.add([NO_SCALE], id);
  }
  const scores = models.map((_, model) => overall.mean(model));
  const relative = scores.map(({ mase }) => ratio(mase, scores[models.indexOf(BENCHMARK)].mase));

  const cells = (own: Scores): Cells[] => MEASURES.map((measure) => own[measure]);
  const write = (name: string, texts: string[], numbers: string[], rows: Iterable<Cells[]>): Promise<string> => {
    const columns = [...columnsOf("text", ...texts), ...columnsOf("number", ...numbers)];
    return writeTable(
      engine.results(),
      resultTable(name, "csv", columns, (row: Cells[]) => row),
      rows,
    );
  };
  function* seriesRows(): Iterable<Cells[]> {
    for (const { id, windows, means } of series)
      yield* models.map((model, at) => [id, model, windows, ...cells(means.mean(at))]);
  }
  const modelRows = models.map((model, at) => [model, ...cells(scores[at]), relative[at]]);
  const stepRows = models.flatMap((model, at) => byStep[at].map((own, step) => [model, step + 1, ...cells(own)]));
  return {
    files: [
      await write("backtest", ["model"], [...MEASURES, "relative_mase"], modelRows),
      await write("by-horizon", ["model"], ["step", ...MEASURES], stepRows),
      await write("by-series", ["unique_id", "model"], ["windows", ...MEASURES], seriesRows()),
      ...windowFiles,
    ],
    resolved: { ...input.resolved, model: models, step: job.step ?? job.horizon },
    counts: { series: series.length, windows: totalOf(summary, "fits") / models.length, models: models.length },
    notes: [
      ...input.notes,
      `MSIS and coverage are of the ${scoredLevel(job)}% interval`,
      ...(job.cumulative ? ["Each step is scored by the total up to it"] : []),
      ...sharingNotes(job),
    ],
    warnings: warnings.list(),
    fallbacks: summary.fallbacks,
    failures: summary.failures,
    report: {
      ...comparison(job, scores, relative, byStep),
      levels: job.level,
      series: await engine.run(collectPreviews(result)),
    },
  };
});

function sharingNotes(job: BacktestJob): string[] {
  const { windowsEach } = lessonSets(job);
  const learns = job.crossSeries !== "no" && job.model.some((model) => familyNamed(model).learn);
  return learns && windowsEach > 1
    ? [`Each ${windowsEach} windows share what was learnt before the earliest of them`]
    : [];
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
