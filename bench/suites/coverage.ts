/**
 * Why DARIMA's intervals cover less than 95% in its paper's daily simulation. The same subseries are fitted by Longcast
 * and by R's auto.arima, and both sets of fits go through the paper's equations, with no repair of any kind.
 */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../shared/base/random.js";
import { coverage } from "../../shared/evaluate/measures.js";
import type { ArimaEquation } from "../../shared/models/arima/equation.js";
import { averageForms, toLinearForm } from "../../shared/models/darima/linear-form.js";
import { fitPiece, isFitted } from "../../shared/models/darima/piece.js";
import { darimaPredictor } from "../../shared/models/darima/predictor.js";
import { fitModel, planPieces } from "../../shared/models/dispatch.js";
import type { Forecast } from "../../shared/models/model.js";
import { meanOf } from "../../shared/numeric/summaries.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";
import { simulateSeasonalArima } from "../support/simulate.js";

const [SEASON, LENGTH, HORIZON, ORDER] = [7, 8000, 100, 2000];
const OPTIONS = { model: "darima", horizon: HORIZON, subseries: 21 };

interface SubseriesFit {
  readonly start: number;
  readonly length: number;
  readonly arima: ArimaEquation;
}

/** Weights of length over variance, and a variance that is their harmonic mean. */
function byThePaper(values: Float64Array, fits: readonly SubseriesFit[]): Forecast {
  const precisions = fits.map(({ length, arima }) => length / arima.sigma2);
  const total = precisions.reduce((sum, precision) => sum + precision);
  const { ar, intercept, slope } = averageForms(
    precisions.map((precision) => precision / total),
    (at) => toLinearForm(fits[at].arima, ORDER, fits[at].start, 0),
  );
  const sigma2 = fits.reduce((sum, { length }) => sum + length, 0) / total;
  const model = {
    season: SEASON,
    sigma2,
    intercept,
    slope,
    length: LENGTH,
    ar: [...ar],
    recent: [...values.subarray(-ORDER)],
  };
  return darimaPredictor.forecast({ family: "darima", model: "", ...model }, { horizon: HORIZON, levels: [95] });
}

const differencesOf = ({ arima }: SubseriesFit): string => `${arima.order[1]},${arima.seasonal[1]}`;

export function run({ quick, scratch, report }: Bench): void {
  const random = seededRandom(SEASON);
  const rows = Array.from({ length: quick ? 1 : 40 }, () => {
    const whole = simulateSeasonalArima(random, SEASON, LENGTH + HORIZON);
    const history = { values: whole.subarray(0, LENGTH), seasons: [SEASON] };
    const pieces = planPieces(history, OPTIONS)?.pieces ?? [];
    const file = join(scratch, "subseries.json");
    writeFileSync(file, JSON.stringify(pieces.map(({ values }) => [...values])));
    const theirs = runPeer<Omit<ArimaEquation, "season">[]>("subseries_fits.R", [file, String(SEASON)]).map(
      (fit, at) => ({
        start: pieces[at].start,
        length: pieces[at].values.length,
        arima: { ...fit, coef: { ...fit.coef }, season: SEASON },
      }),
    );
    const ours = pieces.map((piece) => fitPiece(piece, OPTIONS)).filter(isFitted);
    const covered = ({ lower, upper }: Forecast): number => coverage(whole.subarray(LENGTH), lower[0], upper[0]) ?? 0;
    return {
      r: covered(byThePaper(history.values, theirs)),
      own: covered(byThePaper(history.values, ours)),
      shipped: covered(fitModel(history, OPTIONS).forecast),
      sameDifferences: meanOf(
        ours.map((fit) =>
          Number(theirs.some((other) => other.start === fit.start && differencesOf(other) === differencesOf(fit))),
        ),
      ),
      agree: new Set(theirs.map(differencesOf)).size === 1,
    };
  });
  const mean = (part: "r" | "own" | "shipped" | "sameDifferences", some = rows): number =>
    meanOf(some.map((row) => row[part]));
  report(`${rows.length} daily series, 95% coverage: R's fits by the paper's equations`, mean("r"));
  report("  Longcast's fits by the same", mean("own"));
  report("  --model darima", mean("shipped"), { atLeast: mean("r") - 0.03 });
  report("Subseries with R's differences", mean("sameDifferences"));
  for (const agree of [true, false]) {
    const some = rows.filter((row) => row.agree === agree);
    report(`Series whose subseries ${agree ? "agree" : "disagree"} on differences in R`, some.length);
    report("  coverage of R's fits", mean("r", some));
    report("  coverage of --model darima", mean("shipped", some));
  }
}
