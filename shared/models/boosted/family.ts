/** Gradient-boosted trees by themselves. */
import { FitError } from "../../base/errors.js";
import { blendPredictor } from "../auto/blend.js";
import { fitStandIn } from "../auto/light.js";
import type { ModelFamily } from "../model.js";
import { assign, pooledFit } from "../pool/fit.js";
import { learn } from "../pool/learn.js";
import type { Lesson } from "../pool/lesson.js";
import { fitOwnOrNaive, type OwnMember } from "../pool/member.js";
import { pooledPredictor } from "../pool/predictor.js";

const MEMBER: OwnMember = { cost: () => 1, quick: fitStandIn };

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
    return pooledFit(history, assignment, fitOwnOrNaive(fitStandIn, assignment.own, options), options);
  },
  simpler: () => "auto",
};
