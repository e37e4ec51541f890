export { evaluateFiles } from "./cli/runner/evaluate-files.js";
export { type Progress, type RunOptions, runJob } from "./cli/runner/run-job.js";
export * from "./core.js";
export type { JobInput } from "./shared/workflows/job.js";
export type { RunRecord } from "./shared/workflows/run/record.js";
