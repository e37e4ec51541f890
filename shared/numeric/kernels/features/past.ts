// The features of a series' own past. NaN is a missing one.
import { get, set } from "../common/memory";
import { CYCLES, MOST_GROWTH, mean, meanValue, now, put, RECENT_CYCLES, value, wholeCycles } from "./track";

/** The last values, means over longer and longer stretches, and trends carried on to the target. */
export function writeLevels(lead: i32): void {
  const origin = now.origin;
  const season = now.season;
  const window = now.window;
  const last = value(origin - 1);
  put(last);
  put(value(origin - 2));
  put(value(origin - 3));
  put(meanValue(origin, now.brief));
  put(meanValue(origin, season > 1 && season < window ? season : (window + 1) >> 1));
  put(meanValue(origin, 2 * window));
  put(meanValue(origin, 4 * window));
  put(meanValue(origin, now.reach));
  const half = min((origin - now.from) >> 1, 3 * window);
  const distance = (lead as f64) + (window as f64) / 2;
  put((distance * (meanValue(origin, half) - meanValue(origin - half, half))) / (half as f64));
  put((distance * -meanValue(origin - window, window)) / (window as f64));
  if (season > 1) return;
  put(((lead + 1) as f64) * (last - value(origin - 2)));
  put((((lead + 1) as f64) * (last - value(origin - 8))) / 7);
}

/** The values at the target's phase: as they were, and moved by how the origin compares with its own past cycles. */
export function writeSeason(lead: i32, period: i32): void {
  const origin = now.origin;
  const back = wholeCycles(lead, period);
  const phase = origin + lead - back;
  const sorted = memory.data(8 * CYCLES, 8);
  let count = 0;
  let total: f64 = 0;
  let recent: f64 = NaN;
  for (let position = phase; position >= now.from && count < CYCLES; position -= period) {
    const own = value(position);
    let place = count++;
    for (; place > 0 && get(sorted, place - 1) > own; place--) set(sorted, place, get(sorted, place - 1));
    set(sorted, place, own);
    total += own;
    if (count <= RECENT_CYCLES) recent = total / (count as f64);
  }
  const latest = value(phase);
  put(latest);
  put(value(phase - period));
  put(recent);
  put(total / (count as f64));
  put(count > 0 ? (get(sorted, count >> 1) + get(sorted, (count - 1) >> 1)) / 2 : NaN);

  // As isSlow in design.ts.
  const slow = period > CYCLES * now.window;
  const short = slow ? now.window : now.brief;
  const whole = slow ? now.window : period;
  const shortBefore = meanValue(origin - back, short);
  put(slow ? meanValue(min(origin, phase + 4), 7) - shortBefore : meanValue(min(origin, phase + 2), 3));
  const last = value(origin - 1);
  const shortNow = meanValue(origin, short);
  put(latest + last - value(origin - back - 1));
  put(latest + shortNow - shortBefore);
  let cycles: f64 = 0;
  let lasts: f64 = 0;
  let shorts: f64 = 0;
  let wholes: f64 = 0;
  for (let end = origin - back; end > now.from && cycles < RECENT_CYCLES; end -= period, cycles++) {
    lasts += value(end - 1);
    shorts += meanValue(end, short);
    wholes += meanValue(end, whole);
  }
  const wholeNow = meanValue(origin, whole);
  put(recent + last - lasts / cycles);
  put(recent + shortNow - shorts / cycles);
  put(recent + wholeNow - wholes / cycles);
  // The same as a ratio, for seasons that grow with the level.
  const height = now.level * now.unit;
  const growth = (wholeNow + height) / (wholes / cycles + height);
  put(growth >= 0 && height > 0 ? (recent + height) * min(MOST_GROWTH, growth) - height : NaN);
}

/** What kind of series it is at the origin: how large, how often zero, how rough and how seasonal. */
export function writeState(lead: i32): void {
  const origin = now.origin;
  const unit = now.unit;
  put(lead as f64);
  put(now.level * unit);
  // In logarithms, which any double survives as a float.
  put(Math.log(abs(now.level)));
  put(Math.log(now.scale));
  put(mean(now.zeros, origin, now.window));
  put(mean(now.zeros, origin, now.reach));
  put(min((origin - now.from) as f64, ((origin - 1) as f64) - get(now.lastNonzero, origin - 1)));
  put(mean(now.changes, origin, now.cycle, 1) * unit);
  put(mean(now.changes, origin, now.reach, 1) * unit);
  put(mean(now.seasonalChanges, origin, now.cycle, now.season) * unit);
  put(mean(now.seasonalChanges, origin, now.reach, now.season) * unit);
}
