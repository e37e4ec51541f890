import fc from "fast-check";
import { expect, test } from "vitest";
import { DAY, HOUR, isoDateTime, MINUTE, WEEK } from "../../shared/series/calendar.js";
import { fillGaps } from "../../shared/series/fill.js";
import {
  countGrid,
  defaultSeasons,
  gridFrom,
  positionOf,
  recentGrid,
  timeAt,
  timeLabels,
} from "../../shared/series/grid.js";

const even = (size) => ({ unit: "millisecond", size });
const monthly = (size, ...days) => ({ unit: "month", size, days });
const weekdays = { unit: "opening", size: DAY, weekdays: [0, 1, 2, 3, 4], opens: 0, perDay: 1 };
const start = Date.UTC(2024, 0, 31);
const GRIDS = [
  countGrid(),
  { step: even(15 * MINUTE), start },
  { step: monthly(1, 31), start },
  { step: monthly(1, 15, 31), start },
  { step: { ...monthly(3, 31), weekend: "before" }, start },
  { step: weekdays, start },
  { step: { ...weekdays, size: HOUR, opens: 9 * HOUR, perDay: 8 }, start: start + 11 * HOUR },
  { step: even(DAY), start, restarts: [{ position: 5, start: start + 9 * DAY }] },
  { step: even(HOUR), start, offset: 120, restarts: [{ position: 3, start: start + 2 * HOUR, offset: 60 }] },
  { step: even(DAY), start, offset: 60, restarts: [{ position: 3, start: start + 3 * DAY, offset: 120 }] },
];

test("the calendar agrees with Date", () => {
  const dates = fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
  fc.assert(
    fc.property(dates, (date) => `${isoDateTime(date.getTime(), true)}Z` === date.toISOString()),
    { seed: 1, numRuns: 3000 },
  );
});

test("positionOf undoes timeAt, and finds nothing between two points", () => {
  const property = fc.property(fc.constantFrom(...GRIDS), fc.integer({ min: -30, max: 60 }), (grid, position) => {
    const offset = (grid.restarts?.findLast((restart) => restart.position <= position) ?? grid).offset;
    expect(positionOf(grid, timeAt(grid, position), offset)).toBe(position);
    expect(positionOf(grid, timeAt(grid, position) + 0.5, offset)).toBeUndefined();
  });
  fc.assert(property, { seed: 2, numRuns: 1000 });
});

test("positionOf matches days by the local clock and hours by the instant, after a later change of offset", () => {
  expect(positionOf({ step: even(DAY), start, offset: 60 }, start + 90 * DAY - 2 * HOUR, 120)).toBe(90);
  expect(positionOf({ step: even(HOUR), start, offset: 60 }, start + 90 * DAY - 2 * HOUR, 120)).toBe(90 * 24 - 1);
});

test.each(GRIDS)("a shifted or shortened grid keeps its labels (%#)", (grid) => {
  expect(timeLabels(gridFrom(grid, 2), 0, 9)).toEqual(timeLabels(grid, 2, 9));
  expect(timeLabels(JSON.parse(JSON.stringify(recentGrid(grid))), 6, 9)).toEqual(timeLabels(grid, 6, 9));
});

test.each([
  [even(MINUTE), [1440]],
  [even(15 * MINUTE), [96, 672]],
  [even(HOUR), [24, 168]],
  [even(DAY), [7]],
  [weekdays, [5]],
  [even(WEEK), [52]],
  [even(4 * WEEK), [13]],
  [monthly(1, 1), [12]],
  [monthly(3, 1), [4]],
  [monthly(12, 1), []],
  [countGrid().step, []],
])("the seasons of %j", (step, seasons) => {
  expect(defaultSeasons({ step, start })).toEqual(seasons);
});

test("filling keeps what was observed, is finite, and never makes a non-negative series negative", () => {
  const cells = fc.array(fc.option(fc.nat(1000), { nil: Number.NaN, freq: 2 }), { maxLength: 60, size: "max" });
  const property = fc.property(
    cells,
    fc.array(fc.integer({ min: 1, max: 14 }), { maxLength: 2 }),
    (observed, seasons) => {
      fc.pre(observed.some(Number.isFinite));
      const values = Float64Array.from(observed);
      fillGaps(values, seasons);
      return values.every(
        (value, at) => value >= 0 && value < 1e6 && (Number.isNaN(observed[at]) || value === observed[at]),
      );
    },
  );
  fc.assert(property, { seed: 3, numRuns: 2000 });
});
