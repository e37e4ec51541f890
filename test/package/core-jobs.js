/** Calls every function of longcast/core, and leaves the results in `globalThis.results`, as JSON. */
import { backtest, evaluate, forecast, InputError, join, predict, reconcile, reconcileBase } from "longcast/core";

// Whole-number arithmetic, so that the inputs are the same in any engine.
let seed = 1;
const noise = () => {
  seed = (seed * 48271) % 2147483647;
  return seed % 17;
};
const price = Array.from({ length: 914 }, () => 2 + (noise() % 3));
const values = price.slice(0, 900).map((paid, day) => 100 + 9 * (day % 7) - 12 * paid + noise());
const times = values.map((_, day) => new Date(Date.UTC(2021, 0, 1 + day)));
const models = [
  "auto",
  "boosted",
  "darima",
  "arima",
  "ets",
  "holt-winters",
  "theta",
  "croston",
  "seasonal-naive",
  "naive",
];
const options = { horizon: 14, quantiles: [0.9], paths: 2, cumulative: true };
const future = { price: price.slice(900) };
const priced = forecast(
  { values, times, covariates: { price: price.slice(0, 900) } },
  { horizon: 14, future, explain: true },
);
const hierarchy = { pairs: ["a", "b"].map((id) => ["all", id]) };
const bottom = ["a", "b"].map((id, at) => ({ id, values: values.slice(100 * at, 100 * at + 100) }));
const base = ["all", "a", "b"].map((id, at) => ({ id, mean: [10 - at] }));

let refusal;
try {
  forecast([1, 2], { horizon: 0 });
} catch (error) {
  refusal = error instanceof InputError && error.message;
}

globalThis.results = JSON.stringify({
  ...Object.fromEntries(models.map((model) => [model, forecast({ values, times }, { ...options, model })])),
  priced,
  predicted: predict(priced.model, { horizon: 3, future }),
  scores: evaluate([1, 2], { actual: [2, 2], train: values }),
  backtest: backtest(values, { horizon: 7, model: ["ets"] }),
  reconciled: reconcile(bottom, { hierarchy, horizon: 3, model: "ets" }),
  given: reconcileBase(base, { hierarchy, method: "ols" }),
  matches: join(values, { minLength: 20, threshold: 0.9, top: 5 }),
  refusal,
});
