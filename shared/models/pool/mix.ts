/** How the trees' forecast and a series' own are put together. */
import { power } from "../../numeric/power.js";
import { medianOf } from "../../numeric/summaries.js";
import { compact } from "../profile/profile.js";
import { type HeldForecast, type Holdout, independentWindows, spanOf } from "./holdout.js";
import type { Judge } from "./loss.js";

/** Plain JSON. With r the own member's size over the trees', as a multiple of `usualRatio`: */
export interface Mix {
  /** The trees' share of the centre where r is 1. Its odds are multiplied by r to the power `tilt`. */
  readonly weight: number;
  readonly tilt: number;
  /** The size is the trees' times r to this power. */
  readonly ownSize: number;
  readonly usualRatio: number;
}

export const TREES_ALONE: Mix = { weight: 1, tilt: 0, ownSize: 0, usualRatio: 1 };

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
const WEIGHTS = [0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1];
const TILTS = [0, 1, 2];
const SIZE_POWERS = [0, 0.25, 0.5, 0.75, 1];
/** Series share their shocks, so no holdout is worth more independent windows than this. */
const MOST_EVIDENCE = 200;
const EVIDENCE_PER_WINDOW = 1.5;
/** An even blend counts as much as a holdout of this many horizons. */
const EVEN_SPAN = 1;
/** A member with less weight than this is left out. */
const LEAST_WEIGHT = 0.05;
const RATIO_LIMIT = 100;
/** This share of the gap between the members joins the size. */
const DISAGREEMENT = 0.25;

function ratioOf(ownSize: number, treeSize: number, usualRatio: number): number {
  return Math.max(1 / RATIO_LIMIT, Math.min(RATIO_LIMIT, ownSize / treeSize / usualRatio));
}

/** The centres of applyMix, for one of TILTS, written over `centres`. */
function blendedCentres(
  { weight, tilt, usualRatio }: Mix,
  trees: HeldForecast,
  own: HeldForecast,
  centres: Float64Array,
): Float64Array {
  for (let row = 0; row < centres.length; row++) {
    const ratio = ratioOf(own.sizes[row], trees.sizes[row], usualRatio);
    const odds = weight * (tilt === 0 ? 1 : tilt === 1 ? ratio : ratio * ratio);
    centres[row] = own.centres[row] + (odds / (odds + 1 - weight)) * (trees.centres[row] - own.centres[row]);
  }
  return centres;
}

/** Where the trees have no forecast there is none. */
export function applyMix(
  { weight, tilt, ownSize, usualRatio }: Mix,
  trees: HeldForecast,
  own?: HeldForecast,
): HeldForecast {
  if (!own) return trees;
  const [centres, sizes] = [new Float64Array(trees.centres.length), new Float64Array(trees.centres.length)];
  for (let row = 0; row < centres.length; row++) {
    const ratio = ratioOf(own.sizes[row], trees.sizes[row], usualRatio);
    const odds = weight * power(ratio, tilt);
    const share = odds / (odds + 1 - weight);
    const gap = trees.centres[row] - own.centres[row];
    centres[row] = own.centres[row] + share * gap;
    const size = trees.sizes[row] * power(ratio, ownSize);
    const doubt = (DISAGREEMENT * 4 * share * (1 - share) * gap) / size;
    sizes[row] = size * Math.sqrt(1 + doubt * doubt);
  }
  return { centres, sizes };
}

/**
 * Each setting is a mean over a grid, weighted by the likelihood of the held-out errors, so weak evidence gives an even
 * blend. So does a short holdout, however many series it has, since one period may happen to suit one member.
 */
export function fitMix(trees: HeldForecast, own: HeldForecast, holdout: Holdout, judge: Judge): Mix {
  const ratios = own.sizes.map((size, row) => size / trees.sizes[row]).filter((ratio) => ratio > 0);
  const usualRatio = ratios.length > 0 ? compact(medianOf(ratios)) : 1;
  const evidence = Math.min(MOST_EVIDENCE, EVIDENCE_PER_WINDOW * independentWindows(holdout, own));
  const blends = WEIGHTS.flatMap((weight) => TILTS.map((tilt) => ({ weight, tilt, ownSize: 0, usualRatio })));
  const centres = new Float64Array(holdout.actual.length);
  const chances = likelihoods(
    blends.map((mix) => Math.log(judge.lossOf(blendedCentres(mix, trees, own, centres)))),
    evidence,
  );
  const earned = blends.reduce((sum, mix, at) => sum + chances[at] * mix.weight, 0);
  const span = spanOf(holdout);
  const weight = (span * earned + EVEN_SPAN / 2) / (span + EVEN_SPAN);
  const tilt = blends.reduce((sum, mix, at) => sum + chances[at] * mix.tilt, 0);
  const blend = {
    weight: weight < LEAST_WEIGHT ? 0 : weight > 1 - LEAST_WEIGHT ? 1 : compact(weight),
    tilt: compact(tilt),
    usualRatio,
  };
  const sizeChances = likelihoods(
    SIZE_POWERS.map((ownSize) => sizeLoss(applyMix({ ...blend, ownSize }, trees, own), holdout.actual, judge)),
    evidence,
  );
  return { ...blend, ownSize: compact(SIZE_POWERS.reduce((sum, exponent, at) => sum + sizeChances[at] * exponent, 0)) };
}

/** From the mean negative log-likelihood of each choice. */
function likelihoods(losses: readonly number[], evidence: number): number[] {
  const least = Math.min(...losses);
  const shares = losses.map((loss) => (loss > least ? Math.exp(evidence * (least - loss)) : 1));
  const total = shares.reduce((sum, share) => sum + share);
  return shares.map((share) => share / total);
}

/** The negative log-likelihood of errors whose square roots are exponential about the best multiple of the sizes' roots. */
function sizeLoss({ centres, sizes }: HeldForecast, actual: Float64Array, { weights }: Judge): number {
  let [roots, logs, count] = [0, 0, 0];
  for (let row = 0; row < actual.length; row++) {
    if (weights[row] === 0) continue;
    roots += Math.sqrt(Math.abs(actual[row] - centres[row]) / sizes[row]);
    logs += Math.log(sizes[row]);
    count++;
  }
  return 2 * Math.log(roots / count) + logs / count;
}
