/** Top-down: each bottom series gets a fixed share of the forecast of the largest aggregate that holds it. */
import { InputError } from "../base/errors.js";
import { quoted } from "../base/wording.js";
import { addRow, type Block, copyBlock } from "../numeric/block.js";
import { type Hierarchy, leafCounts, summed, sumUp } from "./hierarchy.js";
import { columnsIn } from "./sparse.js";

export class TopDown {
  /** For each bottom series, its top aggregate; itself if it has none. */
  private readonly tops: Int32Array;
  private readonly shares: Float64Array;

  /** `sizes` holds the average of each bottom series, at its node number. */
  constructor(
    private readonly hierarchy: Hierarchy,
    sizes: Float64Array,
  ) {
    this.tops = topsOf(hierarchy);
    const totals = summed(hierarchy, sizes);
    const counts = summed(hierarchy, new Float64Array(sizes.length).fill(1));
    this.shares = sizes.map((size, node) => {
      const top = this.tops[node];
      return totals[top] === 0 ? 1 / (counts[top] || 1) : size / totals[top];
    });
  }

  /** Sets the bottom rows. */
  split(block: Block): void {
    for (let node = this.hierarchy.aggregates; node < block.rows; node++) {
      if (this.tops[node] === node) continue;
      block.values.fill(0, node * block.columns, (node + 1) * block.columns);
      addRow(block, node, this.shares[node], block, this.tops[node]);
    }
  }

  /**
   * For errors. A share of the top's error alone would claim that the shares are certain, so each bottom series keeps
   * its own error and takes a share of what is left of the top's.
   */
  splitErrors(block: Block): void {
    const sums = sumUp(this.hierarchy, copyBlock(block));
    for (let node = this.hierarchy.aggregates; node < block.rows; node++) {
      if (this.tops[node] === node) continue;
      addRow(block, node, this.shares[node], block, this.tops[node]);
      addRow(block, node, -this.shares[node], sums, this.tops[node]);
    }
  }
}

function topsOf(hierarchy: Hierarchy): Int32Array {
  const { ids, aggregates, parts } = hierarchy;
  const sizes = leafCounts(hierarchy);
  const tops = Int32Array.from(ids.keys());
  for (const node of tops.slice(0, aggregates).sort((a, b) => sizes[b] - sizes[a] || a - b)) {
    const members = columnsIn(parts, node);
    const above = tops[members[0]] === members[0] ? undefined : tops[members[0]];
    for (const member of members) {
      const claimed = tops[member] === member ? undefined : tops[member];
      if (claimed !== above) {
        const other = ids[(claimed ?? above) as number];
        throw new InputError(`top-down needs a total above ${quoted(ids[node])} and ${quoted(other)}, which overlap`);
      }
      tops[member] = above ?? tops[node];
    }
  }
  return tops;
}
