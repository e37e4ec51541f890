import { InputError } from "../base/errors.js";
import { listed } from "../base/wording.js";
import { addRow, type Block, zeroBlock } from "../numeric/block.js";
import { MAX_LINKS, MAX_NODES } from "./limits.js";
import type { SparseRows } from "./sparse.js";

/** Which series add up to which. Nodes are numbered aggregates first, then the bottom series. It survives encodePacket. */
export interface Hierarchy {
  readonly ids: readonly string[];
  readonly aggregates: number;
  /** A row for each aggregate: the nodes that it is the weighted sum of. Each has a higher number than the aggregate. */
  readonly parts: SparseRows;
  /** Top level first. */
  readonly levelNames: readonly string[];
  /** For each node, an index into `levelNames`. */
  readonly levelOf: Int32Array;
}

export function checkSize(nodes: number, links: number): void {
  if (nodes > MAX_NODES) throw new InputError(`the hierarchy has more than ${MAX_NODES} nodes`);
  if (links > MAX_LINKS) throw new InputError(`the hierarchy has more than ${MAX_LINKS} memberships in aggregates`);
}

/** Overwrites each aggregate's row with the sum of its parts. */
export function sumUp({ aggregates, parts }: Hierarchy, block: Block): Block {
  const { starts, columns, weights } = parts;
  block.values.fill(0, 0, aggregates * block.columns);
  for (let node = aggregates - 1; node >= 0; node--) {
    for (let at = starts[node]; at < starts[node + 1]; at++) addRow(block, node, weights[at], block, columns[at]);
  }
  return block;
}

/** How many bottom series each node holds. */
export function leafCounts({ ids, aggregates, parts }: Hierarchy): Float64Array {
  const counts = new Float64Array(ids.length).fill(1, aggregates);
  for (let node = aggregates - 1; node >= 0; node--) {
    for (let at = parts.starts[node]; at < parts.starts[node + 1]; at++) counts[node] += counts[parts.columns[at]];
  }
  return counts;
}

/** C y, for the constraints C y = 0: by how much each aggregate exceeds the sum of its parts. */
export function gapsOf({ aggregates, parts }: Hierarchy, block: Block): Block {
  const { starts, columns, weights } = parts;
  const gaps = { ...block, rows: aggregates, values: block.values.slice(0, aggregates * block.columns) };
  for (let node = 0; node < aggregates; node++) {
    for (let at = starts[node]; at < starts[node + 1]; at++) addRow(gaps, node, -weights[at], block, columns[at]);
  }
  return gaps;
}

/** block -= diag(variances) C' multipliers: each node takes a share of the gaps in proportion to its variance. */
export function shareGaps(hierarchy: Hierarchy, variances: Float64Array, multipliers: Block, block: Block): void {
  const { starts, columns, weights } = hierarchy.parts;
  for (let node = 0; node < hierarchy.aggregates; node++) {
    addRow(block, node, -variances[node], multipliers, node);
    for (let at = starts[node]; at < starts[node + 1]; at++) {
      addRow(block, columns[at], weights[at] * variances[columns[at]], multipliers, node);
    }
  }
}

/** The value of every node, given those of the bottom series at their node numbers. */
export function summed(hierarchy: Hierarchy, values: Float64Array): Float64Array {
  const block = zeroBlock(values.length, 1);
  block.values.set(values);
  return sumUp(hierarchy, block).values;
}

/**
 * The node of each of some ids. Throws an InputError that names any id which is not a node, and any node from number
 * `requiredFrom` on that is not among them.
 */
export function nodesOf(
  hierarchy: Hierarchy,
  ids: readonly string[],
  requiredFrom: number,
  source: { readonly name: string; readonly file?: string },
): Int32Array {
  const numbers = nodeNumbers(hierarchy);
  const nodes = Int32Array.from(ids, (id) => numbers.get(id) ?? -1);
  const present = new Uint8Array(hierarchy.ids.length);
  for (const node of nodes) present[node] = 1;
  const unknown = ids.filter((_, at) => nodes[at] < 0);
  const absent = hierarchy.ids.filter((_, node) => node >= requiredFrom && !present[node]);
  const problems = [
    ...(unknown.length > 0 ? [`in ${source.name} but not in the hierarchy: ${listed(unknown)}`] : []),
    ...(absent.length > 0 ? [`in the hierarchy but not in ${source.name}: ${listed(absent)}`] : []),
  ];
  if (problems.length > 0) throw new InputError(problems.join("; "), { file: source.file });
  return nodes;
}

export function nodeNumbers({ ids }: Hierarchy): Map<string, number> {
  return new Map(ids.map((id, node) => [id, node]));
}

/** The nodes, top level first. */
export function nodesByLevel({ ids, levelOf }: Hierarchy): number[] {
  return [...ids.keys()].sort((a, b) => levelOf[a] - levelOf[b]);
}
