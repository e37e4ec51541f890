import { isDense, placeTimes } from "./placement.js";
import { localTimes, type RawSeries } from "./raw.js";
import type { EvenStep, Step } from "./step.js";

/** The longest series of the sample vote, if they have this many times. */
const VOTERS = 32;
const VOTING_ROWS = 5;

/**
 * The step of an input, from a sample of its series: the one that most rows of well-filled series have, or else the step
 * of all their times together (which serves rows in random order, and series that are all sparse).
 */
export function sharedStep(sample: readonly RawSeries[], unit: EvenStep["unit"]): Step | undefined {
  const longest = sample.toSorted((a, b) => b.times.length - a.times.length || (a.id < b.id ? -1 : 1));
  const votes = new Map<string, { step: Step; rows: number }>();
  for (const series of longest.slice(0, VOTERS)) {
    const step = denseStep([series], unit, VOTING_ROWS);
    const key = JSON.stringify(step);
    if (step) votes.set(key, { step, rows: (votes.get(key)?.rows ?? 0) + series.times.length });
  }
  const [winner] = [...votes.values()].sort((a, b) => b.rows - a.rows);
  return winner?.step ?? denseStep(sample, unit, 2);
}

function denseStep(series: readonly RawSeries[], unit: EvenStep["unit"], leastRows: number): Step | undefined {
  const distinct = new Set<number>();
  for (const one of series) for (const time of localTimes(one)) distinct.add(time);
  if (distinct.size < leastRows) return undefined;
  const placement = placeTimes(Float64Array.from(distinct).sort(), unit);
  return isDense(placement, distinct.size) ? placement.step : undefined;
}
