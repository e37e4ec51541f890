import type { Workflow } from "../engine/workflow.js";
import type { Job, WorkflowName } from "./job.js";

// Loaded on demand, so that a run pays to start only the code it uses.
const LOADERS: { [Name in WorkflowName]: () => Promise<{ workflow: Workflow<Extract<Job, { workflow: Name }>> }> } = {
  forecast: () => import("./forecast/workflow.js"),
  backtest: () => import("./backtest/workflow.js"),
  reconcile: () => import("./reconcile/workflow.js"),
  join: () => import("./join/workflow.js"),
  predict: () => import("./predict/workflow.js"),
};

export async function loadWorkflow(name: WorkflowName): Promise<Workflow<Job>> {
  return (await LOADERS[name]()).workflow;
}
