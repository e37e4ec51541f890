/** The trees on the holdout: learnt without it, with each set of covariates that is worth a try. */

import { seededRandom } from "../../base/random.js";
import { positionsWhere } from "../../numeric/summaries.js";
import { type Design, withCovariates } from "../boosted/design.js";
import {
  drawExamples,
  type ExampleRows,
  haveFewPoints,
  launchExamples,
  type TrainingRows,
  targetOf,
} from "../boosted/examples.js";
import { applyLearner, fitLearner, type Learner } from "../boosted/learner.js";
import { type Track, trackOf } from "../boosted/track.js";
import type { History } from "../model.js";
import { compact } from "../profile/profile.js";
import { type HeldForecast, type Holdout, withoutOverlaps } from "./holdout.js";
import { type Gain, judgeOf } from "./loss.js";

export interface Trial {
  readonly learner: Learner;
  readonly forecast: HeldForecast;
}

/** By how much the trees' held-out error rose, as a share, without a covariate's true values, or without any covariate. */
export interface CovariateEvidence {
  readonly each: Readonly<Record<string, number>>;
  readonly all?: number;
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The features overlap so much that showing each tree more of them cost time and gained nothing. */
const TRIAL = { rows: 40_000, features: 16, trees: 160, learningRate: 0.12 };
const FINAL = { rows: 100_000, features: 24, learningRate: 0.08, longer: 1.5 };
/** A holdout can stop the trial too soon. But slow sellers are mostly noise, which further trees would learn. */
const FEWEST_TREES = { absolute: 40, squared: 6 };
/** A covariate stays if scrambling it raises the error by this share, and by so many standard errors. */
const LEAST_GAIN = 0.003;
/** Trees that learn their few points by heart also lean on noise, so there a covariate must show more. */
const NEEDED_ERRORS = { many: 2, few: 2.5 };
/** Above this share, no further trial is needed to tell that the covariates help. */
const CERTAIN_GAIN = 0.05;
const FEWEST_ROWS = 30;

function tracksOf({ series }: Holdout, design: Design, change = (history: History): History => history): Track[] {
  return series.map(({ history }) => trackOf(change(history), design));
}

function heldRows({ windows }: Holdout, tracks: readonly Track[], design: Design): ExampleRows {
  return launchExamples(
    windows.map(({ series, origin, steps }) => ({ track: tracks[series], origin, steps })),
    design,
  );
}

/** The rows that have both a scale and an actual. */
function withTargets(examples: ExampleRows, actual: Float64Array): TrainingRows {
  const { features, levels, scales } = examples;
  const kept = positionsWhere(actual.length, (row) => scales[row] > 0 && !Number.isNaN(actual[row]));
  const values = new Float32Array(kept.length * features);
  for (let at = 0; at < kept.length; at++)
    values.set(examples.values.subarray(kept[at] * features, (kept[at] + 1) * features), at * features);
  const targets = new Float32Array(kept).map((row) => targetOf(actual[row], levels[row], scales[row]));
  return { ...examples, rows: kept.length, values, leads: kept.map((row) => examples.leads[row]), targets };
}

/** Undefined if there is too little to learn from or to judge by. */
function tryTrees(holdout: Holdout, design: Design, squared: boolean): Trial | undefined {
  const tracks = tracksOf(holdout, design);
  const pasts = holdout.series.map(({ actual, cut }, at) => ({ track: tracks[at], actual, end: cut }));
  const examples = drawExamples(pasts, design, holdout.horizon, TRIAL.rows);
  const held = heldRows(holdout, tracks, design);
  const judged = withTargets(held, holdout.actual);
  if (examples.rows < FEWEST_ROWS || judged.rows === 0) return undefined;
  const learner = fitLearner(design, examples, holdout.horizon, { ...TRIAL, squared }, judged);
  return { learner, forecast: applyLearner(learner, held) };
}

/** The trial with the covariates that help. Those of `screened` have shown an effect already, if perhaps a rare one. */
export function chooseTrees(
  holdout: Holdout,
  design: Design,
  screened: readonly string[],
  squared: boolean,
): (Trial & { evidence: CovariateEvidence }) | undefined {
  const full = tryTrees(holdout, design, squared);
  const names = design.covariates.map(({ name }) => name);
  if (!full || names.length === 0) return full && { ...full, evidence: { each: {} } };
  const gains = gainsOf(withoutOverlaps(holdout), full.learner, squared);
  const neededErrors = haveFewPoints(holdout.series) ? NEEDED_ERRORS.few : NEEDED_ERRORS.many;
  // A rare event may well be absent from the holdout, so a tie goes to covariates that passed the screen.
  const helps = ({ share, error }: Gain, isScreened: boolean): boolean =>
    isScreened ? share > -Math.max(LEAST_GAIN, error) : share > Math.max(LEAST_GAIN, neededErrors * error);
  const each = Object.fromEntries(names.map((name, at) => [name, compact(gains[at].share)]));
  const kept = names.filter((name, at) => helps(gains[at], screened.includes(name)));
  const chosen =
    kept.length === names.length ? full : (tryTrees(holdout, withCovariates(design, kept), squared) as Trial);
  if (kept.length === 0 || screened.some((name) => each[name] > CERTAIN_GAIN)) return { ...chosen, evidence: { each } };
  const plain = tryTrees(holdout, withCovariates(design, []), squared) as Trial;
  const all = judgeOf(holdout, [full.forecast.centres], squared).gainOf(
    chosen.forecast.centres,
    plain.forecast.centres,
  );
  const isHelped = helps(
    { ...all, error: all.error / 2 },
    kept.some((name) => screened.includes(name)),
  );
  return { ...(isHelped ? chosen : plain), evidence: { each, all: compact(all.share) } };
}

/** For each covariate, how much worse the trees do without its true values. */
function gainsOf(holdout: Holdout, learner: Learner, squared: boolean): Gain[] {
  const { design } = learner;
  const centresWith = (change?: (history: History) => History): Float64Array =>
    applyLearner(learner, heldRows(holdout, tracksOf(holdout, design, change), design)).centres;
  const centres = centresWith();
  const judge = judgeOf(holdout, [centres], squared);
  return design.covariates.map(({ name }) => judge.gainOf(centres, centresWith(scrambler(name, design))));
}

/** Turns a covariate round in time by whole cycles, which keeps its look and its daily or weekly pattern. */
function scrambler(name: string, { seasons, window }: Design): (history: History) => History {
  const { uniform } = seededRandom(1);
  const cycle = seasons.findLast((season) => season <= window) ?? 1;
  const turned = (values: Float64Array): Float64Array => {
    const span = cycle * Math.floor(values.length / cycle) || values.length;
    const shift = cycle * Math.max(1, Math.round(((0.15 + 0.3 * uniform()) * span) / cycle));
    return values.map((_, at) => values[(at + shift) % span]);
  };
  return (history) => ({
    ...history,
    covariates: history.covariates?.map((covariate) =>
      covariate.name === name ? { name, values: turned(covariate.values) } : covariate,
    ),
  });
}

/**
 * Learns again from all the points, more slowly, and for about as long as the trial found useful. Keeping the trial's
 * splits would be quicker, but it cost accuracy where the latest points differ from the rest.
 */
export function finalTrees(holdout: Holdout, { learner }: Trial, squared: boolean): Learner {
  const { design } = learner;
  const tracks = tracksOf(holdout, design);
  const pasts = holdout.series.map(({ actual }, at) => ({ track: tracks[at], actual, end: actual.length }));
  const trees = Math.max(
    squared ? FEWEST_TREES.squared : FEWEST_TREES.absolute,
    Math.round((FINAL.longer * (learner.trees.length * TRIAL.learningRate)) / FINAL.learningRate),
  );
  return fitLearner(design, drawExamples(pasts, design, holdout.horizon, FINAL.rows), holdout.horizon, {
    ...FINAL,
    trees,
    squared,
    calibrated: learner,
  });
}
