import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { joinInMemory } from "../../shared/join/join.js";
import { MatchList } from "../../shared/join/matches.js";
import { allLags } from "../../shared/join/problem.js";
import { Scanner } from "../../shared/join/scanner.js";
import { canScreen, screenLags } from "../../shared/join/screen.js";
import { isShortQuery, ruledOutLags } from "../../shared/join/short-query.js";
import { randomWalk, topOf } from "./brute-force.js";
import { checkedJoin, csvOf, expectSameMatches, placeOf, runJoin } from "./support.js";

const SHAPES = {
  walk: randomWalk,
  noise: (seed, length) => Float64Array.from({ length }, seededRandom(seed).normal),
  cycle: (seed, length) => randomWalk(seed, length).map((value, t) => value / 8 + Math.sin(t / 2)),
  steps: (seed, length) => randomWalk(seed, length).map((value) => Math.round(value / 2)),
  spikes: (seed, length) => SHAPES.noise(seed, length).map((value) => (value > 1.5 ? Math.round(value) : 0)),
  sawtooth: (seed, length) => Float64Array.from({ length }, (_, t) => t % (3 + (seed % 11))),
};

const within = (t, from, to) => t >= from && t < to;
const FLAWS = {
  flat: (values, from, to) => values.map((value, t) => (within(t, from, to) ? values[from] : value)),
  gap: (values, from, to) => values.map((value, t) => (within(t, from, from + 1 + (to % 3)) ? Number.NaN : value)),
  offset: (values) => values.map((value) => value + 1e9),
  tiny: (values) => values.map((value) => value * 1e-6),
  jump: (values, from) => values.map((value, t) => (t >= from ? value + 1e9 : value)),
  loud: (values, from, to) => values.map((value, t) => (within(t, from, to) ? value * 1e9 : value)),
  quiet: (values, from, to) => values.map((value, t) => (within(t, from, to) ? value * 1e-6 : value)),
  outlier: (values, from) => values.map((value, t) => (t === from ? 1e5 : value)),
};

function seriesOf(shortest, longest) {
  const flaw = fc.tuple(fc.constantFrom(...Object.keys(FLAWS)), fc.nat(longest), fc.nat(longest >> 1));
  return fc
    .tuple(
      fc.constantFrom("walk", "walk", ...Object.keys(SHAPES)),
      fc.nat(1e6),
      fc.integer({ min: shortest, max: longest }),
      fc.array(flaw, { maxLength: 2 }),
    )
    .map(([shape, seed, length, flaws]) =>
      flaws.reduce(
        (values, [name, from, span]) => FLAWS[name](values, from % length, (from % length) + span),
        SHAPES[shape](seed, length),
      ),
    );
}

function rulesOf(shortest, longest, spread) {
  return fc
    .record({
      minLength: fc.integer({ min: shortest, max: longest }),
      extra: fc.option(fc.nat(spread), { nil: undefined, freq: 3 }),
      threshold: fc.constantFrom(0.2, 0.5, 0.7, 0.8, 0.9, 0.97, 1),
      sign: fc.constantFrom("positive", "negative", "both"),
    })
    .map(({ extra, ...rules }) => ({ ...rules, maxLength: extra === undefined ? undefined : rules.minLength + extra }));
}

const selections = fc.constantFrom({ report: "all" }, { report: "stretches" }, { top: 1 }, { top: 7 });

/** Runs a property that returns rows, and makes sure that it met some. */
async function check(numRuns, arbitraries, property) {
  let rows = 0;
  const counting = async (...values) => {
    const found = await property(...values);
    rows += found.length;
  };
  await fc.assert(fc.asyncProperty(...arbitraries, counting), { seed: 7, numRuns, unbiased: true, endOnFailure: true });
  expect(rows).toBeGreaterThan(numRuns);
}

describe("against two-pass brute force", () => {
  test("every match", () =>
    check(80, [seriesOf(20, 70), seriesOf(20, 50), rulesOf(2, 20, 30)], (a, b, rules) =>
      checkedJoin(a, b, { ...rules, report: "all" }),
    ));

  test("stretches", () =>
    check(200, [seriesOf(20, 90), seriesOf(20, 70), rulesOf(2, 20, 30)], (a, b, rules) => checkedJoin(a, b, rules)));

  test("stretches of long windows, whose squares are split several times", () =>
    check(16, [seriesOf(150, 220), seriesOf(130, 170), rulesOf(40, 110, 60)], (a, b, rules) =>
      checkedJoin(a, b, rules),
    ));

  test("the top stretches", () =>
    check(
      60,
      [seriesOf(20, 90), seriesOf(20, 70), rulesOf(3, 20, 30), fc.integer({ min: 1, max: 30 })],
      (a, b, rules, top) => checkedJoin(a, b, { ...rules, top }),
    ));

  test("self-joins", () => {
    const exclusions = fc.option(fc.integer({ min: 1, max: 20 }), { nil: undefined, freq: 2 });
    return check(80, [seriesOf(40, 90), rulesOf(3, 20, 30), exclusions, selections], (a, rules, exclusion, selection) =>
      checkedJoin(a, undefined, { ...rules, ...selection, exclusion }),
    );
  });

  test("a short query through the FFT, as either series", async () => {
    let ruledOut = 0;
    const arbitraries = [seriesOf(80, 84), seriesOf(400, 900), rulesOf(76, 80, 4), selections, fc.boolean()];
    await check(60, arbitraries, (query, long, rules, selection, swap) => {
      const [a, b] = swap ? [long, query] : [query, long];
      const problem = { a, b, rules };
      expect(isShortQuery(problem)).toBe(true);
      ruledOut += ruledOutLags(problem, allLags(problem)).reduce((sum, one) => sum + one, 0);
      return checkedJoin(a, b, { ...rules, ...selection });
    });
    expect(ruledOut).toBeGreaterThan(5000);
  });
});

describe("over a narrow range of lengths", () => {
  const narrow = rulesOf(64, 90, 3).map((rules) => ({
    ...rules,
    maxLength: rules.maxLength ?? rules.minLength,
    threshold: Math.max(0.9, rules.threshold),
  }));

  test("the screen rules out many lags, and the rows are those of brute force", async () => {
    let ruledOut = 0;
    await check(14, [seriesOf(520, 600), seriesOf(520, 560), narrow, selections], (a, other, rules, selection) => {
      const b = other.map((value, t) => (t >= 200 && t < 300 ? 3 * a[t - 77] + value / 50 : value));
      const problem = { a, b, rules };
      expect(canScreen(problem)).toBe(true);
      const lags = allLags(problem);
      ruledOut += screenLags(problem, lags, new Scanner(problem, lags), 0)?.reduce((sum, one) => sum + one, 0) ?? 0;
      return checkedJoin(a, b, { ...rules, ...selection });
    });
    expect(ruledOut).toBeGreaterThan(1000);
  });

  test("across slabs and tiles, the top rows are those of a scan of every lag", () => {
    const others = fc.option(seriesOf(2500, 5000), { nil: undefined });
    return check(8, [seriesOf(3000, 5000), others, narrow, fc.integer({ min: 1, max: 30 })], (a, b, rules, top) => {
      const problem = { a, b, rules };
      const [lags, all] = [allLags(problem), new MatchList()];
      const scanner = new Scanner(problem, lags);
      for (let lag = lags.from; lag < lags.to; lag++)
        scanner.scan(lag, () => scanner.listStretches(0, (...match) => all.add(...match)));
      const found = joinInMemory(problem, { report: "stretches", top, maxRows: 1e7 });
      expect(found.map(placeOf)).toEqual(topOf([...all.best()], top).map(placeOf));
      return found;
    });
  });
});

describe("the workflow gives the same bytes at any task size", () => {
  async function checkTaskSize(a, b, options, taskSize) {
    const files = { "a.csv": csvOf(a), ...(b && { "b.csv": csvOf(b) }) };
    const [whole, split] = [await runJoin(files, options), await runJoin(files, { ...options, taskSize })];
    expect(split.text).toBe(whole.text);
    expectSameMatches(split.matches, checkedJoin(a, b, options));
    return split.matches;
  }

  test("for two series or one", () => {
    const others = fc.option(seriesOf(20, 40), { nil: undefined });
    const arbitraries = [seriesOf(30, 60), others, rulesOf(4, 15, 20), selections, fc.integer({ min: 1, max: 30 })];
    return check(40, arbitraries, (a, b, rules, selection, size) =>
      checkTaskSize(a, b, { ...rules, ...selection }, size),
    );
  });

  test("for a short query", () => {
    const arbitraries = [
      seriesOf(80, 84),
      seriesOf(400, 600),
      rulesOf(76, 80, 4),
      fc.integer({ min: 20, max: 200 }),
      fc.boolean(),
    ];
    return check(12, arbitraries, (query, long, rules, size, swap) =>
      checkTaskSize(swap ? long : query, swap ? query : long, rules, size),
    );
  });
});
