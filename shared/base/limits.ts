/** Sizes past which a job is refused. Limits on files are in tables/limits.ts. */
export const MAX_HORIZON = 100_000;
export const MAX_SEASON = 100_000;
export const MAX_LEVELS = 20;
export const MAX_QUANTILES = 99;
export const MAX_AR_ORDER = 20_000;
export const MAX_SUBSERIES = 100_000;
export const MAX_COVARIATES = 50;
/** For totals and paths. */
export const MAX_JOINT_HORIZON = 10_000;
export const MAX_PATHS = 10_000;
/** Paths times steps: of one series, of a hierarchy's nodes together, and of a whole job. */
export const MAX_SERIES_PATH_VALUES = 2_000_000;
export const MAX_COHERENT_PATH_VALUES = 10_000_000;
export const MAX_PATH_VALUES = 500_000_000;
