/** The reconcile job, from files to files: sum the histories, get a base forecast of every node, and solve. */

import { refuseField } from "../../base/errors.js";
import { countNotices, mergeNotices, type NoticeCount, runNotices } from "../../base/notices.js";
import { type Engine, engineWorkflow } from "../../engine/engine.js";
import { writeTable } from "../../engine/sink/gather.js";
import { columnsOf, resultTable, type TimeRun } from "../../engine/sink/outputs.js";
import { totalOf } from "../../engine/tally.js";
import type { Outcome, Workflow } from "../../engine/workflow.js";
import { nodesByLevel } from "../../hierarchy/hierarchy.js";
import { needsResiduals } from "../../hierarchy/methods.js";
import { commonSeason } from "../common/fitting.js";
import { HISTORY } from "../common/history.js";
import { type Fitted, storeShared } from "../common/learning.js";
import { collectPreviews, forecastTable, MODELS, OUTLIERS, pathTable } from "../common/outputs.js";
import { storePeriods } from "../common/periods-file.js";
import type { BaseTable } from "../hierarchy/base-table.js";
import { coherentForecasts, coherentPathRows, makeCoherent } from "../hierarchy/coherent.js";
import { type ReadNodes, readNodes } from "../hierarchy/nodes.js";
import { reviewNodes } from "../hierarchy/review.js";
import { storeWeights } from "../hierarchy/weights.js";
import { unusedOptions } from "../options/model.js";
import { baseTableOf, fitNodes, withSignRule } from "./base-models.js";
import { readExternal } from "./external.js";
import type { ReconcileJob } from "./job.js";
import { choosePreviews, reportOf, sampleResiduals } from "./report.js";

export const workflow: Workflow<ReconcileJob> = engineWorkflow(async (job, engine) => {
  checkCombination(job);
  const nodes = await readNodes(engine, job.input, job);
  const previewed = choosePreviews(nodes.hierarchy, nodes.longest.length);
  if (job.base !== undefined) {
    const { warnings, ...base } = await readExternal(engine, job, job.base, nodes, previewed);
    return solve(engine, job, nodes, base, runNotices([...unusedOptions(job, []), ...warnings]));
  }

  const settings = { ...job, fitted: undefined, isKept: !engine.tableOnly, previewed };
  const { result, shared } = await engine.run(fitNodes(nodes, settings));
  const baseFiles = await engine.write(result, [forecastTable(job, "base"), MODELS, OUTLIERS, HISTORY]);
  const table = await engine.run(baseTableOf(result, nodes, settings));
  const solving = withSignRule(job, result);
  const weights = await storeWeights(engine.results(), nodes.hierarchy, table, solving);
  const learnt = await storeShared(engine.results(), shared);
  const { summary } = result;
  const times = { grid: nodes.longest.grid, from: nodes.longest.length, count: job.horizon };
  const warnings = mergeNotices(runNotices(unusedOptions(job, [job.model])), summary.warnings);
  const outcome = await solve(engine, solving, nodes, { result, table, times, shared }, warnings);
  const season = commonSeason(summary);
  return {
    ...outcome,
    files: [
      ...outcome.files,
      ...baseFiles,
      weights,
      ...learnt.files,
      ...(await storePeriods(engine.results(), nodes.periods)),
    ],
    notes: [...(outcome.notes ?? []), ...learnt.notes],
    resolved: { ...outcome.resolved, ...(season && { season }) },
    counts: { ...outcome.counts, points: totalOf(summary, "points"), fallbacks: countNotices(summary.fallbacks) },
    fallbacks: summary.fallbacks,
  };
});

function checkCombination(job: ReconcileJob): void {
  for (const field of ["fitted", "baseColumn"] as const) {
    if (job[field] !== undefined && job.base === undefined) refuseField(field, "needs --base");
  }
  for (const field of ["cumulative", "paths"] as const) {
    if (job[field] && job.base !== undefined)
      refuseField(field, "cannot be used with --base, which does not say how the steps' errors are related");
  }
  if (job.base !== undefined && job.fitted === undefined && needsResiduals(job.method)) {
    refuseField(
      "fitted",
      `is required with --base, because ${job.method} weighs by residuals. --method ols and structural do not`,
    );
  }
}

async function solve(
  engine: Engine,
  job: ReconcileJob,
  nodes: ReadNodes,
  { result, table, times, shared }: Pick<Fitted, "result"> & Partial<Fitted> & { table: BaseTable; times: TimeRun },
  warnings: readonly NoticeCount[],
): Promise<Outcome> {
  const results = engine.results();
  const { hierarchy } = nodes;
  const { ids, aggregates, levelNames, levelOf } = hierarchy;
  const residuals = sampleResiduals(table);
  const coherent = makeCoherent(hierarchy, table, job);
  const levels = resultTable("nodes", "csv", columnsOf("text", "unique_id", "level"), (node: number) => [
    ids[node],
    levelNames[levelOf[node]],
  ]);
  const { intensity } = coherent;
  const previews = await engine.run(collectPreviews(result));
  const review =
    job.base === undefined
      ? await reviewNodes(engine, result, { ...job, shared }, hierarchy, coherent.mean)
      : undefined;
  return {
    files: [
      await writeTable(
        results,
        forecastTable({ ...coherent.readings, format: job.format }),
        coherentForecasts(hierarchy, coherent, times),
      ),
      await writeTable(results, levels, nodesByLevel(hierarchy)),
      ...(job.paths ? [await writeTable(results, pathTable(job), coherentPathRows(hierarchy, coherent, times))] : []),
      ...(review?.files ?? []),
    ],
    resolved: { ...nodes.resolved },
    counts: { series: ids.length, aggregates, levels: levelNames.length, forecasts: ids.length * job.horizon },
    notes: [
      ...nodes.notes,
      ...(intensity === undefined ? [] : [`Shrinkage intensity: ${Number(intensity.toPrecision(4))}`]),
    ],
    warnings: mergeNotices(nodes.warnings, warnings, coherent.warnings),
    report: { ...review?.report, ...reportOf({ hierarchy, table, previews }, coherent, residuals, job.method) },
  };
}
