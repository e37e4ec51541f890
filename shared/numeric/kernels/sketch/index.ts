// Compares one sketch of A with a run of B's, four at a time in 32-bit lanes. join/screen.ts has the bound.
import { reserve } from "../common/memory";

/** The numbers in a sketch. Its share follows them. */
const BLOCKS: i32 = 16;
const SPREAD: usize = memory.data(16 * (BLOCKS + 1), 16);
/** Bytes from one number of a sketch to its next: each table holds all first numbers, then all second ones. */
let pitch: usize = 0;

/** Makes room for two tables of `capacity` sketches and a list of as many survivors, and returns where they start. */
export function configure(capacity: i32): usize {
  pitch = (capacity as usize) << 2;
  return reserve((2 * (BLOCKS + 1) + 1) * pitch);
}

/** Lists the columns from `from` to before `to` whose misfit with `row` may be within `limit`, and returns their number. */
export function screenRow(tables: usize, row: i32, from: i32, to: i32, sign: f32, limit: f32): i32 {
  const columns = tables + (BLOCKS + 1) * pitch;
  const survivors = columns + (BLOCKS + 1) * pitch;
  for (let block = 0; block <= BLOCKS; block++) {
    const value = load<f32>(tables + block * pitch + (row << 2)) * (block < BLOCKS ? sign : 1);
    for (let lane = 0; lane < 4; lane++) store<f32>(SPREAD + (block << 4) + (lane << 2), value);
  }
  let count = 0;
  for (let column = from; column < to; column += 8) {
    const first = columns + (column << 2);
    const out = inline.always(ruledOut(first, limit));
    for (let rest = out ^ 255; rest; rest &= rest - 1) {
      if (column + ctz(rest) < to) store<i32>(survivors + (count++ << 2), column + ctz(rest));
    }
  }
  return count;
}

/** A bit for each of eight columns. A sketch of NaN is never ruled out. */
function ruledOut(first: usize, limit: f32): i32 {
  const step = pitch;
  let low = f32x4.splat(0);
  let high = low;
  let address = first;
  for (let offset: usize = 0; offset < ((BLOCKS << 4) as usize); offset += 32) {
    const even = v128.load(SPREAD + offset);
    const odd = v128.load(SPREAD + offset, 16);
    const next = address + step;
    low = f32x4.add(low, f32x4.add(f32x4.mul(even, v128.load(address)), f32x4.mul(odd, v128.load(next))));
    high = f32x4.add(high, f32x4.add(f32x4.mul(even, v128.load(address, 16)), f32x4.mul(odd, v128.load(next, 16))));
    address = next + step;
  }
  return (
    inline.always(exceeds(low, v128.load(address), limit)) |
    (inline.always(exceeds(high, v128.load(address, 16), limit)) << 4)
  );
}

function exceeds(r: v128, shares: v128, limit: f32): i32 {
  const fit = f32x4.pmax(r, f32x4.splat(0));
  const share = f32x4.pmax(shares, v128.load(SPREAD, BLOCKS << 4));
  const misfit = f32x4.mul(f32x4.sub(f32x4.splat(1), f32x4.mul(fit, fit)), share);
  return i32x4.bitmask(f32x4.gt(misfit, f32x4.splat(limit)));
}
