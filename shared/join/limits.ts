/** Sizes past which a join is refused. */
export const MAX_POINTS = 10_000_000;
/** Pairs of points compared: two series of two million points each. */
export const MAX_PAIRS = 4e12;
export const MAX_TASKS = 20_000;
export const MAX_TOP = 100_000;
export const DEFAULT_MAX_ROWS = 10_000_000;
