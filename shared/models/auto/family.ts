/** The automatic model: each series' own member (alone.ts), blended with trees that are learnt from the whole job. */
import { fitExactPattern } from "../baselines/pattern.js";
import { boostedFamily } from "../boosted/family.js";
import { darimaFamily, fitPiece, type PieceFit } from "../darima/family.js";
import { etsFamily } from "../ets/family.js";
import type { Fit, FitCost, History, ModelFamily, ModelOptions, PiecePlan } from "../model.js";
import { assign, pooledFit } from "../pool/fit.js";
import { learn } from "../pool/learn.js";
import type { Lesson } from "../pool/lesson.js";
import { type FitOwn, fitOwn, fitOwnOrNaive, type OwnMember } from "../pool/member.js";
import { coded } from "../stored.js";
import { combineAuto, costOfAuto, fitAuto, planAuto } from "./alone.js";
import { fitLight, fitStandIn, HALF_LIVES, leavesPattern } from "./light.js";
import type { LongCarry } from "./long.js";
import { longPredictor } from "./long-predictor.js";

/** A series that a light member does not suit gets the full search. */
const checked =
  (halfLife: number): FitOwn =>
  (history, options) => {
    const fit = fitLight(
      history,
      options,
      halfLife,
      "it did as well on a sample of the job as a search for each series",
    );
    return leavesPattern(history, fit) ? fitAuto(history, options) : fit;
  };

const LIGHT: Readonly<Record<string, FitOwn>> = {
  drifting: checked(HALF_LIVES.drifting),
  steady: checked(HALF_LIVES.steady),
};
const MEMBER: OwnMember = { full: fitAuto, cost: costOfAuto, light: LIGHT, quick: fitStandIn };
/** Measured on the benchmarks' daily and retail series. */
const COST_WITHOUT_SEARCH: FitCost = [1, 0.0025];

export const autoFamily: ModelFamily<"auto"> = {
  name: "auto",
  summary: "each series' best models and the job's trees, blended by backtests",
  options: [...darimaFamily.options, ...etsFamily.options, ...boostedFamily.options],
  cost: { plain: [10, 0.004], seasonal: [30, 0.0025] },
  costGiven: (shared) => (sparesSearch((shared as Lesson).trees) ? COST_WITHOUT_SEARCH : undefined),
  takesCovariates: true,
  guards: "all",
  pieces: { plan, fit: fitPiece, combine },
  predictors: { ...boostedFamily.predictors, "calibrated-darima": longPredictor },
  learn: (sample, options) => learn(sample, options, MEMBER),
  fit,
  simpler: () => "ets",
};

interface Carry {
  readonly long: LongCarry;
  /** Present where the series learnt by itself. */
  readonly lesson?: Lesson | null;
}

/** A series that learns by itself must do so before it is divided, which is worth the wait only from this length. */
const LONG_ENOUGH_TO_WAIT = 500_000;

function sparesSearch(trees: Lesson["trees"]): boolean {
  return trees?.mix.weight === 1 || trees?.light !== undefined;
}

function lessonFor(history: History, options: ModelOptions): Lesson | null {
  return options.shared === undefined ? learn([history], options, MEMBER) : (options.shared as Lesson | null);
}

function fit(history: History, options: ModelOptions): Fit {
  const assignment = assign(history, lessonFor(history, options));
  const { own, trees } = assignment;
  const fitted = trees
    ? fitOwnOrNaive(trees.mix.weight === 1 ? fitStandIn : (LIGHT[trees.light ?? ""] ?? fitAuto), own, options)
    : fitOwn(fitAuto, own, options);
  return pooledFit(history, assignment, fitted, options);
}

function plan(history: History, options: ModelOptions): PiecePlan<Carry> | undefined {
  const learnsAlone = options.shared === undefined;
  if (learnsAlone && history.values.length < LONG_ENOUGH_TO_WAIT) return undefined;
  const { own, trees, lesson } = assign(history, lessonFor(history, options));
  const planned = sparesSearch(trees) || fitExactPattern(own) ? undefined : planAuto(coded(own).history, options);
  return planned && { pieces: planned.pieces, carry: { long: planned.carry, ...(learnsAlone && { lesson }) } };
}

function combine(history: History, { long, lesson }: Carry, fits: readonly PieceFit[], options: ModelOptions): Fit {
  const assignment = assign(history, lesson === undefined ? (options.shared as Lesson | null) : lesson);
  const fitOf = assignment.trees ? fitOwnOrNaive : fitOwn;
  return pooledFit(
    history,
    assignment,
    fitOf((own) => combineAuto(own, long, fits, options), assignment.own, options),
    options,
  );
}
