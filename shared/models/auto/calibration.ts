import { normalHalfWidth } from "../../numeric/normal.js";
import { power } from "../../numeric/power.js";
import { quantileOf } from "../../numeric/summaries.js";
import { compact } from "../profile/profile.js";

/** How far past errors fell below and above the forecast, by lead, in the units that they were divided by. */
export interface Calibration {
  /** Steps ahead, ascending from 1. */
  readonly leads: readonly number[];
  /** For each lead, the distance to the bound of each of LEVELS. */
  readonly below: readonly (readonly number[])[];
  readonly above: readonly (readonly number[])[];
  /** Beyond the last lead, distances grow with this power of the lead. */
  readonly growth: number;
}

/** Past errors at one lead, and how many independent ones they are worth. */
export interface ErrorSample {
  readonly lead: number;
  readonly errors: Float64Array;
  readonly independent: number;
}

const LEVELS = [50, 80, 95, 99];
// Tuned on training data and generated series: see "How the constants were chosen" in docs/methods/auto.md.
/** The number of independent errors at which a lead's own size counts as much as that of the lead before. */
const ENOUGH_FOR_SIZE = 3;
/** The same for a quantile against the normal law's, counted in errors beyond that quantile. */
const ENOUGH_FOR_SHAPE = 3;
/** The weight of the newest error against the oldest. */
const NEWEST_TO_OLDEST = 20;
const MOST_ORIGINS = 1500;
const ORIGINS_PER_LEAD = 10;

/** 1, 2, 4 and so on, ending with `longest`. */
export function leadsUpTo(longest: number): number[] {
  const leads: number[] = [];
  for (let lead = 1; 1.3 * lead < longest; lead *= 2) leads.push(lead);
  return [...leads, longest];
}

/** The last observed positions of backtests at one lead. The golden ratio spreads them over every season's phases. */
export function originsFor(lead: number, from: number, length: number): Int32Array {
  const room = length - lead - from;
  const count = Math.min(room, MOST_ORIGINS, Math.ceil((ORIGINS_PER_LEAD * room) / lead) + 100);
  const stride = room / count;
  return new Int32Array(count).map((_, at) => from + Math.floor(stride * (at + ((at * 0.6180339887) % 1))));
}

/** With `favourRecent`, the size of the errors, though not their shape, leans on the latest. */
export function calibrate(samples: readonly ErrorSample[], growth: number, favourRecent = false): Calibration {
  const widths = LEVELS.map(normalHalfWidth);
  const below: number[][] = [];
  const above: number[][] = [];
  let size: number | undefined;
  for (const { errors, independent } of samples) {
    const overall = rootMeanSquare(errors, 1);
    const own = favourRecent ? rootMeanSquare(errors, NEWEST_TO_OLDEST) : overall;
    const trust = independent / (independent + ENOUGH_FOR_SIZE);
    size = trust * own + (1 - trust) * Math.max(size ?? own, own / 2);
    // An estimated size needs Student's wider quantiles.
    const scale = (width: number): number =>
      (size as number) * (1 + (width ** 2 + 1) / (4 * (independent + ENOUGH_FOR_SIZE)));
    const sorted = errors.map((error) => error / (overall || 1)).sort();
    const side = (sign: number): number[] => {
      let least = 0;
      return LEVELS.map((level, index) => {
        const beyond = (independent * (100 - level)) / 200;
        const share = beyond / (beyond + ENOUGH_FOR_SHAPE);
        const seen = sign * quantileOf(sorted, 0.5 + (sign * level) / 200);
        least = Math.max(least, scale(widths[index]) * (share * seen + (1 - share) * widths[index]));
        return compact(least);
      });
    };
    below.push(side(-1));
    above.push(side(1));
  }
  return { leads: samples.map(({ lead }) => lead), below, above, growth };
}

function rootMeanSquare(errors: Float64Array, lastWeight: number): number {
  const growth = power(lastWeight, 1 / errors.length);
  let sum = 0;
  let total = 0;
  for (let at = 0, weight = 1; at < errors.length; at++, weight *= growth) {
    sum += weight * errors[at] ** 2;
    total += weight;
  }
  return Math.sqrt(sum / total);
}

/** The distance to one bound at each step, interpolated in the normal quantile and in the logarithm of the lead. */
export function distances(
  calibration: Calibration,
  side: "below" | "above",
  level: number,
  horizon: number,
): Float64Array {
  const { leads, growth } = calibration;
  const widths = [0, ...LEVELS.map(normalHalfWidth)];
  const width = normalHalfWidth(level);
  const upper = widths.findIndex((known) => known >= width);
  const atLeads = calibration[side].map((row) => {
    const known = [0, ...row];
    if (upper < 1) return (known[LEVELS.length] * width) / widths[LEVELS.length];
    const share = (width - widths[upper - 1]) / (widths[upper] - widths[upper - 1]);
    return known[upper - 1] + share * (known[upper] - known[upper - 1]);
  });
  let knot = 0;
  return new Float64Array(horizon).map((_, step) => {
    const lead = step + 1;
    while (leads[knot + 1] <= lead) knot++;
    if (knot === leads.length - 1) return atLeads[knot] * power(lead / leads[knot], growth);
    const share = Math.log(lead / leads[knot]) / Math.log(leads[knot + 1] / leads[knot]);
    return atLeads[knot] + share * (atLeads[knot + 1] - atLeads[knot]);
  });
}
