/** Features as the trees see them: each value is replaced by the number of its bin. */
import { allocate, bytesAt, floatsAt, padded, treesKernel } from "./kernel.js";

/** Row by row. NaN is a missing value. */
export interface FeatureRows {
  readonly rows: number;
  readonly features: number;
  readonly values: Float32Array;
}

/** Column by column, each `padded(rows)` long. Bin 0 holds the missing values. */
export interface BinnedRows {
  readonly rows: number;
  readonly features: number;
  readonly bins: Uint8Array;
}

/** For each feature, the values at which bins 2, 3 and so on start. */
export type Edges = readonly (readonly number[])[];

const BINS = 64;
const SAMPLED_ROWS = 3000;
/** Rows are binned in blocks that stay in the cache. */
const BLOCK_ROWS = 512;

/** Bins of about equal counts, from the first rows, which should be in random order. */
export function edgesOf({ rows, features, values }: FeatureRows): Edges {
  const sampled = Math.min(rows, SAMPLED_ROWS);
  const columns = new Float32Array(sampled * features);
  const counts = new Int32Array(features);
  for (let row = 0, at = 0; row < sampled; row++) {
    for (let feature = 0; feature < features; feature++, at++)
      if (Number.isFinite(values[at])) columns[feature * sampled + counts[feature]++] = values[at];
  }
  return Array.from(counts, (count, feature) =>
    cutPoints(columns.subarray(feature * sampled, feature * sampled + count).sort()),
  );
}

/** A value that fills several bins' share takes one, and leaves the others to the rest. */
function cutPoints(sorted: Float32Array): number[] {
  let distinct = 0;
  for (let at = 1; at < sorted.length; at++) if (sorted[at] > sorted[at - 1]) distinct++;
  const edges: number[] = [];
  for (let at = 1, start = 0; at < sorted.length && edges.length < BINS - 2; at++) {
    if (sorted[at] === sorted[at - 1]) continue;
    const free = BINS - 1 - edges.length;
    if (distinct-- >= free && at - start < (sorted.length - start) / free) continue;
    edges.push(shortestBetween(sorted[at - 1], sorted[at]));
    start = at;
  }
  return edges;
}

/** A number near the middle that takes few digits to store. */
function shortestBetween(below: number, above: number): number {
  const middle = below / 2 + above / 2;
  const short = Number(middle.toPrecision(4));
  return Math.abs(short - middle) < (above - below) / 4 ? short : Math.fround(middle) > below ? middle : above;
}

const PACKED = new WeakMap<Edges, Float32Array>();

function packedEdges(edges: Edges): Float32Array {
  let packed = PACKED.get(edges);
  if (packed) return packed;
  packed = new Float32Array(BINS * edges.length).fill(Number.NaN);
  for (const [feature, own] of edges.entries()) packed.set([Number.NEGATIVE_INFINITY, ...own], BINS * feature);
  PACKED.set(edges, packed);
  return packed;
}

export function binRows({ rows, features, values }: FeatureRows, edges: Edges): BinnedRows {
  const stride = padded(rows);
  const at = allocate({ edges: 4 * BINS * features, block: 4 * BLOCK_ROWS * features, bins: stride * features });
  floatsAt(at.edges, BINS * features).set(packedEdges(edges));
  const block = floatsAt(at.block, BLOCK_ROWS * features);
  for (let first = 0; first < rows; first += BLOCK_ROWS) {
    const count = Math.min(BLOCK_ROWS, rows - first);
    block.set(values.subarray(first * features, (first + count) * features));
    treesKernel().binRows(at.block, count, features, at.edges, at.bins + first, stride);
  }
  return { rows, features, bins: bytesAt(at.bins, stride * features).slice() };
}

/** The features of both, for the same rows. */
export function joinColumns(first: BinnedRows, second: BinnedRows): BinnedRows {
  const bins = new Uint8Array(first.bins.length + second.bins.length);
  bins.set(first.bins);
  bins.set(second.bins, first.bins.length);
  return { rows: first.rows, features: first.features + second.features, bins };
}

export function pickRows({ rows, features, bins }: BinnedRows, picked: Int32Array): BinnedRows {
  const [from, to] = [padded(rows), padded(picked.length)];
  const kept = new Uint8Array(to * features);
  for (let feature = 0; feature < features; feature++) {
    for (let at = 0; at < picked.length; at++) kept[feature * to + at] = bins[feature * from + picked[at]];
  }
  return { rows: picked.length, features, bins: kept };
}
