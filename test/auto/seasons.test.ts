import { describe, expect, it } from "vitest";
import { detectSeasons, withEvidentSeasons } from "../../shared/models/auto/seasons.js";
import { autoregression, clockFrom, generate, HOUR, wave } from "./generate.js";

describe("detectSeasons", () => {
  it.each([
    [4, 40],
    [7, 70],
    [12, 96],
    [17, 200],
    [52, 260],
    [168, 900],
    [288, 1500],
    [365, 1500],
  ])("finds a smooth or jagged season of %i in %i points with a trend", (period, length) => {
    const jagged = generate(period, 5, (_, random) => 4 * random.normal());
    for (const pattern of [(t: number) => 5 * wave(t, period), (t: number) => jagged[t % period]]) {
      expect(detectSeasons(generate(length, 1, (t, random) => pattern(t) + 0.01 * t + random.normal()))).toEqual([
        period,
      ]);
    }
  });

  it("finds a week of days, and a year of weeks", () => {
    const weekend = (day: number) => (day % 7 > 4 ? 4 : 0);
    const hourly = generate(900, 1, (t, random) => 6 * wave(t, 24) - weekend(Math.floor(t / 24)) + random.normal());
    expect(detectSeasons(hourly)).toEqual([24, 168]);
    expect(detectSeasons(generate(2200, 1, (t, random) => weekend(t) + 5 * wave(t, 365.25) + random.normal()))).toEqual(
      [7, 365],
    );
  });

  it.each<[string, (length: number, seed: number) => Float64Array]>([
    ["noise", (length, seed) => autoregression(length, seed, 0)],
    ["random walks", (length, seed) => autoregression(length, seed, 1)],
    [
      "level shifts",
      (length, seed) => generate(length, seed, (t, random) => (t > 0.6 * length ? 8 : 0) + random.normal()),
    ],
    [
      "bursts",
      (length, seed) => generate(length, seed, (_, random) => (random.uniform() < 0.1 ? 5 * random.uniform() : 0)),
    ],
  ])("finds a season in at most 1 in 100 series of %s", (_, make) => {
    const series = [24, 60, 200, 700].flatMap((length) => Array.from({ length: 50 }, (_, seed) => make(length, seed)));
    expect(series.filter((values) => detectSeasons(values).length > 0).length).toBeLessThanOrEqual(2);
  });

  it("finds none in a constant, a line or a few points", () => {
    for (const values of [new Float64Array(99).fill(3), generate(99, 0, (t) => 0.1 * t), Float64Array.of(1, 2, 1, 2)]) {
      expect(detectSeasons(values)).toEqual([]);
    }
  });

  it.each([1e-9, 1e9])("ignores a factor of %d", (factor) => {
    expect(detectSeasons(generate(200, 1, (t, random) => factor * (3 * wave(t, 12) + random.normal())))).toEqual([12]);
  });
});

describe("withEvidentSeasons", () => {
  const values = generate(1000, 1, (t, random) => 5 * wave(t, 50) + random.normal());
  const history = { values, seasons: [24, 168], clock: clockFrom("2020-01-01", HOUR) };

  it("prefers a clear rhythm to the calendar's", () => expect(withEvidentSeasons(history).seasons).toEqual([50]));

  it("finds a season of ten minutes in readings taken every second", () => {
    const values = generate(6000, 1, (t, random) => 5 * wave(t, 600) + random.normal());
    expect(withEvidentSeasons({ values, seasons: [60], clock: clockFrom("2020-01-01", 1000) }).seasons).toEqual([600]);
  });

  it("keeps the seasons that the user named", () => {
    expect(withEvidentSeasons({ ...history, seasonsGiven: true }).seasons).toEqual([24, 168]);
  });
});
