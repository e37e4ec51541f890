import { meanOf } from "../../numeric/summaries.js";
import { floorFor } from "../auto/sign.js";
import type { Design } from "../boosted/design.js";
import { screenCovariates } from "../covariates/screen.js";
import type { History, ModelOptions } from "../model.js";
import { compact } from "../profile/profile.js";
import { fitSpread } from "./distribution.js";
import { accuracyOf, type HeldForecast, type Holdout, holdoutOf, independentWindows } from "./holdout.js";
import type { Evidence, Lesson } from "./lesson.js";
import { type Gain, judgeOf } from "./loss.js";
import type { OwnMember } from "./member.js";
import { applyMix, fitMix, type Mix, TREES_ALONE } from "./mix.js";
import { ownForecasts } from "./own-forecasts.js";
import { persistenceOf } from "./persistence.js";
import { type CovariateEvidence, chooseTrees, finalTrees, type Trial } from "./trials.js";

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The share of zeros from which a job is of slow sellers. */
const MANY_ZEROS = 0.3;
/** Covariates that passed the screen stay in the own member unless they raise its error by this share. */
const TOLERANCE = 0.01;
/** Own members cost more than trees, and must lower the error by this share to be fitted. */
const WORTH_FITTING = 0.002;
/** A search for each series must lower it by this much more for each second that it would take, up to a limit. */
const [WORTH_A_SECOND, MOST_GIVEN_UP] = [0.0002, 0.008];
/**
 * Intervals that are calibrated on fewer independent windows were off by up to a factor of two on random walks. There the
 * trees must lower the own member's error by so many standard errors, or it forecasts alone.
 */
const [FEW_WINDOWS, NEEDED_ERRORS] = [30, 2];
/** Fewer series cannot show that a light member will do. */
const FEWEST_TO_RACE = 50;
/** Own members are not tried without covariates that matter this much to the trees, if with them they err at most this much more. */
const [PLAIN_GAIN, NEARLY_AS_GOOD] = [0.05, 1.25];
/** Own members drop out after a first heat if they err this much more than the trees, and a small share of them harms the trees. */
const [CLEARLY_WORSE, SMALL_SHARE] = [1.05, 0.25];

export function compareMembers(
  histories: readonly History[],
  design: Design,
  wantsTrees: boolean,
  options: ModelOptions,
  member: OwnMember,
): Pick<Lesson, "ownCovariates" | "evidence" | "trees" | "holdout"> {
  const holdout = holdoutOf(histories, options.horizon);
  const squared = zeroShare(histories) >= MANY_ZEROS;
  const screened = design.covariates.length > 0 ? screenCovariates(histories, design.covariates) : [];
  const trial = wantsTrees ? chooseTrees(holdout, design, screened, squared) : undefined;
  const isBeaten = trial && ((own: HeldForecast): boolean => addsNothing(own, trial.forecast, holdout, squared));
  const entryWith = (covariates: readonly string[]): Entry => ({
    covariates,
    own: ownForecasts(holdout, member, { fit: member.full ?? member.quick, covariates, isBeaten }, options),
  });
  const owns = member.full && (trial || screened.length > 0) ? [entryWith(screened)] : [];
  if (screened.length > 0 && owns.length > 0 && !(trial && isWellServed(owns[0], trial, holdout, squared)))
    owns.unshift(entryWith([]));
  const price = priceOfSearch(histories, member, options);
  const lights = Object.entries((trial && price > WORTH_FITTING && member.light) || {}).map(([light, fit]) => ({
    light,
    covariates: [],
    own: ownForecasts(holdout, member, { fit, covariates: [] }, options),
  }));
  const judge = judgeOf(
    holdout,
    [...owns.map(({ own }) => own.centres), ...(trial ? [trial.forecast.centres] : [])],
    squared,
  );
  const lossOf = (forecast?: HeldForecast): number | undefined =>
    forecast && (compact(judge.lossOf(forecast.centres)) || undefined);

  const blended = (entry: Entry): Blend => {
    const mix = trial && fitMix(trial.forecast, entry.own, holdout, judge);
    const { centres } = trial && mix ? applyMix(mix, trial.forecast, entry.own) : entry.own;
    return { ...entry, mix, loss: judge.lossOf(centres) };
  };
  const [first, second] = owns.map(blended);
  const searched = second && !(second.loss > (1 + TOLERANCE) * first.loss) ? second : first;
  const [light] = lights.map(blended).sort((a, b) => a.loss - b.loss);
  const charged = (blend: Blend): number =>
    blend.loss / (1 - (blend.light ? WORTH_FITTING : Math.max(WORTH_FITTING, price)));
  const best = light && charged(light) <= charged(searched) ? light : searched;
  const isAlone = trial && !(best && charged(best) < judge.lossOf(trial.forecast.centres) && best.mix?.weight !== 1);
  const [plain, regressed] = [false, true].map(
    (has) => owns.find(({ covariates }) => covariates.length > 0 === has)?.own,
  );
  const errors = {
    own: lossOf(plain),
    ownWithCovariates: lossOf(regressed),
    light: lossOf(light?.own),
    trees: lossOf(trial?.forecast),
  };
  const evidence: Evidence = {
    series: histories.length,
    windows: holdout.windows.length,
    squared,
    errors: { ...errors, blend: isAlone ? errors.trees : trial && compact(best.loss) },
    screened,
    gains: design.covariates.length > 0 ? trial?.evidence : undefined,
  };
  const chosen: Partial<Blend> = (!isAlone && best) || {};
  const forecast = trial && applyMix(chosen.mix ?? TREES_ALONE, trial.forecast, chosen.own);
  // The trees' windows count, for the own members may have been tried on only a few of a large job's series.
  const needsProof =
    trial && design.covariates.length === 0 && independentWindows(holdout, trial.forecast) < FEW_WINDOWS;
  if (!forecast || (needsProof && plain && !isProven(judge.gainOf(forecast.centres, plain.centres))))
    return { ownCovariates: chosen.covariates ?? [], evidence };
  return {
    ownCovariates: chosen.covariates ?? [],
    evidence,
    holdout: accuracyOf(holdout, forecast),
    trees: learntTrees(holdout, trial, { ...chosen, forecast }, squared, options),
  };
}

function isProven({ share, error }: Gain): boolean {
  return share > NEEDED_ERRORS * error;
}

/** An own member's forecasts of the holdout. */
interface Entry {
  readonly light?: string;
  readonly covariates: readonly string[];
  readonly own: HeldForecast;
}

/** The same beside the trees, if there are any. */
interface Blend extends Entry {
  readonly mix?: Mix;
  readonly loss: number;
}

function addsNothing(own: HeldForecast, trees: HeldForecast, holdout: Holdout, squared: boolean): boolean {
  const { lossOf } = judgeOf(holdout, [own.centres, trees.centres], squared);
  const blend = trees.centres.map((centre, row) => centre + SMALL_SHARE * (own.centres[row] - centre));
  return lossOf(own.centres) > CLEARLY_WORSE * lossOf(trees.centres) && lossOf(blend) > lossOf(trees.centres);
}

function isWellServed(
  { covariates, own }: Entry,
  trial: Trial & { evidence: CovariateEvidence },
  holdout: Holdout,
  squared: boolean,
): boolean {
  const { lossOf } = judgeOf(holdout, [own.centres, trial.forecast.centres], squared);
  return (
    covariates.some((name) => trial.evidence.each[name] > PLAIN_GAIN) &&
    lossOf(own.centres) < NEARLY_AS_GOOD * lossOf(trial.forecast.centres)
  );
}

/** The share of the error that is worth giving up to spare every series its search. */
function priceOfSearch(histories: readonly History[], member: OwnMember, { jobSeries = 1 }: ModelOptions): number {
  if (histories.length < FEWEST_TO_RACE) return 0;
  const seconds = (jobSeries * meanOf(histories.map(member.cost))) / 1000;
  return Math.min(MOST_GIVEN_UP, WORTH_A_SECOND * seconds);
}

function learntTrees(
  holdout: Holdout,
  trial: Trial,
  { mix = TREES_ALONE, light, forecast }: Partial<Blend> & { readonly forecast: HeldForecast },
  squared: boolean,
  options: ModelOptions,
): Lesson["trees"] {
  const supports = holdout.series.map(({ history }) => floorFor(history.values, options.allowNegative));
  const spread = fitSpread(holdout, forecast, supports, independentWindows(holdout, forecast), squared);
  if (spread.shapes.length === 0) return undefined;
  // Trees with no weight only give sizes, and the trial's do for that.
  return {
    horizon: holdout.horizon,
    mix,
    light,
    spread,
    persistence: persistenceOf(holdout, forecast),
    learner: mix.weight === 0 ? trial.learner : finalTrees(holdout, trial, squared),
  };
}

function zeroShare(histories: readonly History[]): number {
  let [zeros, points] = [0, 0];
  for (const { values } of histories) {
    // Zeros before a series has started say nothing of how it sells.
    const start = Math.max(
      0,
      values.findIndex((value) => value !== 0),
    );
    for (let at = start; at < values.length; at++) zeros += Number(values[at] === 0);
    points += values.length - start;
  }
  return zeros / points;
}
