/** Dense products too large for ml-matrix, in cache-sized tiles on a SIMD kernel. */
import { kernelBase64 } from "../generated/product-kernel.js";
import { type Block, zeroBlock } from "./block.js";
import { lazyKernel } from "./wasm.js";

const kernel = lazyKernel<{
  workspace(doubles: number): number;
  multiplyPanels(a: number, aPanels: number, b: number, bPanels: number, depth: number, out: number): void;
}>(kernelBase64);

const TILE = 64;
const DEPTH = 256;
const PANEL = 4;

/** The rows or the columns of a block, seen as `count` vectors of `length` values. */
export interface Vectors {
  readonly values: Float64Array;
  readonly count: number;
  readonly length: number;
  readonly vectorStride: number;
  readonly valueStride: number;
}

export function rowsOf({ rows, columns, values }: Block): Vectors {
  return { values, count: rows, length: columns, vectorStride: columns, valueStride: 1 };
}

export function columnsOf({ rows, columns, values }: Block): Vectors {
  return { values, count: columns, length: rows, vectorStride: 1, valueStride: columns };
}

/**
 * The dot product of every vector of `a` with every vector of `b`, which should be the smaller set. A result known to
 * be symmetric takes half the work.
 */
export function dotProducts(a: Vectors, b: Vectors, { symmetric = false } = {}): Block {
  const result = zeroBlock(a.count, b.count);
  const { workspace, multiplyPanels, memory } = kernel();
  const width = PANEL * panelsFor(b.count);
  const aAt = workspace(TILE * DEPTH + TILE * TILE + width * DEPTH) / 8;
  const outAt = aAt + TILE * DEPTH;
  const bAt = outAt + TILE * TILE;
  const heap = new Float64Array(memory.buffer);
  for (let from = 0; from < a.length; from += DEPTH) {
    const depth = Math.min(DEPTH, a.length - from);
    pack(b, 0, b.count, from, depth, heap.subarray(bAt));
    for (let row = 0; row < a.count; row += TILE) {
      const rows = Math.min(TILE, a.count - row);
      pack(a, row, rows, from, depth, heap.subarray(aAt));
      for (let column = 0; column < (symmetric ? row + rows : b.count); column += TILE) {
        const columns = Math.min(TILE, b.count - column);
        multiplyPanels(8 * aAt, panelsFor(rows), 8 * (bAt + column * depth), panelsFor(columns), depth, 8 * outAt);
        addTile(result, row * b.count + column, rows, columns, heap.subarray(outAt));
      }
    }
  }
  if (symmetric) mirrorLowerHalf(result);
  return result;
}

const panelsFor = (vectors: number): number => Math.ceil(vectors / PANEL);

/** Interleaves vectors four at a time. A last, short panel repeats its last vector, whose products are not read. */
function pack(source: Vectors, first: number, count: number, from: number, depth: number, into: Float64Array): void {
  const { values, vectorStride, valueStride } = source;
  let to = 0;
  for (let panel = 0; panel < count; panel += PANEL) {
    const spare = count - 1 - panel;
    const second = Math.min(1, spare) * vectorStride;
    const third = Math.min(2, spare) * vectorStride;
    const fourth = Math.min(3, spare) * vectorStride;
    let at = (first + panel) * vectorStride + from * valueStride;
    for (let step = 0; step < depth; step++, at += valueStride, to += PANEL) {
      into[to] = values[at];
      into[to + 1] = values[at + second];
      into[to + 2] = values[at + third];
      into[to + 3] = values[at + fourth];
    }
  }
}

function addTile(result: Block, corner: number, rows: number, columns: number, tile: Float64Array): void {
  const width = PANEL * panelsFor(columns);
  const { values } = result;
  for (let row = 0; row < rows; row++) {
    const to = corner + row * result.columns;
    for (let column = 0; column < columns; column++) values[to + column] += tile[row * width + column];
  }
}

function mirrorLowerHalf({ rows, values }: Block): void {
  for (let row = 1; row < rows; row++) {
    for (let column = 0; column < row; column++) values[column * rows + row] = values[row * rows + column];
  }
}
