/** Sizes past which a job is refused. Limits on files are in tables/limits.ts. */
export const MAX_HORIZON = 100_000;
export const MAX_SEASON = 100_000;
export const MAX_LEVELS = 20;
export const MAX_QUANTILES = 99;
export const MAX_AR_ORDER = 20_000;
export const MAX_SUBSERIES = 100_000;
export const MAX_COVARIATES = 50;
