import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { binRows, edgesOf } from "../../shared/numeric/trees/bins.js";
import { boost, predictTrees } from "../../shared/numeric/trees/boost.js";
import { padded } from "../../shared/numeric/trees/kernel.js";

const SETTINGS = { trees: 1, leaves: 8, learningRate: 1, leastRows: 5, featureShare: 1, slices: 1 };

function examplesOf(seed, rows, features, target = (x, random) => x[0] * x[features - 1] + random.normal()) {
  const random = seededRandom(seed);
  const values = Float32Array.from({ length: rows * features }, () =>
    random.uniform() < 0.05 ? Number.NaN : random.normal(),
  );
  const rowOf = (row) => values.subarray(row * features, (row + 1) * features).map((x) => x || 0);
  const targets = Float32Array.from({ length: rows }, (_, row) => target(rowOf(row), random));
  const edges = edgesOf({ rows, features, values });
  return { ...binRows({ rows, features, values }, edges), targets, values, edges };
}

const binOf = ({ bins, rows }, row, feature) => bins[feature * padded(rows) + row];
const shapes = [fc.nat(), fc.integer({ min: 20, max: 300 }), fc.integer({ min: 1, max: 7 })];
const check = (property) => fc.assert(fc.property(...shapes, property), { seed: 1, numRuns: 25 });

/** Best-first growth by brute force: every split of every leaf, scored by its sums of squares. */
function bruteForceError(examples, leaves, leastRows) {
  const errorOf = (rows) => {
    const mean = rows.reduce((sum, row) => sum + examples.targets[row], 0) / rows.length;
    return rows.reduce((sum, row) => sum + (examples.targets[row] - mean) ** 2, 0);
  };
  const groups = [[...examples.targets.keys()]];
  while (groups.length < leaves) {
    let best = { gain: 0 };
    for (const [at, rows] of groups.entries()) {
      for (let feature = 0; feature < examples.features; feature++) {
        for (let bin = 0; bin < 63; bin++) {
          const sides = [true, false].map((left) =>
            rows.filter((row) => binOf(examples, row, feature) <= bin === left),
          );
          if (sides.some(({ length }) => length < leastRows)) continue;
          const gain = errorOf(rows) - errorOf(sides[0]) - errorOf(sides[1]);
          if (gain > best.gain) best = { gain, at, sides };
        }
      }
    }
    if (!best.sides) break;
    groups.splice(best.at, 1, ...best.sides);
  }
  return groups.reduce((sum, rows) => sum + errorOf(rows), 0);
}

test("a value's bin counts the edges that it reaches, and a missing one has bin 0", () => {
  check((seed, rows, features) => {
    const examples = examplesOf(seed, rows, features);
    const expected = Array.from(examples.values, (value, at) =>
      Number.isNaN(value) ? 0 : 1 + examples.edges[at % features].filter((edge) => value >= Math.fround(edge)).length,
    );
    expect(expected.map((_, at) => binOf(examples, Math.floor(at / features), at % features))).toEqual(expected);
  });
});

test("one tree leaves the squared error that brute force does", () => {
  check((seed, rows, features) => {
    const examples = examplesOf(seed, rows, features);
    const error = boost(examples, SETTINGS).residuals.reduce((sum, residual) => sum + residual ** 2, 0);
    expect(error / bruteForceError(examples, SETTINGS.leaves, SETTINGS.leastRows)).toBeCloseTo(1, 4);
  });
});

test("stored trees give what a walk through their splits gives, and what training left", () => {
  check((seed, rows, features) => {
    const examples = examplesOf(seed, rows, features);
    const { trees, residuals } = boost(examples, {
      ...SETTINGS,
      trees: 6,
      learningRate: 0.3,
      featureShare: 0.6,
      slices: 2,
      huber: 0.5,
    });
    const walk = ({ splits, values }, row) => {
      let leaf = 0;
      for (let at = 0; at < splits.length; at += 3) {
        if (leaf === splits[at] && binOf(examples, row, splits[at + 1]) > splits[at + 2]) leaf = at / 3 + 1;
      }
      return values[leaf];
    };
    const sums = [...predictTrees(JSON.parse(JSON.stringify(trees)), examples)];
    expect(sums).toEqual(
      sums.map((_, row) =>
        expect.closeTo(
          trees.reduce((sum, tree) => sum + walk(tree, row), 0),
          4,
        ),
      ),
    );
    expect(sums).toEqual(sums.map((_, row) => expect.closeTo(examples.targets[row] - residuals[row], 4)));
  });
});

test("Huber's loss finds the median of skewed errors, and the squared loss their mean", () => {
  // An exponential variable has mean 1 and median log 2.
  const examples = examplesOf(1, 20_000, 1, (_, random) => -Math.log(1 - random.uniform()));
  const centre = (huber) =>
    predictTrees(boost(examples, { ...SETTINGS, trees: 60, leaves: 1, huber }).trees, examples)[0];
  expect(centre(undefined)).toBeCloseTo(1, 1);
  expect(centre(0.1)).toBeCloseTo(Math.LN2, 1);
});

test("held-out rows stop the boosting of noise", () => {
  const [examples, heldOut] = [1, 2].map((seed) => examplesOf(seed, 2000, 4, (_, random) => random.normal()));
  expect(boost(examples, { ...SETTINGS, trees: 200, learningRate: 0.2 }, heldOut).trees.length).toBeLessThan(5);
});
