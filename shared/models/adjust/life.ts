/** A product's life: zeros before it was launched, and after it was discontinued. An off-season is neither. */
import type { Notice } from "../../base/notices.js";
import { counted } from "../../base/wording.js";
import { DAY, WEEK } from "../../series/calendar.js";
import { clockFrom, stretchOf } from "../auto/stretch.js";
import { closedPoints, findClosures } from "../covariates/closures.js";
import type { History } from "../model.js";
import type { Adjustment, Layer } from "./layer.js";
import { yearOf } from "./pattern.js";

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/planning.md.
/** The chance that so long a run of zeros is luck. */
const MOST_CHANCE = 0.0005;
/** The run must be this many times as long as any other, since zeros come in spells. */
const LONGER = 2;
const FEWEST_SALES = 3;
/** A shorter stop may be a stock-out or a late report. */
const SHORTEST_END = { points: 6, months: 4, ms: 28 * DAY };

interface ZeroRuns {
  /** The positions of the first and the last sale. */
  readonly first: number;
  readonly last: number;
  /** Whether a run of zeros of this length is beyond what the points between those two could give. */
  isStrange(length: number): boolean;
}

function zeroRunsOf({ values }: History): ZeroRuns | undefined {
  const [first, last] = [values.findIndex((value) => value !== 0), values.findLastIndex((value) => value !== 0)];
  let [zeros, run, longest] = [0, 0, 0];
  for (let at = first; at <= last; at++) {
    run = values[at] === 0 ? run + 1 : 0;
    zeros += Math.sign(run);
    longest = Math.max(longest, run);
  }
  const points = last - first + 1;
  if (first < 0 || points - zeros < FEWEST_SALES) return undefined;
  function isStrange(length: number): boolean {
    // Laplace's rule of succession, which allows for how little a few points say of the rate. The two
    // sales that bound them are no evidence.
    let chance = 1;
    for (let at = 0; at < length && chance >= MOST_CHANCE; at++) chance *= (zeros + 1 + at) / (points + at);
    return chance < MOST_CHANCE && length > LONGER * longest;
  }
  return { first, last, isStrange };
}

/** Whether most of the points from `from` to `to` that the series has are zero, and it has some. */
function isMostlyZero(values: Float64Array, from: number, to: number): boolean {
  const stretch = values.subarray(Math.max(0, from), Math.max(0, to));
  return stretch.filter((value) => value === 0).length > stretch.length / 2;
}

function isShut(history: History, at: number): boolean {
  return closedPoints(findClosures([history]), history.covariates).includes(at);
}

/** The notice for a series that has stopped selling; undefined for any other. */
export function endOfLife(history: History): Notice | undefined {
  const { values, clock, seasons } = history;
  const { length } = values;
  const runs = values[length - 1] === 0 ? zeroRunsOf(history) : undefined;
  if (!runs) return undefined;
  const idle = length - 1 - runs.last;
  const fewest = clock && clock.stepMs > 4 * WEEK ? SHORTEST_END.months : SHORTEST_END.points;
  const isLong = idle >= fewest && (clock ? idle * clock.stepMs >= SHORTEST_END.ms : idle >= (seasons[0] ?? 1) / 2);
  const year = yearOf(history);
  const isOffSeason = idle < year && isMostlyZero(values, length - year - Math.ceil(idle / 2), length - year);
  if (!isLong || isOffSeason || !runs.isStrange(idle) || isShut(history, length - 1)) return undefined;
  const message = `the last ${counted(idle, "point")} are zero, far more than ever before; took it as discontinued, and forecast zero`;
  return { code: "discontinued", message };
}

/** The number of first points that the model does not see. */
export type Launch = number;

export function launchFor(history: History): Adjustment<Launch> | undefined {
  const { values } = history;
  const runs = values[0] === 0 ? zeroRunsOf(history) : undefined;
  if (!runs?.isStrange(runs.first)) return undefined;
  const year = yearOf(history);
  if ((runs.first < year && isMostlyZero(values, year, year + runs.first)) || isShut(history, 0)) return undefined;
  const message = `left out ${counted(runs.first, "zero")} before the first sale, as the time before a launch`;
  return { ...startingAt(history, runs.first), warnings: [{ code: "launch", message }] };
}

export function startingAt(history: History, first: number): Adjustment<Launch> {
  const { values, clock } = history;
  return {
    stored: first,
    history: { ...stretchOf(history, first, values.length), clock: clockFrom(clock, first) },
    restore(fitted) {
      const whole = values.map(() => Number.NaN);
      whole.set(fitted, first);
      return whole;
    },
  };
}

export const launchLayer: Layer<Launch> = {
  forecast: (first, request, inner) => inner({ ...request, clock: clockFrom(request.clock, first) }),
  append: (first, observations) => [first, { ...observations, clock: clockFrom(observations.clock, first) }],
};
