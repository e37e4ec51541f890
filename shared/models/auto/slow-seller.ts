/**
 * The distribution of a slow seller: nothing, or else a sale of one of the sizes seen. The chance of a sale is whatever
 * gives the forecast mean. A normal law would put the median at that mean, where it is mostly zero.
 */
import { normalHalfWidth, normalQuantile } from "../../numeric/normal.js";
import { meanOf, quantileOf } from "../../numeric/summaries.js";
import { holdingMean } from "../intervals.js";
import type { Forecast } from "../model.js";
import { compact } from "../profile/profile.js";
import { BACKTEST_LEVEL } from "./backtest.js";

export interface Sales {
  /** Evenly spaced quantiles of the values above zero, from the least to the greatest. */
  readonly sizes: readonly number[];
  readonly mean: number;
  readonly whole: boolean;
}

/** With fewer runs of sales, the zeros may only be the time before a launch. */
const FEWEST_BURSTS = 3;
const LATEST_SALES = 200;
const STORED_SIZES = 21;
const JUDGED = [0.1, 0.3, 0.5, 0.7, 0.9];
/** The members' own bounds are kept if their loss is below this share, as it is where zeros come at set times. */
const CLEARLY_BETTER = 0.85;

/** Undefined if the blend's backtest, with bounds at BACKTEST_LEVEL, is better as it stands. */
export function fitSales(values: Float64Array, backtest: Forecast, actual: Float64Array): Sales | undefined {
  if (values.filter((value, at) => value > 0 && !(values[at - 1] > 0)).length < FEWEST_BURSTS) return undefined;
  const sold = values
    .filter((value) => value > 0)
    .slice(-LATEST_SALES)
    .sort();
  const count = Math.min(STORED_SIZES, sold.length);
  const sizes = Array.from({ length: count }, (_, at) => compact(quantileOf(sold, at / Math.max(1, count - 1))));
  const sales = { sizes, mean: compact(meanOf(sold)), whole: sold.every(Number.isInteger) };
  const { mean, lower, upper } = backtest;
  const lossOf = (quantile: (probability: number, at: number) => number): number =>
    JUDGED.reduce(
      (sum, probability) =>
        actual.reduce((loss, value, at) => {
          const error = value - Math.max(0, quantile(probability, at));
          return loss + (Math.max(probability * error, (probability - 1) * error) || 0);
        }, sum),
      0,
    );
  const width = 2 * normalHalfWidth(BACKTEST_LEVEL);
  const normal = lossOf(
    (probability, at) => mean[at] + (normalQuantile(probability) * (upper[0][at] - lower[0][at])) / width,
  );
  return normal < CLEARLY_BETTER * lossOf((probability, at) => quantileOfSales(sales, mean[at], probability))
    ? undefined
    : sales;
}

function quantileOfSales({ sizes, mean: usual, whole }: Sales, mean: number, probability: number): number {
  const chance = Math.min(1, mean / usual);
  if (probability <= 1 - chance) return 0;
  const size = quantileOf(sizes, 1 - (1 - probability) / chance) * Math.max(1, mean / usual);
  return whole ? Math.round(size) : size;
}

export function salesForecast(sales: Sales, mean: Float64Array, levels: readonly number[]): Forecast {
  const bounds = (sign: number): Float64Array[] =>
    levels.map((level) => mean.map((value) => quantileOfSales(sales, value, 0.5 + (sign * level) / 200)));
  return holdingMean({ mean, lower: bounds(-1), upper: bounds(1) }, levels, sales.whole);
}
