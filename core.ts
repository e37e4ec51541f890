/** longcast/core: the functions that work in memory. They need nothing of Node or AWS. */
export { InputError } from "./shared/base/errors.js";
export type { Notice, NoticeCount } from "./shared/base/notices.js";
export * from "./shared/workflows/backtest/library.js";
export * from "./shared/workflows/evaluate/library.js";
export * from "./shared/workflows/forecast/library.js";
export * from "./shared/workflows/join/library.js";
export * from "./shared/workflows/predict/library.js";
export * from "./shared/workflows/reconcile/library.js";
