import { Matrix, solve } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { fitCycle } from "../../shared/models/profile/cycle.js";
import { fitProfile } from "../../shared/models/profile/fit.js";
import { NormalEquations } from "../../shared/models/profile/normal-equations.js";
import { profileValues } from "../../shared/models/profile/profile.js";
import { autoregression, clockFrom, DAY, generate, HOUR, meanError, wave } from "./generate.js";

it("solves weighted least squares as ml-matrix's QR decomposition does", () => {
  const rows = Array.from({ length: 30 }, (_, row) => generate(6, row, (_, random) => random.normal()));
  const equations = new NormalEquations(4, 2);
  for (const row of rows) {
    equations.discount(0.81);
    equations.add(row.subarray(0, 4), row.subarray(4), 1);
  }
  const weighted = (from: number, to: number) =>
    new Matrix(rows.map((row, at) => [...row.subarray(from, to)].map((value) => value * 0.9 ** (29 - at))));
  const expected = solve(weighted(0, 4), weighted(4, 6)).to1DArray();
  for (const [at, value] of equations.solve(0).entries()) expect(value).toBeCloseTo(expected[at], 10);
});

it("recovers an exact cycle from under a line", () => {
  const pattern = [3, -1, 0, -2];
  const fitted = fitCycle(
    generate(21, 0, (t) => 7 + 2 * t + pattern[t % 4]),
    4,
    8,
  );
  for (const [phase, effect] of pattern.entries()) expect(fitted[phase]).toBeCloseTo(effect, 8);
});

describe("fitProfile", () => {
  it("recovers the day, week, year and trend that made the data, before 1970 too", () => {
    const length = 3 * 8766;
    const truth = (t: number) =>
      50 + 5 * wave(t, 24) - (Math.floor(t / 24) % 7 > 4 ? 4 : 0) + 8 * wave(t, 8765.82) + t / 4000;
    const clock = clockFrom("1968-03-01", HOUR);
    const fit = fitProfile({
      values: generate(length, 1, (t, random) => truth(t) + random.normal()),
      seasons: [24, 168],
      clock,
    });
    expect(fit?.steady).toBeDefined();
    const ahead = generate(3000, 0, (t) => truth(length + t));
    expect(meanError(ahead, profileValues(fit.profile, clock, length, 3000))).toBeLessThan(0.25);
  });

  it("learns days that recur by date or by weekday, and no others", () => {
    const clock = clockFrom("2010-01-01", DAY);
    const effect = (t: number) => {
      const date = new Date(clock.wallTime(t));
      const isSecondTuesdayOfMarch =
        date.getUTCMonth() === 2 && date.getUTCDay() === 2 && Math.ceil(date.getUTCDate() / 7) === 2;
      return isSecondTuesdayOfMarch ? 10 : date.toISOString().slice(5, 10) === "08-19" ? -10 : 0;
    };
    const { profile } = fitProfile({
      values: generate(2191, 1, (t, random) => effect(t) + random.normal()),
      seasons: [7],
      clock,
    });
    expect(profile.terms.specialDays.map(([key]) => key).sort()).toEqual(["3-Tue2", "8-19"]);
    profileValues(profile, clock, 2191, 365).forEach((value, t) => {
      expect(Math.abs(value - effect(2191 + t))).toBeLessThan(2.5);
    });
  });

  it.each([0, 0.2])("does not take a random walk with drift %d for a steady series", (drift) => {
    for (let seed = 0; seed < 5; seed++) {
      const values = autoregression(6000, seed, 1).map((value, t) => value + drift * t);
      expect(fitProfile({ values, seasons: [24, 168], clock: clockFrom("2020-01-01", HOUR) })?.steady).toBeUndefined();
    }
  });
});
