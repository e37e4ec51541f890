/** Sizes past which a hierarchy is refused. */
export const MAX_NODES = 5_000_000;
/** Memberships of a node in an aggregate. */
export const MAX_LINKS = 50_000_000;
export const MAX_LEVEL_COLUMNS = 12;
/** Nodes times steps. */
export const MAX_FORECAST_CELLS = 100_000_000;

/** Nodes times the points of one slice of history. Only aggregates that far outnumber the given series can reach it. */
export const MAX_SLICE_POINTS = 200_000_000;

/** Past these sizes the answer is found another way; docs/methods/reconciliation.md says how. */
export interface Budgets {
  /** Multiplications in a sparse Cholesky factorisation. */
  readonly factorWork: number;
  /** Multiplications in the intervals of a whole horizon. */
  readonly intervalWork: number;
  /** Multiplications in one pivot of each step's nonnegative shrinkage solution, over a whole horizon. */
  readonly nonnegativeWork: number;
}

export const BUDGETS: Budgets = { factorWork: 3e9, intervalWork: 1e9, nonnegativeWork: 2e10 };
