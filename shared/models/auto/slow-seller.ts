/** Whether a slow seller's bounds should come from the sizes of its sales, or from its members. */
import { normalHalfWidth, normalQuantile } from "../../numeric/normal.js";
import { quantileOfSales, type Sales, salesOf } from "../croston/sales.js";
import type { Forecast, History } from "../model.js";
import { BACKTEST_LEVEL } from "./backtest.js";

/** With fewer runs of sales, the zeros may only be the time before a launch. */
const FEWEST_BURSTS = 3;
const JUDGED = [0.1, 0.3, 0.5, 0.7, 0.9];
/** The members' own bounds are kept if their loss is below this share, as it is where zeros come at set times. */
const CLEARLY_BETTER = 0.85;

/** Undefined if the blend's backtest, with bounds at BACKTEST_LEVEL, is better as it stands. */
export function fitSales(history: History, backtest: Forecast, actual: Float64Array): Sales | undefined {
  const { values } = history;
  if (values.filter((value, at) => value > 0 && !(values[at - 1] > 0)).length < FEWEST_BURSTS) return undefined;
  const sales = salesOf(history);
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
