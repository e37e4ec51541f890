/** Series with no noise at all. Their likelihood is unbounded, so they are recognised instead of estimated. */
import { rangeOf } from "../../numeric/summaries.js";
import type { Fit, History } from "../model.js";
import type { BaselineModel } from "./family.js";

/** Differences below this share of the series' range are rounding, as in a file written with ten digits. */
export const ROUNDING = 1e-9;
/** A cycle seen only twice could be chance in sparse counts, unless this many changes repeat. */
const CONVINCING_CHANGES = 8;
/** A pattern must hold on this many more observed points than it took to define it. */
export const FEWEST_REPEATS = 5;

/** The fit of a constant, a line, a cycle or a cycle on a line; undefined for any other series. */
export function fitExactPattern({ values, seasons, missing = [] }: History): Fit<BaselineModel> | undefined {
  const count = values.length;
  if (count < 2) return undefined;
  const tolerance = toleranceOf(values);
  const period = periodOfChanges(values, tolerance);
  if (count < 2 * period) return undefined;
  const cycles = Math.floor((count - 1) / period);
  const rise = values[count - 1] - values[count - 1 - cycles * period];
  const drift = Math.abs(rise) <= tolerance ? 0 : rise / cycles;
  // Filled points follow the pattern by construction, so they are no evidence.
  const observed = count - missing.length;
  if (observed - period - Number(drift !== 0) < Math.max(FEWEST_REPEATS - Number(drift !== 0), missing.length))
    return undefined;
  let changes = 0;
  for (let t = period; t < count; t++) {
    if (!(Math.abs(values[t] - values[t - period] - drift) <= tolerance)) return undefined;
    if (values[t] !== values[t - 1]) changes++;
  }
  const expected = seasons.some((season) => season % period === 0);
  if (period > 1 && !expected && count < 3 * period && changes < CONVINCING_CHANGES) return undefined;
  const [name, shape] = describe(period, drift);
  const last = Array.from(values.subarray(-period));
  return {
    model: { family: "baseline", model: name, last, drift, sigma: 0, reason: `the series is ${shape}` },
    warnings: [],
    fitted: () => values.slice(),
  };
}

function describe(period: number, drift: number): [name: string, shape: string] {
  if (period === 1) return drift === 0 ? ["Constant", "constant"] : ["Line", "an exact line"];
  const cycle = `an exact cycle of ${period} steps`;
  return drift === 0 ? [`Cycle[${period}]`, cycle] : [`Cycle[${period}] with drift`, `${cycle} on a line`];
}

function toleranceOf(values: Float64Array): number {
  const { low, high } = rangeOf(values);
  return ROUNDING * (high - low) + 4 * Number.EPSILON * Math.max(Math.abs(low), Math.abs(high));
}

/** The shortest period of the first differences, in linear time by Knuth, Morris and Pratt's table of borders. */
function periodOfChanges(values: Float64Array, tolerance: number): number {
  const length = values.length - 1;
  const borders = new Int32Array(length);
  let border = 0;
  for (let t = 1; t < length; t++) {
    const change = values[t + 1] - values[t];
    while (border >= 0 && Math.abs(change - (values[border + 1] - values[border])) > tolerance) {
      border = border === 0 ? -1 : borders[border - 1];
    }
    borders[t] = ++border;
  }
  return length - border;
}
