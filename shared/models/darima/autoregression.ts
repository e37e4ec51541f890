/** Long autoregressions, run in the ARIMA kernel. `taps[i]` weighs the value i + 1 steps back. */
import { KernelLease } from "../arima/kernel.js";

/** The kernel's dot product takes this many terms at a time. */
const BLOCK = 8;

interface Layout {
  readonly order: number;
  /** Indices in the kernel's doubles. */
  readonly taps: number;
  readonly data: number;
}

/** Loads the taps, oldest lag first, followed by zeros: `order` of them before `data`, and `count` from it on. */
function load(lease: KernelLease, taps: ArrayLike<number>, count: number): Layout {
  const order = Math.ceil(taps.length / BLOCK) * BLOCK;
  const start = lease.kernel.reserve(8 * (2 * order + count)) >>> 3;
  const memory = lease.doubles.fill(0, start, start + 2 * order + count);
  for (let i = 0; i < taps.length; i++) memory[start + order - 1 - i] = taps[i];
  return { order, taps: start, data: start + 2 * order };
}

/** x(t) = input(t) + Σ taps · earlier x, carrying on from `past` (oldest first, no longer than the taps). */
export function recurse(taps: ArrayLike<number>, past: ArrayLike<number>, input: Float64Array): Float64Array {
  const lease = new KernelLease();
  const layout = load(lease, taps, input.length);
  lease.doubles.set(past, layout.data - past.length);
  lease.doubles.set(input, layout.data);
  lease.kernel.runRecursion(8 * layout.data, input.length, 8 * layout.taps, layout.order);
  return lease.doubles.slice(layout.data, layout.data + input.length);
}

/** The response to one unit of innovation, from the step at which it arrives. */
export function psiWeights(taps: ArrayLike<number>, count: number): Float64Array {
  const impulse = new Float64Array(count);
  impulse[0] = 1;
  return recurse(taps, [], impulse);
}

/** Σ taps · earlier values, at each point. */
export function weighEarlier(taps: ArrayLike<number>, values: Float64Array): Float64Array {
  const lease = new KernelLease();
  const layout = load(lease, taps, 2 * values.length);
  const target = layout.data + values.length;
  lease.doubles.set(values, layout.data);
  lease.kernel.predictEach(8 * target, 8 * layout.data, values.length, 8 * layout.taps, layout.order);
  return lease.doubles.slice(target, target + values.length);
}

/** Whether no solution of the recursion grows by more than `growth` (a share) at each step. */
export function growsLessThan(taps: Float64Array, growth: number): boolean {
  const lease = new KernelLease();
  const start = lease.kernel.reserve(16 * taps.length);
  lease.doubles.set(
    taps.map((tap) => -tap),
    start >>> 3,
  );
  return Boolean(lease.kernel.rootsBeyond(start, taps.length, 1 / (1 + growth), start + 8 * taps.length));
}
