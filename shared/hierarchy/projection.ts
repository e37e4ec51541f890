/**
 * Minimum trace reconciliation: the coherent y nearest to the base forecasts b in the metric of W = D + U U'.
 * With y = b - U z - D C' m, the multipliers m solve the sparse gap system M m = C (b - U z), M = C D C', and z solves
 * (I + G' M^-1 G) z = G' M^-1 C b, G = C U, whose side is the rank of U. Nothing is inverted, so D may hold zeros.
 */
import { addBlock, addRow, type Block, copyBlock, scaleRow, zeroBlock } from "../numeric/block.js";
import { columnsOf, dotProducts, rowsOf } from "../numeric/product.js";
import { denseCholesky, solveDense } from "./dense.js";
import type { GapSystem } from "./gap-system.js";
import type { GapSystems } from "./gap-systems.js";
import { gapsOf, type Hierarchy, shareGaps } from "./hierarchy.js";

export interface Covariance {
  /** D. */
  readonly variances: Float64Array;
  /** U, a row for each node. A node without variance has a row of zeros. */
  readonly loadings?: Block;
}

/** Dense products run about this much faster than sparse ones, for each multiplication. */
const DENSE_SPEEDUP = 4;

export class Projection {
  private readonly system: GapSystem;
  /** D, with a variance for each aggregate that had none and has to yield to its parts. */
  readonly variances: Float64Array;
  private readonly lowRank?: LowRank;

  /** `held` lists bottom series that must come to zero. */
  constructor(
    private readonly hierarchy: Hierarchy,
    systems: GapSystems,
    private readonly covariance: Covariance,
    private readonly held: readonly number[] = [],
  ) {
    const free = covariance.variances.slice();
    for (const node of held) free[node] = 0;
    this.system = systems(free);
    this.variances = this.system.variances.slice();
    for (const node of held) this.variances[node] = covariance.variances[node];
    if (covariance.loadings) this.lowRank = this.prepare(covariance.loadings);
  }

  /** Multiplications for each column projected. */
  get work(): number {
    const { ids, aggregates, parts } = this.hierarchy;
    const rank = this.covariance.loadings?.columns ?? 0;
    const dense = ((ids.length + aggregates) * rank) / DENSE_SPEEDUP + rank ** 2;
    return 2 * parts.columns.length + this.system.work + dense;
  }

  /**
   * Projects each column in place. A held series is left at the value that the others pull it to, which is negative
   * exactly when holding it at zero is right.
   */
  apply(block: Block): void {
    this.removeCorrelatedPart(block);
    const gaps = this.freeGaps(block);
    this.system.solve(gaps);
    shareGaps(this.hierarchy, this.variances, gaps, block);
  }

  /** block -= U z, which leaves a problem with a diagonal covariance. */
  removeCorrelatedPart(block: Block): void {
    if (!this.lowRank) return;
    const { loadings, solvedGaps, heldLoadings, capacitance } = this.lowRank;
    const z = dotProducts(columnsOf(solvedGaps), columnsOf(this.freeGaps(block)));
    if (this.held.length > 0) addBlock(z, 1, dotProducts(columnsOf(heldLoadings), columnsOf(this.heldRows(block))));
    solveDense(capacitance, z);
    addBlock(block, -1, dotProducts(rowsOf(loadings), columnsOf(z)));
  }

  /** A held series i has no part in the gaps. It adds (b_i - U_i z)^2 / D_i to the distance instead. */
  private prepare(loadings: Block): LowRank {
    const gaps = this.freeGaps(loadings);
    const solvedGaps = copyBlock(gaps);
    this.system.solve(solvedGaps);
    const heldLoadings = this.heldRows(loadings);
    const gram = dotProducts(columnsOf(gaps), columnsOf(solvedGaps), { symmetric: true });
    addBlock(gram, 1, dotProducts(columnsOf(heldLoadings), columnsOf(heldLoadings), { symmetric: true }));
    return { loadings, solvedGaps, heldLoadings, capacitance: denseCholesky(gram, 1) };
  }

  private freeGaps(block: Block): Block {
    if (this.held.length === 0) return gapsOf(this.hierarchy, block);
    const free = copyBlock(block);
    for (const node of this.held) scaleRow(free, node, 0);
    return gapsOf(this.hierarchy, free);
  }

  /** The rows of the held series, each over its standard deviation. */
  private heldRows(block: Block): Block {
    const rows = zeroBlock(this.held.length, block.columns);
    this.held.forEach((node, row) => {
      if (this.variances[node] > 0) addRow(rows, row, 1 / Math.sqrt(this.variances[node]), block, node);
    });
    return rows;
  }
}

interface LowRank {
  readonly loadings: Block;
  /** M^-1 G. */
  readonly solvedGaps: Block;
  readonly heldLoadings: Block;
  /** The Cholesky factor of the system for z. */
  readonly capacitance: Block;
}
