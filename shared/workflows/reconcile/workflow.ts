import { InputError } from "../../base/errors.js";
import { needsResiduals } from "../../hierarchy/methods.js";
import type { Workflow } from "../workflow.js";
import { reconcileFiles } from "./from-files.js";
import { type FitTask, fitBatch, reconcileFits, splitNodes } from "./from-models.js";
import type { ReconcileJob } from "./job.js";

export const workflow: Workflow<ReconcileJob, FitTask, null> = {
  async split(job, stores) {
    checkCombination(job);
    return job.base === undefined ? splitNodes(job, stores) : { label: "reconciling", tasks: [], state: null };
  },
  map: fitBatch,
  reduce: (job, round, stores) =>
    job.base === undefined ? reconcileFits(job, round, stores) : reconcileFiles(job, job.base, stores),
};

function checkCombination(job: ReconcileJob): void {
  for (const field of ["fitted", "baseColumn"] as const) {
    if (job[field] !== undefined && job.base === undefined) throw new InputError(`${field} needs --base`, { field });
  }
  if (job.base !== undefined && job.fitted === undefined && needsResiduals(job.method)) {
    const reason = `fitted is required with --base, because ${job.method} weighs by residuals. --method ols and structural do not`;
    throw new InputError(reason, { field: "fitted" });
  }
}
