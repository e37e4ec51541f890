// The seasons as the whole reach shows them. Noisy sales need many more cycles than past.ts looks at.
import { get } from "../common/memory";
import { CYCLES, MOST_GROWTH, mean, meanValue, now, put, wholeCycles } from "./track";

/** The usual distance of the target's phase from the level. In a positive series it grows with the level. */
export function writeSeasonalIndex(lead: i32, period: i32): void {
  let cycles = 0;
  let total: f64 = 0;
  for (let position = now.origin + lead - wholeCycles(lead, period); position >= now.from; position -= period, cycles++)
    total += get(now.values, position);
  const usual = mean(now.sums, now.origin, cycles * period);
  const growth = usual > 0 && now.level >= 0 && total >= 0 ? min(MOST_GROWTH, now.level / usual) : 1;
  put((total / (cycles as f64) - usual) * growth * now.unit);
}

/** For a season that moves the level: the level around the target in past cycles, as it was, and moved in two ways. */
export function writeSlowSeason(lead: i32, period: i32): void {
  const origin = now.origin;
  const window = now.window;
  if (period <= CYCLES * window) return;
  let cycles: f64 = 0;
  let around: f64 = 0;
  let before: f64 = 0;
  let wholes: f64 = 0;
  for (let back = wholeCycles(lead, period); origin - back > now.from; back += period, cycles++) {
    const end = min(origin, origin + lead - back + (window >> 1));
    around += meanValue(end, window);
    before += meanValue(origin - back, window);
    wholes += meanValue(origin - back, 4 * window);
  }
  put(around / cycles);
  put((around - before) / cycles);
  put((around - wholes) / cycles + meanValue(origin, 4 * window));
}
