import type { Workflow } from "../workflow.js";
import type { ForecastJob } from "./job.js";

const unbuilt = (): never => {
  throw new Error("the forecast workflow is not built yet");
};

export const workflow: Workflow<ForecastJob> = { split: unbuilt, map: unbuilt, reduce: unbuilt };
