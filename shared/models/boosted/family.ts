/** Gradient-boosted trees by themselves. */
import { FitError } from "../../base/errors.js";
import { type BlendModel, blendPredictor } from "../auto/blend.js";
import { fitCandidate } from "../auto/candidate.js";
import { SES } from "../auto/candidates.js";
import { floorFor } from "../auto/sign.js";
import type { Fit, History, ModelFamily, ModelOptions } from "../model.js";
import { assign, pooledFit } from "../pool/fit.js";
import { learn } from "../pool/learn.js";
import type { Lesson } from "../pool/lesson.js";
import { fitOwnOrNaive, type OwnMember } from "../pool/member.js";
import { pooledPredictor } from "../pool/predictor.js";

const MEMBER: OwnMember = { cost: () => 1, quick: fitQuickly };
/** In cycles. */
const HALF_LIFE = 6;

export const boostedFamily: ModelFamily<"boosted"> = {
  name: "boosted",
  summary: "gradient-boosted trees, learnt from all the series",
  options: ["crossSeries", "holidays", "country", "allowNegative"],
  cost: { plain: [1, 0.001], seasonal: [1, 0.001] },
  takesCovariates: true,
  guards: "all",
  predictors: { pooled: pooledPredictor, blend: blendPredictor },
  learn: (sample, options) => learn(sample, options, MEMBER),
  fit(history, options) {
    const assignment = assign(
      history,
      options.shared === undefined ? learn([history], options, MEMBER) : (options.shared as Lesson | null),
    );
    if (!assignment.trees)
      throw new FitError("too-little-to-learn", "too few points at this series' step to learn trees from");
    return pooledFit(history, assignment, fitOwnOrNaive(fitQuickly, assignment.own, options), options);
  },
  simpler: () => "auto",
};

/** What a line forecasts from when the shared trees are absent: a seasonal pattern, and exponential smoothing. */
export function fitQuickly(history: History, { allowNegative }: ModelOptions): Fit<BlendModel> {
  const period = history.seasons.findLast((season) => 2 * season < history.values.length);
  const { name, adjusted, fitted } = fitCandidate(
    { cycle: period ? { period, halfLife: HALF_LIFE } : undefined, model: SES },
    history,
  );
  const floor = floorFor(history.values, allowNegative);
  const members = [{ model: name, weight: 1, ...adjusted }];
  return {
    model: { family: "blend", model: name, reason: "a stand-in for the trees", ...floor, width: 1, members },
    warnings: [],
    fitted,
  };
}
