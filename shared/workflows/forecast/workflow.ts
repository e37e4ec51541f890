/** The forecast job, from files to files. */

import { countNotices, mergeNotices, runNotices } from "../../base/notices.js";
import { engineWorkflow } from "../../engine/engine.js";
import { type Summary, totalOf } from "../../engine/tally.js";
import type { Workflow } from "../../engine/workflow.js";
import type { ReportTable } from "../../report/data.js";
import { planInput } from "../../tables/plan.js";
import { checkCovariates, readFuture } from "../common/covariates.js";
import { commonSeason, totalFailure } from "../common/fitting.js";
import { HISTORY } from "../common/history.js";
import { storeShared } from "../common/learning.js";
import { collectPreviews, forecastTable, MODELS, OUTLIERS, pathTable } from "../common/outputs.js";
import { storePeriods } from "../common/periods-file.js";
import { unusedOptions } from "../options/model.js";
import { FITTED, forecastSteps, SUBSERIES } from "./forecast.js";
import type { ForecastJob } from "./job.js";

const MODELS_SHOWN = 20;

export const workflow: Workflow<ForecastJob> = engineWorkflow(async (job, engine) => {
  checkCovariates(job.model, job.covariates, job.future !== undefined);
  const input = await engine.read((inputs, cutting) => planInput(inputs, job.input, job, cutting));
  const like = { ...job, ...input.resolved, textual: input.facts.textual };
  const future = job.future && job.covariates ? await readFuture(engine, job.future, like, job.covariates) : undefined;
  const { result, shared } = await engine.run(
    forecastSteps({ ...job, keepsHistory: !engine.tableOnly, previewed: input.facts.firstIds }, input, future),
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
    HISTORY,
  ]);
  const learnt = await storeShared(engine.results(), shared);
  return {
    files: [...files, ...learnt.files, ...(await storePeriods(engine.results(), input.periods))],
    resolved: { ...input.resolved, ...(season && { season }) },
    counts: {
      series,
      points,
      ...(subseries > 0 && { subseries }),
      forecasts: series * job.horizon,
      fallbacks: countNotices(fallbacks),
      failures: countNotices(failures),
    },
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
      series: await engine.run(collectPreviews(result)),
      tables: series > 1 ? [modelTable(summary)] : [],
    },
  };
});

function seasonNote(seasons: readonly number[]): string {
  return `Season: ${seasons[0] === 1 ? "none" : seasons.join(" and ")} (inferred; --season sets it)`;
}

function modelTable({ counts: { fits } }: Summary): ReportTable {
  const rows = fits.toSorted((a, b) => b[1] - a[1]).slice(0, MODELS_SHOWN);
  const note = fits.length > rows.length ? `The commonest ${rows.length} of ${fits.length}.` : undefined;
  return { title: "Models", note, columns: ["Model", "Series"], rows };
}
