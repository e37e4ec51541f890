import type { Workflow } from "../workflow.js";
import type { ReconcileJob } from "./job.js";

const unbuilt = (): never => {
  throw new Error("the reconcile workflow is not built yet");
};

export const workflow: Workflow<ReconcileJob> = { split: unbuilt, map: unbuilt, reduce: unbuilt };
