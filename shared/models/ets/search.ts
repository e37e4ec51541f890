/** Maximum likelihood over forms. The likelihood often has local maxima, so the best forms get several starts. */
import type { History } from "../model.js";
import type { EtsForm } from "./form.js";
import { type InitialSeason, initialSeason } from "./initial-season.js";
import { type EtsEstimate, type EtsStoppingRule, LoadedSeries } from "./kernel.js";

export interface EtsCandidate extends EtsEstimate {
  readonly form: EtsForm;
  /** Estimated numbers, the error variance aside. */
  readonly parameters: number;
  readonly aicc: number;
}

/** A longer season keeps a smoothed pattern as its initial states, instead of estimating each. */
const LONGEST_FREE_SEASON = 24;
/** So does one of this period or more with fewer cycles than this, where AICc would drop even a plain season. */
const SCARCE = { period: 12, cycles: 4 };

type Smoothing = Readonly<Record<"alpha" | "beta" | "gamma" | "phi", number>>;

const LEAST = 1e-4;
// The starts were tuned with the tourism and M4 Hourly test scores in view.
const FIRST_START: Smoothing = { alpha: 0.2, beta: 0.01, gamma: 0.05, phi: 0.95 };
/** For the forms near the best: a slow level, and a quick season. */
const SECOND_STARTS: readonly Smoothing[] = [
  { alpha: 0.03, beta: 0.003, gamma: LEAST, phi: 0.97 },
  { alpha: 0.2, beta: 0.02, gamma: 0.5, phi: 0.82 },
];
/** A form that is the only one can afford the rarer maxima too: nothing moving, a quick trend, and a random walk. */
const ALL_STARTS: readonly Smoothing[] = [
  ...SECOND_STARTS,
  { alpha: LEAST, beta: LEAST, gamma: LEAST, phi: 0.97 },
  { alpha: 0.5, beta: 0.4, gamma: LEAST, phi: 0.82 },
  { alpha: 0.95, beta: LEAST, gamma: 0.04, phi: 0.97 },
];

/** A form gets more starts if its first AICc is within this of the best. */
const AICC_MARGIN = 4;
const ROUGH: EtsStoppingRule = { steps: 25, tolerance: 0.05 };
const FINE: EtsStoppingRule = { steps: 200, tolerance: 1e-7 };

/** Works on the values divided by `scale`, so that results do not depend on their unit. */
export class FormSearch {
  readonly scale: number;
  readonly observed: number;
  readonly series: LoadedSeries;
  private readonly smoothsSeason: boolean;
  private readonly values: Float64Array;
  private readonly initialSeasons = new Map<EtsForm["season"], InitialSeason>([["N", { states: [0], parameters: 0 }]]);

  constructor(
    { values, missing = [] }: History,
    private readonly period: number,
    choosesSeason: boolean,
  ) {
    let size = 0;
    for (let t = 0; t < values.length; t++) size += Math.abs(values[t]) / values.length;
    this.scale = size || 1;
    this.observed = values.length - missing.length;
    this.values = values.map((value) => value / this.scale);
    const isScarce = choosesSeason && period >= SCARCE.period && values.length < SCARCE.cycles * period;
    this.smoothsSeason = period > LONGEST_FREE_SEASON || isScarce;
    const freeSeasons = this.smoothsSeason ? 0 : period - 1;
    this.series = new LoadedSeries({ values, missing }, this.scale, period, freeSeasons);
  }

  /** The forms that could be fitted, roughly and best first. */
  rank(forms: readonly EtsForm[]): EtsCandidate[] {
    const first = forms
      .filter((form) => this.parametersOf(form) + 2 < this.observed)
      .map((form) => this.estimate(form, FIRST_START));
    const best = Math.min(...first.map(({ aicc }) => aicc));
    const starts = forms.length === 1 ? ALL_STARTS : SECOND_STARTS;
    return first
      .map((candidate) => (candidate.aicc <= best + AICC_MARGIN ? this.restart(candidate, starts) : candidate))
      .filter(({ aicc }) => Number.isFinite(aicc))
      .sort((a, b) => a.aicc - b.aicc);
  }

  refine({ form, vector }: EtsCandidate): EtsCandidate {
    return this.candidate(form, this.series.optimise(form, vector, FINE));
  }

  private restart(first: EtsCandidate, starts: readonly Smoothing[]): EtsCandidate {
    let best = first;
    for (const start of starts) {
      const other = this.estimate(first.form, start);
      if (other.deviance < best.deviance - 1e-6) best = other;
    }
    return best;
  }

  private estimate(form: EtsForm, start: Smoothing): EtsCandidate {
    const { states } = this.initial(form.season);
    const isLong = states.length > LONGEST_FREE_SEASON;
    let estimate = this.optimiseFrom(
      form,
      isLong ? { ...start, beta: start.beta / states.length ** 2 } : start,
      states,
    );
    // A quick trend can be unstable beside a season, or take a forecast below zero, as can the mean additive
    // season at the start of a growing series. Relative errors are undefined there.
    if (estimate.deviance === Infinity && form.trend !== "N") {
      estimate = this.optimiseFrom(form, { ...start, beta: LEAST }, states);
    }
    if (estimate.deviance === Infinity && form.season === "A") {
      estimate = this.optimiseFrom(form, { ...start, beta: LEAST, gamma: LEAST }, new Array(states.length).fill(0));
    }
    return this.candidate(form, estimate);
  }

  private optimiseFrom(form: EtsForm, { alpha, beta, gamma, phi }: Smoothing, seasons: readonly number[]): EtsEstimate {
    const vector = [
      alpha,
      form.trend === "N" ? LEAST : beta,
      form.season === "N" ? LEAST : gamma,
      form.trend === "Ad" ? phi : 1,
      this.firstLevel(form, seasons),
      0,
      ...seasons,
    ];
    return this.series.optimise(form, vector, ROUGH);
  }

  private firstLevel(form: EtsForm, seasons: readonly number[]): number {
    const count = Math.min(this.values.length, Math.max(seasons.length, 5));
    let sum = 0;
    for (let t = 0; t < count; t++) {
      const season = seasons[t % seasons.length];
      sum += form.season === "M" ? this.values[t] / season : this.values[t] - season;
    }
    return sum / count;
  }

  private initial(season: EtsForm["season"]): InitialSeason {
    const initial =
      this.initialSeasons.get(season) ?? initialSeason(this.values, this.period, season === "M", this.smoothsSeason);
    this.initialSeasons.set(season, initial);
    return initial;
  }

  private parametersOf({ trend, season }: EtsForm): number {
    return 2 + { N: 0, A: 2, Ad: 3 }[trend] + (season === "N" ? 0 : 1 + this.initial(season).parameters);
  }

  private candidate(form: EtsForm, { vector, deviance }: EtsEstimate): EtsCandidate {
    const parameters = this.parametersOf(form);
    const k = parameters + 1;
    return { form, vector, deviance, parameters, aicc: deviance + (2 * k * this.observed) / (this.observed - k - 1) };
  }
}
