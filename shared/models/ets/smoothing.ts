/** Simple exponential smoothing by a grid over α, for where the full search would cost more than it gains. */
import type { Fit, History } from "../model.js";
import type { EtsModel } from "./stored.js";

/** Neighbours differ by well under 1% in their errors. */
const ALPHAS = [0.0001, 0.005, 0.012, 0.025, 0.05, 0.09, 0.15, 0.24, 0.36, 0.52, 0.72, 0.9999];
/** Older points no longer change the choice. */
const LATEST_POINTS = 1000;

export function fitSmoothing({ values, missing = [] }: History): Fit<EtsModel> {
  const observed = missing.length > 0 && missing.length < values.length - 2 ? values.slice() : values;
  if (observed !== values) for (const at of missing) observed[at] = Number.NaN;
  const latest = observed.subarray(-Math.max(LATEST_POINTS, missing.length + 3));
  const { alpha, level, squares, count } = ALPHAS.map((alpha) => smooth(latest, alpha)).reduce((best, run) =>
    run.squares < best.squares ? run : best,
  );
  const deviance = count * Math.log(squares || Number.MIN_VALUE);
  return {
    model: {
      family: "ets",
      model: "ETS(A,N,N)",
      form: { error: "A", trend: "N", season: "N" },
      coef: { alpha },
      states: { level },
      sigma2: squares / Math.max(1, count - 1),
      loglik: -deviance / 2,
      aicc: deviance + (6 * count) / Math.max(1, count - 4),
    },
    warnings: [],
    fitted() {
      const fitted = values.slice();
      smooth(observed, alpha, fitted);
      return fitted;
    },
  };
}

/** The level is a running mean until that would move it less than α does, so it needs no start. */
function smooth(
  values: Float64Array,
  alpha: number,
  fitted?: Float64Array,
): { alpha: number; level: number; squares: number; count: number } {
  let [level, squares, seen] = [0, 0, 0];
  for (let at = 0; at < values.length; at++) {
    if (fitted && seen > 0) fitted[at] = level;
    const error = values[at] - level;
    if (Number.isNaN(error)) continue;
    if (seen > 0) squares += error * error;
    seen++;
    level += (alpha * seen < 1 ? 1 / seen : alpha) * error;
  }
  return { alpha, level, squares, count: seen - 1 };
}
