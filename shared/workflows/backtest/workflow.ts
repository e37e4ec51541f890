import type { Workflow } from "../workflow.js";
import type { BacktestJob } from "./job.js";

const unbuilt = (): never => {
  throw new Error("the backtest workflow is not built yet");
};

export const workflow: Workflow<BacktestJob> = { split: unbuilt, map: unbuilt, reduce: unbuilt };
