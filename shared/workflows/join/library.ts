export type { JoinJob } from "./job.js";
