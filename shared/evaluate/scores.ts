import { coverage, mae, mape, mase, msis, rmse, smape } from "./measures.js";

export const MEASURES = ["mase", "msis", "smape", "mape", "rmse", "mae", "coverage"] as const;
export type Measure = (typeof MEASURES)[number];

/** sMAPE and MAPE are in percent, and coverage is a fraction. A measure is null where it is undefined. */
export type Scores = Readonly<Record<Measure, number | null>>;

/** Forecasts beside what happened. All are equally long; NaN marks what is absent. */
export interface Outcomes {
  readonly actual: ArrayLike<number>;
  readonly mean: ArrayLike<number>;
  readonly lower?: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
}

export interface Scored {
  readonly scores: Scores;
  /** Those with both a forecast and an actual. */
  readonly points: number;
  /** Points that MAPE leaves out. */
  readonly zeroActuals: number;
}

/** Scores the points that have both a forecast and an actual. The bounds are of an interval at `level` percent. */
export function score(outcomes: Outcomes, level: number, scale: number | null): Scored {
  const present: number[] = [];
  for (let point = 0; point < outcomes.actual.length; point++) {
    if (!Number.isNaN(outcomes.actual[point] + outcomes.mean[point])) present.push(point);
  }
  const pick = (values?: ArrayLike<number>): number[] => present.map((point) => values?.[point] ?? Number.NaN);
  const [actual, mean, lower, upper] = [outcomes.actual, outcomes.mean, outcomes.lower, outcomes.upper].map(pick);
  const bounded = lower.every((bound, point) => !Number.isNaN(bound + upper[point]));
  const scores = {
    mase: mase(actual, mean, scale),
    msis: bounded ? msis(actual, lower, upper, level, scale) : null,
    smape: smape(actual, mean),
    mape: mape(actual, mean),
    rmse: rmse(actual, mean),
    mae: mae(actual, mean),
    coverage: bounded ? coverage(actual, lower, upper) : null,
  };
  return { scores, points: present.length, zeroActuals: actual.filter((value) => value === 0).length };
}

export function byMeasure<Value>(value: (measure: Measure, index: number) => Value): Record<Measure, Value> {
  const record = {} as Record<Measure, Value>;
  MEASURES.forEach((measure, index) => {
    record[measure] = value(measure, index);
  });
  return record;
}

/** Running means of scores in several slots. Each measure is averaged over the scores in which it is defined. */
export class ScoreMeans {
  /** For each slot and measure, a sum and a count. */
  readonly totals: Float64Array;

  constructor(slots = 1) {
    this.totals = new Float64Array(2 * MEASURES.length * slots);
  }

  add(scores: Scores, slot = 0): void {
    for (let index = 0; index < MEASURES.length; index++) {
      const value = scores[MEASURES[index]];
      if (value === null) continue;
      this.totals[2 * (slot * MEASURES.length + index)] += value;
      this.totals[2 * (slot * MEASURES.length + index) + 1]++;
    }
  }

  merge(totals: Float64Array): this {
    for (let index = 0; index < totals.length; index++) this.totals[index] += totals[index];
    return this;
  }

  mean(slot = 0): Scores {
    return byMeasure((_, index) => {
      const at = 2 * (slot * MEASURES.length + index);
      const mean = this.totals[at] / this.totals[at + 1];
      return Number.isFinite(mean) ? mean : null;
    });
  }
}

export function meanScores(all: readonly Scores[]): Scores {
  const means = new ScoreMeans();
  for (const scores of all) means.add(scores);
  return means.mean();
}

/** The names of the measures, for people. */
export const MEASURE_TITLES: Readonly<Record<Measure, string>> = {
  mase: "MASE",
  msis: "MSIS",
  smape: "sMAPE",
  mape: "MAPE",
  rmse: "RMSE",
  mae: "MAE",
  coverage: "Coverage",
};
