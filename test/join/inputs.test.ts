/** Awkward series. Expected rows come from brute force (checkedJoin) or follow from how the series is made. */
import { describe, expect, test } from "vitest";
import { firstPass } from "../../shared/join/top.js";
import { join } from "../../shared/workflows/join/library.js";
import { correlation, randomWalk, topOf } from "./brute-force.js";
import { checkedJoin, expectSameMatches, hiddenRunnerUp, placeOf } from "./support.js";

// Multiples of 1/1024, so that an offset of 1e9 loses nothing.
const walk = (seed, length) => randomWalk(seed, length).map((value) => Math.round(1024 * value) / 1024);
const [a, b] = [walk(1, 120), walk(2, 70)];
const ALL = { minLength: 12, maxLength: 30, threshold: 0.8, report: "all" };
const clean = join(a, b, ALL);

test("flat windows match nothing, even each other", () => {
  const flat = (values) => values.map((value, t) => (t >= 20 && t < 60 ? 0.1 : value));
  const found = checkedJoin(flat(a), flat(b), ALL);
  const inFlat = (start, length) => start >= 20 && start + length <= 60;
  expect(found.length).toBeGreaterThan(100);
  expect(found.filter(({ aStart, bStart, length }) => inFlat(aStart, length) || inFlat(bStart, length))).toEqual([]);
  expect(join(new Array(50).fill(0.1), new Array(50).fill(0.1), { minLength: 5, threshold: 0.01 })).toEqual([]);
});

test("a missing value leaves out only the windows that hold it", () => {
  const expected = clean.filter(({ aStart, length }) => aStart > 50 || aStart + length <= 50);
  expect(expected.length).toBeLessThan(clean.length);
  expectSameMatches(join([...a].with(50, null), b, ALL), expected);
});

test.each([
  ["a scale of 1e-6", (value) => value * 1e-6],
  ["an offset of 1e9", (value) => value + 1e9],
  ["a scale of 1e300", (value) => value * 1e300],
  ["a scale of 1e-300", (value) => value * 1e-300],
])("%s changes no match", (_, change) => {
  expect(clean.length).toBeGreaterThan(1000);
  expectSameMatches(join(a.map(change), b.map(change), ALL), clean);
});

test.each([1e9, 1e100, 1e300])("values of size 1e-6 keep their matches after values of size %d", (size) => {
  const mixed = [...walk(3, 40).map((value) => value * size), ...a.map((value) => value * 1e-6)];
  const later = join(mixed, b, ALL).filter(({ aStart }) => aStart >= 40);
  expectSameMatches(
    later.map((match) => ({ ...match, aStart: match.aStart - 40 })),
    clean,
  );
});

describe("exact ties go to the longest, then the earliest", () => {
  const long = randomWalk(4, 3000);
  const copy = randomWalk(5, 2000);
  copy.set(
    long.subarray(700, 1900).map((value) => 1.8 * value + 32),
    300,
  );

  test.each([0.9, 1])("a rescaled copy is found whole at threshold %d", (threshold) => {
    const [best] = join(long, copy, { minLength: 100, threshold });
    expect(best).toEqual({ aStart: 700, bStart: 300, length: 1200, correlation: 1 });
  });

  test("a copy longer than the limit is found at its start", () => {
    const found = join(long, copy, { minLength: 100, maxLength: 333, threshold: 1 });
    expect(found).toEqual([{ aStart: 700, bStart: 300, length: 333, correlation: 1 }]);
  });

  test("threshold 1 lists every window of a copy", () => {
    const found = join(long, copy, { minLength: 1100, threshold: 1, report: "all" });
    expect(found.length).toBe((101 * 102) / 2);
  });

  test("opposite lines correlate at -1 over the whole of every lag", () => {
    const line = (length, slope) => Array.from({ length }, (_, t) => slope * t);
    const found = join(line(900, 0.1), line(600, -0.7), { minLength: 50, threshold: 1, sign: "negative" });
    expect(found.length).toBe(900 + 600 - 2 * 50 + 1);
    expect(found.slice(0, 2).map(placeOf)).toEqual(["0,0,600", "1,0,600"]);
    expect(found.at(-1)).toEqual({ aStart: 850, bStart: 0, length: 50, correlation: -1 });
  });
});

test("a correlation exactly at the threshold is a match", () => {
  // Deviations (-1, 0, 1) and (-1, 1, 0) give 1/2.
  const found = join([0.1, 0.2, 0.3], [0.1, 0.3, 0.2], { minLength: 3, threshold: 0.5 });
  expect(found).toEqual([{ aStart: 0, bStart: 0, length: 3, correlation: 0.5 }]);
});

test("matches that touch without sharing a point are separate stretches", () => {
  const x = [0, 1, 3, 2, 10, 14, 11, 12];
  const y = [0, 1, 3, 2, -50, -42, -48, -46];
  expect(join(x, y, { minLength: 4, threshold: 1 }).map(placeOf)).toEqual(["0,0,4", "4,4,4"]);
});

test("the top stretches are right when a shortlist is used up", () => {
  const { x, y, rules } = hiddenRunnerUp();
  const stretches = join(x, y, rules);
  const expected = topOf(stretches, 2);
  expect(stretches.indexOf(expected[1])).toBeGreaterThan(firstPass(2).capacity);
  expect(join(x, y, { ...rules, top: 2 })).toEqual(expected);
});

test("a short query is found in every chunk of a long series", () => {
  const long = randomWalk(9, 70_000);
  const query = randomWalk(10, 128);
  const places = [0, 32_767, 40_000, 65_536, 70_000 - 128];
  for (const place of places) long.set(query, place);
  const found = join(query, long, { minLength: 128, threshold: 0.9, report: "all" });
  const starts = Array.from({ length: long.length - 127 }, (_, start) => start);
  const expected = starts.filter((start) => correlation(query, long, 0, start, 128) >= 0.9);
  expect(expected).toEqual(expect.arrayContaining(places));
  expect(found.map(({ bStart }) => bStart)).toEqual(expected);
});

test.each([
  [[1, "2", 3], {}, /a has a value of type string at position 1/],
  [[1, Number.POSITIVE_INFINITY, 3], {}, /a is infinite at position 1/],
  [[1, 2], {}, /a has 2 points, fewer than --min-length 3/],
  [a, { threshold: -0.9 }, /threshold must be above 0.*--sign negative/],
  [a, { maxLength: 2 }, /maxLength must be at least --min-length/],
  [a, { exclusion: 5 }, /exclusion applies only/],
  [a, { top: 3, report: "all" }, /top ranks stretches/],
  [a, { maxRows: 10 }, /more than 10 stretches: use --top K/],
])("bad input %# is refused with its cause", (values, options, message) => {
  expect(() => join(values, b, { minLength: 3, threshold: 0.9, ...options })).toThrow(message);
});
