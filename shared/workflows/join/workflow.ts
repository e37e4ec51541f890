import type { Workflow } from "../workflow.js";
import type { JoinJob } from "./job.js";

const unbuilt = (): never => {
  throw new Error("the join workflow is not built yet");
};

export const workflow: Workflow<JoinJob> = { split: unbuilt, map: unbuilt, reduce: unbuilt };
