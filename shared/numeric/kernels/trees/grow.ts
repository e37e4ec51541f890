// Chooses the splits of one regression tree, best leaf first.
import { FEATURE_BYTES, fillHistogram, findSplit, int, setInt, subtractHistogram } from "./histogram";

/** Gradients are rounded to whole steps, as finely as lets all the rows' sum stay within this. */
const MOST_STEPS: f32 = 2000000000;
/** A leaf's record: its best split (16 bytes, see findSplit), its first row, its number of rows, and its histogram. */
const LEAF_BYTES: usize = 32;
const FIRST = 4;
const COUNT = 5;
const HISTOGRAM = 6;

export function scratchBytes(rows: i32, features: i32, leaves: i32): usize {
  return 16 * (rows as usize) + (leaves as usize) * (LEAF_BYTES + ((features + 3) as usize) * FEATURE_BYTES);
}

/**
 * Splits `count` residuals (floats) under Huber's loss, which is the squared one if `delta` exceeds them all. `columns`
 * holds the address of each feature's bins for the same rows. Split k is three integers at `splits`: the leaf, the place
 * in `columns`, and the last bin that stays; the other rows become leaf k + 1. Returns the number of leaves.
 */
export function growTree(
  columns: usize,
  features: i32,
  residuals: usize,
  count: i32,
  delta: f32,
  mostLeaves: i32,
  leastRows: i32,
  scratch: usize,
  splits: usize,
): i32 {
  const padded = (features + 3) & ~3;
  const histogramBytes = (padded as usize) * FEATURE_BYTES;
  const records = scratch + (mostLeaves as usize) * histogramBytes;
  const cells = records + (mostLeaves as usize) * LEAF_BYTES;
  const rows = cells + 8 * (count as usize);
  const spare = rows + 4 * (count as usize);
  packGradients(residuals, count, delta, cells, rows);
  fillHistogram(scratch, columns, padded, rows, count, cells);
  setLeaf(records, 0, count, scratch, features, leastRows);

  let leaves = 1;
  for (; leaves < mostLeaves; leaves++) {
    const leaf = bestLeaf(records, leaves);
    if (leaf < 0) break;
    const record = records + (leaf as usize) * LEAF_BYTES;
    const feature = int(record, 2);
    const bin = int(record, 3);
    setInt(splits, 3 * leaves - 3, leaf);
    setInt(splits, 3 * leaves - 2, feature);
    setInt(splits, 3 * leaves - 1, bin);

    const first = int(record, FIRST);
    const own = rows + 4 * (first as usize);
    const left = partition(own, int(record, COUNT), int(columns, feature) as usize, bin, spare);
    const right = int(record, COUNT) - left;
    if (leaves + 1 === mostLeaves) return mostLeaves;
    // Only the smaller child is summed. The larger is its parent less that.
    const larger = int(record, HISTOGRAM) as usize;
    const smaller = scratch + (leaves as usize) * histogramBytes;
    fillHistogram(smaller, columns, padded, left < right ? own : own + 4 * (left as usize), min(left, right), cells);
    subtractHistogram(larger, smaller, padded);
    setLeaf(record, first, left, left < right ? smaller : larger, features, leastRows);
    const sibling = records + (leaves as usize) * LEAF_BYTES;
    setLeaf(sibling, first + left, right, left < right ? larger : smaller, features, leastRows);
  }
  return leaves;
}

function packGradients(residuals: usize, count: i32, delta: f32, cells: usize, rows: usize): void {
  const scale = MOST_STEPS / (count as f32) / delta;
  for (let row = 0; row < count; row++) {
    const gradient = max(-delta, min(delta, load<f32>(residuals + 4 * (row as usize))));
    store<i64>(cells + 8 * (row as usize), ((nearest(gradient * scale) as i32 as i64) << 32) + 1);
    setInt(rows, row, row);
  }
}

function setLeaf(record: usize, first: i32, count: i32, histogram: usize, features: i32, leastRows: i32): void {
  setInt(record, FIRST, first);
  setInt(record, COUNT, count);
  setInt(record, HISTOGRAM, histogram as i32);
  findSplit(histogram, features, leastRows, record);
}

/** -1 if no leaf gains from a split. */
function bestLeaf(records: usize, leaves: i32): i32 {
  let best = -1;
  let bestGain: f64 = 0;
  for (let leaf = 0; leaf < leaves; leaf++) {
    const gain = load<f64>(records + (leaf as usize) * LEAF_BYTES);
    if (gain <= bestGain) continue;
    best = leaf;
    bestGain = gain;
  }
  return best;
}

/** Moves the rows up to `bin` to the front, in order and without branches. Returns their number. */
function partition(rows: usize, count: i32, column: usize, bin: i32, spare: usize): i32 {
  let left = 0;
  for (let at = 0; at < count; at++) {
    const row = int(rows, at);
    setInt(rows, left, row);
    setInt(spare, at - left, row);
    left += ((load<u8>(column + (row as usize)) as i32) <= bin) as i32;
  }
  memory.copy(rows + 4 * (left as usize), spare, 4 * ((count - left) as usize));
  return left;
}
