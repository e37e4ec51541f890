/** Takes the effects of holidays and recurring dates out of the history, and puts them into the forecast. */
import { InputError } from "../../base/errors.js";
import { listed } from "../../base/wording.js";
import { hasNegative } from "../../numeric/summaries.js";
import { positionsOfNaN } from "../../series/fill.js";
import { mapForecast } from "../intervals.js";
import type { Clock, History, Holiday } from "../model.js";
import { withGaps } from "./exclusion.js";
import { type Effect, findEffects } from "./find-events.js";
import type { Adjustment, Layer } from "./layer.js";
import { daysHeld, holds } from "./occasions.js";

export interface Events {
  /** The points seen. */
  readonly length: number;
  /** Effects multiply a series that is never negative, and add to any other. */
  readonly relative: boolean;
  readonly effects: readonly Effect[];
}

/** A day that is cut to less than this says nothing of the level, and is a gap to the model. */
const LEAST_FACTOR = 0.3;

/** The factor or the term at each of `count` points after those seen. */
function effectsAhead({ length, relative, effects }: Events, clock: Clock | undefined, count: number): Float64Array {
  if (!clock) throw new InputError("this model follows the calendar, so the series needs timestamps");
  let [day, total] = [Number.NaN, 0];
  return new Float64Array(count).map((_, at) => {
    const span = daysHeld(clock, length + at);
    if (span[0] === day) return total;
    day = span[0];
    total = Number(relative);
    for (const effect of effects)
      if (holds(effect, span)) total = relative ? total * (1 + effect.size) : total + effect.size;
    return total;
  });
}

function applying({ relative }: Events, totals: Float64Array): (value: number, at: number) => number {
  return (value, at) => (relative ? value * totals[at] : value + totals[at]);
}

function removing({ relative }: Events, totals: Float64Array): (value: number, at: number) => number {
  return (value, at) => (!relative ? value - totals[at] : totals[at] < LEAST_FACTOR ? Number.NaN : value / totals[at]);
}

export function eventsFor(history: History, holidays: readonly Holiday[]): Adjustment<Events> | undefined {
  const { clock, values } = history;
  const relative = !hasNegative(values);
  const effects = clock ? findEffects(history, clock, holidays, relative) : [];
  if (!clock || effects.length === 0) return undefined;
  const events = { length: 0, relative, effects };
  const totals = effectsAhead(events, clock, values.length);
  const plain = values.map(removing(events, totals));
  const changed = (history.missing ?? []).some((at) => plain[at] !== values[at]) || plain.includes(Number.NaN);
  const [last] = daysHeld(clock, values.length - 1);
  const ahead = effects.map((effect) =>
    effect.days ? { ...effect, days: effect.days.filter((day) => day >= last) } : effect,
  );
  const message = `allowed for days that stand out each time: ${listed(effects.map(({ name }) => name))}`;
  return {
    stored: { length: values.length, relative, effects: ahead },
    history: changed ? withGaps({ ...history, values: plain }, positionsOfNaN(plain)) : { ...history, values: plain },
    restore: (fitted) => fitted.map(applying(events, totals)),
    warnings: [{ code: "calendar-effects", message }],
  };
}

export const eventsLayer: Layer<Events> = {
  forecast(stored, request, inner) {
    const events = request.withoutHolidays
      ? { ...stored, effects: stored.effects.filter(({ days }) => !days) }
      : stored;
    return mapForecast(inner(request), applying(events, effectsAhead(events, request.clock, request.horizon)));
  },

  append(stored, observations) {
    const { values, clock } = observations;
    const plain = values.map(removing(stored, effectsAhead(stored, clock, values.length)));
    return [
      { ...stored, length: stored.length + values.length },
      { ...observations, values: plain },
    ];
  },
};
