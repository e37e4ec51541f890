/** The forecast job, from files to files. */

import { countNotices, mergeNotices, runNotices } from "../../base/notices.js";
import { engineWorkflow } from "../../engine/engine.js";
import { type Summary, totalOf } from "../../engine/tally.js";
import type { Workflow } from "../../engine/workflow.js";
import type { ReportTable } from "../../report/data.js";
import { planInput } from "../../tables/plan.js";
import { checkCovariates } from "../common/covariates.js";
import { explainTable } from "../common/explanation.js";
import { commonSeason, totalFailure } from "../common/fitting.js";
import { HISTORY } from "../common/history.js";
import { storeShared } from "../common/learning.js";
import { namesHolidays } from "../common/model-line.js";
import { forecastTable, MODELS, OUTLIERS, pathTable } from "../common/outputs.js";
import { storePeriods } from "../common/periods-file.js";
import { reviewRun } from "../common/run-review.js";
import { SUMMARY } from "../common/series-review.js";
import { readFuture } from "../common/side-table.js";
import { unusedOptions } from "../options/model.js";
import { FITTED, forecastSteps, SUBSERIES } from "./forecast.js";
import type { ForecastJob } from "./job.js";

const MODELS_SHOWN = 20;
const NAMED = 3;

export const workflow: Workflow<ForecastJob> = engineWorkflow(async (job, engine) => {
  checkCovariates(job.model, job.covariates, job.future !== undefined);
  const input = await engine.read((inputs, cutting) => planInput(inputs, job.input, job, cutting));
  const like = { ...job, ...input.resolved, textual: input.facts.textual };
  const future = job.future && job.covariates ? await readFuture(engine, job.future, like, job.covariates) : undefined;
  const explained = job.explain ? { covariates: job.covariates, holidays: namesHolidays(job) } : undefined;
  const { result, shared } = await engine.run(
    forecastSteps({ ...job, isKept: !engine.tableOnly, explained }, input, future),
  );

  const { summary } = result;
  const { fallbacks, failures } = summary;
  const [series, points, subseries] = ["fits", "points", "subseries"].map((name) => totalOf(summary, name));
  if (series === 0) throw totalFailure(job, failures);
  const season = job.season ? undefined : commonSeason(summary);
  const files = await engine.write(result, [
    forecastTable(job),
    MODELS,
    SUBSERIES,
    FITTED,
    pathTable(job),
    OUTLIERS,
    explainTable(explained),
    SUMMARY,
    HISTORY,
  ]);
  const review = await reviewRun(engine, result, { ...job, shared }, files);
  const learnt = await storeShared(engine.results(), shared);
  return {
    files: [...files, ...review.files, ...learnt.files, ...(await storePeriods(engine.results(), input.periods))],
    resolved: { ...input.resolved, ...(season && { season }) },
    counts: {
      series,
      points,
      ...(subseries > 0 && { subseries }),
      forecasts: series * job.horizon,
      fallbacks: countNotices(fallbacks),
      failures: countNotices(failures),
    },
    chosen: { steps: commonest(summary.counts.steps, NAMED), models: commonest(summary.counts.fits, NAMED) },
    notes: [...input.notes, ...(season ? [seasonNote(season)] : []), ...learnt.notes],
    warnings: mergeNotices(
      runNotices(unusedOptions(job, [job.model])),
      input.warnings,
      future?.warnings ?? [],
      summary.warnings,
    ),
    fallbacks,
    failures,
    report: {
      levels: job.level,
      ...review.report,
      tables: series > 1 ? [modelTable(summary)] : [],
    },
  };
});

function seasonNote(seasons: readonly number[]): string {
  return `Season: ${seasons[0] === 1 ? "none" : seasons.join(" and ")} (inferred; --season sets it)`;
}

function commonest(counts: Summary["counts"][string], most: number): Summary["counts"][string] {
  return counts.toSorted((a, b) => b[1] - a[1]).slice(0, most);
}

function modelTable({ counts: { fits } }: Summary): ReportTable {
  const rows = commonest(fits, MODELS_SHOWN);
  const note = fits.length > rows.length ? `The commonest ${rows.length} of ${fits.length}.` : undefined;
  return { title: "Models", note, columns: ["Model", "Series"], rows };
}
