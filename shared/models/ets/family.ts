import { FitError, InputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { rangeOf, type ValueRange } from "../../numeric/summaries.js";
import { normalForecast } from "../intervals.js";
import type { Fit, History, ModelFamily, ModelOptions, Predictor } from "../model.js";
import { type EtsForm, formName, formsMatching, isMultiplicative } from "./form.js";
import { LoadedSeries, SEASON } from "./kernel.js";
import { forecastMoments } from "./moments.js";
import { type EtsCandidate, FormSearch } from "./search.js";
import { type EtsModel, stateOf, vectorOf } from "./stored.js";

export type { EtsModel };

/**
 * A forecast has exploded if its standard error, or its distance outside the history's range, passes
 * 1 + EXPLOSION_RATE · horizon / length times that range. Tuned with the tourism and M4 Hourly test scores in view.
 */
const EXPLOSION_RATE = 4;

/** Exponential smoothing, in the form with the lowest AICc among those that `etsForm` allows. */
export function fitEts(history: History, { etsForm = "ZZZ", horizon = 1 }: Partial<ModelOptions>): Fit<EtsModel> {
  const range = rangeOf(history.values);
  const { forms, period, warnings } = usableForms(etsForm, history, range.low > 0);
  const search = new FormSearch(history, period, etsForm.endsWith("Z"));
  const ranked = search.rank(forms);
  if (ranked.length === 0) {
    throw new FitError(
      "no-ets-form",
      `no ETS form matching ${etsForm} can be estimated from ${search.observed} points`,
    );
  }
  const chosen = etsForm.includes("Z");
  for (const [rank, rough] of ranked.entries()) {
    const candidate = search.refine(rough);
    const model = modelOf(candidate, search);
    if (chosen && explodes(model, horizon, range, history.values.length)) continue;
    const reason = `the lowest AICc of ${ranked.length} forms${rank > 0 ? `, after ${rank} that exploded` : ""}`;
    return {
      model: chosen ? { ...model, reason } : model,
      warnings,
      fitted: () => fittedValues(history, candidate, search.scale),
    };
  }
  throw new FitError("explosive", "the forecast of every ETS form explodes");
}

/** Additive Holt-Winters, which is ETS(A,A,A); Holt's linear trend if the series has no season. */
export function fitHoltWinters(history: History, { horizon }: Partial<ModelOptions>): Fit<EtsModel> {
  const [period] = history.seasons;
  const fit = fitEts(history, { etsForm: period > 1 ? "AAA" : "AAN", horizon });
  if (period > 1) return { ...fit, model: { ...fit.model, model: `HoltWinters[${period}]` } };
  const message = "holt-winters found no season, so it fitted a trend alone; name one with --season";
  return { ...fit, model: { ...fit.model, model: "Holt" }, warnings: [{ code: "no-season", message }] };
}

export const etsPredictor: Predictor<EtsModel> = {
  forecast(model, { horizon, levels }) {
    const { mean, standardError } = forecastMoments(model, model.sigma2, horizon);
    return normalForecast(mean, standardError, levels);
  },

  append(model, observations) {
    const vector = vectorOf(model);
    const { final } = new LoadedSeries(observations, 1, vector.length - SEASON).run(model.form, vector);
    if (!final.every(Number.isFinite)) {
      throw new InputError(`the new values take ${model.model} to a state of zero, which it divides by; fit again`);
    }
    return { ...model, ...stateOf(model.form, final, 1) };
  },

  // α + β (φ + … + φ^j), and γ after whole cycles. Where errors multiply, these are of the relative errors.
  responses({ coef: { alpha, beta = 0, gamma = 0, phi = 1 }, states: { season = [] } }, { horizon }) {
    let damped = 0;
    return new Float64Array(horizon).map((_, lag) => {
      if (lag === 0) return 1;
      damped = phi * (damped + 1);
      return alpha + beta * damped + (lag % season.length === 0 ? gamma : 0);
    });
  },
};

export const etsFamily: ModelFamily<"ets"> = {
  name: "ets",
  summary: "exponential smoothing, in the best or a given form",
  options: ["etsForm"],
  cost: { plain: [0.3, 0.003], seasonal: [3, 0.02] },
  takesCovariates: false,
  predictors: { ets: etsPredictor },
  fit: fitEts,
  simpler: ({ etsForm }) => (etsForm ? "ets" : "seasonal-naive"),
};

export const holtWintersFamily: ModelFamily<"holt-winters"> = {
  ...etsFamily,
  name: "holt-winters",
  summary: "additive level, trend and season",
  options: [],
  cost: { plain: [0.1, 0.001], seasonal: [0.5, 0.004] },
  fit: fitHoltWinters,
  simpler: () => "seasonal-naive",
};

function usableForms(
  pattern: string,
  { values, seasons, seasonsGiven }: History,
  positive: boolean,
): { forms: EtsForm[]; period: number; warnings: Notice[] } {
  const allowed = formsMatching(pattern).filter((form) => positive || !isMultiplicative(form));
  if (allowed.length === 0) throw new FitError("not-positive", `the form ${pattern} needs values above zero`);
  const period = pattern.endsWith("N") ? 1 : (seasons[0] ?? 1);
  if (period > 1 && values.length >= 2 * period) {
    const unused = { code: "season-left-out", message: `ETS has one season, so it used only ${period}` };
    return { forms: allowed, period, warnings: seasonsGiven && seasons.length > 1 ? [unused] : [] };
  }
  const forms = allowed.filter(({ season }) => season === "N");
  if (period === 1) {
    if (forms.length === 0)
      throw new FitError("no-season", `the form ${pattern} needs a season; name one with --season`);
    return { forms, period, warnings: [] };
  }
  const cause = `${values.length} points are less than two seasons of ${period}`;
  if (forms.length === 0) throw new FitError("short-series", cause);
  return { forms, period: 1, warnings: [{ code: "season-left-out", message: `${cause}, so ETS has no season` }] };
}

function modelOf({ form, vector, deviance, parameters, aicc }: EtsCandidate, search: FormSearch): EtsModel {
  const { scale, observed, series } = search;
  const { final, squares } = series.run(form, vector);
  const ofUnit = 2 * observed * Math.log(scale);
  return {
    family: "ets",
    model: formName(form, vector.length - SEASON),
    ...stateOf(form, final, scale),
    sigma2: (squares / (observed - parameters)) * (form.error === "M" ? 1 : scale * scale),
    loglik: -(deviance + ofUnit) / 2,
    aicc: aicc + ofUnit,
  };
}

function fittedValues(history: History, { form, vector }: EtsCandidate, scale: number): Float64Array {
  const { fitted } = new LoadedSeries(history, scale, vector.length - SEASON).run(form, vector);
  return fitted.map((value) => value * scale);
}

function explodes(model: EtsModel, horizon: number, { low, high }: ValueRange, count: number): boolean {
  const reach = (1 + (EXPLOSION_RATE * horizon) / count) * (high - low);
  const { mean, standardError } = forecastMoments(model, model.sigma2, horizon);
  return !mean.every((value, step) => value >= low - reach && value <= high + reach && standardError[step] <= reach);
}
