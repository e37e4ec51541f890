export type { BacktestJob } from "./job.js";
