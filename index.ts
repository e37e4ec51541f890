export { type Progress, type RunOptions, runJob } from "./cli/runner/run-job.js";
export { InputError } from "./shared/base/errors.js";
export type { Notice, NoticeCount } from "./shared/base/notices.js";
export * from "./shared/workflows/backtest/library.js";
export * from "./shared/workflows/forecast/library.js";
export type { JobInput } from "./shared/workflows/job.js";
export * from "./shared/workflows/join/library.js";
export * from "./shared/workflows/reconcile/library.js";
export type { RunRecord } from "./shared/workflows/run/record.js";
