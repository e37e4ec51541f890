import type { Block } from "../numeric/block.js";

/** The system C diag(variances) C' multipliers = gaps, which has one row for each aggregate. */
export interface GapSystem {
  /** The variances asked for, but positive wherever zeros would have made the system singular. */
  readonly variances: Float64Array;
  /** Multiplications for each column solved. */
  readonly work: number;
  /** Replaces gaps with multipliers. */
  solve(gaps: Block): void;
}
