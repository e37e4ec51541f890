/**
 * The distribution of a slow seller: nothing, or else a sale of one of the sizes seen. The chance of a sale is whatever
 * gives the forecast mean. A normal law would put the median at that mean, where it is mostly zero.
 */
import { meanOf, quantileOf } from "../../numeric/summaries.js";
import type { Forecast, History } from "../model.js";
import { compact } from "../profile/profile.js";

export interface Sales {
  /** Evenly spaced quantiles of the values above zero, from the least to the greatest. */
  readonly sizes: readonly number[];
  readonly mean: number;
  readonly whole: boolean;
}

const LATEST_SALES = 200;
const STORED_SIZES = 21;

/** Of a history with at least one value above zero. */
export function salesOf({ values }: Pick<History, "values">): Sales {
  const sold = values
    .filter((value) => value > 0)
    .slice(-LATEST_SALES)
    .sort();
  const count = Math.min(STORED_SIZES, sold.length);
  const sizes = Array.from({ length: count }, (_, at) => compact(quantileOf(sold, at / Math.max(1, count - 1))));
  return { sizes, mean: compact(meanOf(sold)), whole: sold.every(Number.isInteger) };
}

export function quantileOfSales({ sizes, mean: usual, whole }: Sales, mean: number, probability: number): number {
  const chance = Math.min(1, mean / usual);
  if (probability <= 1 - chance) return 0;
  const size = quantileOf(sizes, 1 - (1 - probability) / chance) * Math.max(1, mean / usual);
  return whole ? Math.round(size) : size;
}

export function salesForecast(sales: Sales, mean: Float64Array, levels: readonly number[]): Forecast {
  const bounds = (sign: number): Float64Array[] =>
    levels.map((level) => mean.map((value) => quantileOfSales(sales, value, 0.5 + (sign * level) / 200)));
  return { mean, lower: bounds(-1), upper: bounds(1) };
}
