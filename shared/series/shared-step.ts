import { MINUTE } from "./calendar.js";
import { isDense, placeTimes } from "./placement.js";
import type { RawSeries } from "./raw.js";
import type { EvenStep, Step } from "./step.js";

/** The fewest times from which a series may vote. */
const VOTING_ROWS = 5;

/**
 * The step of an input, from a sample of its series: the one that most rows of well-filled series have, or else the step
 * of all their times together (which serves rows in random order, and series that are all sparse).
 */
export function sharedStep(sample: readonly RawSeries[], unit: EvenStep["unit"]): Step | undefined {
  const votes = new Map<string, { step: Step; rows: number }>();
  const pooled = new Set<number>();
  for (const { times, offsets } of sample) {
    const own = new Set(times.map((time, row) => time + (offsets?.[row] ?? 0) * MINUTE));
    for (const time of own) pooled.add(time);
    const step = own.size >= VOTING_ROWS ? denseStep(own, unit) : undefined;
    if (!step) continue;
    const key = JSON.stringify(step);
    votes.set(key, { step, rows: (votes.get(key)?.rows ?? 0) + own.size });
  }
  const [winner] = [...votes].sort(([keyA, a], [keyB, b]) => b.rows - a.rows || (keyA < keyB ? -1 : 1));
  return winner?.[1].step ?? (pooled.size > 1 ? denseStep(pooled, unit) : undefined);
}

function denseStep(times: ReadonlySet<number>, unit: EvenStep["unit"]): Step | undefined {
  const placement = placeTimes(Float64Array.from(times).sort(), unit);
  return isDense(placement, times.size) ? placement.step : undefined;
}
