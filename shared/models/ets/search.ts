/** Maximum likelihood over forms. The likelihood often has several peaks, so the best forms are climbed from several starts. */
import type { History } from "../model.js";
import type { EtsForm } from "./form.js";
import { type Effort, type Estimate, LoadedSeries } from "./kernel.js";
import { type Profile, seasonalProfile } from "./profile.js";

export interface Candidate extends Estimate {
  readonly form: EtsForm;
  /** Estimated numbers, the error variance aside. */
  readonly parameters: number;
  readonly aicc: number;
}

/** A longer season keeps a smoothed profile as its initial states, instead of estimating each. */
export const LONGEST_FREE_SEASON = 24;

const LEAST = 1e-4;
/** Alpha, beta, gamma and phi: a general start, then one near each kind of peak. */
const STARTS = [
  [0.2, 0.01, 0.05, 0.95],
  [LEAST, LEAST, LEAST, 0.97],
  [0.03, 0.003, LEAST, 0.97],
  [0.5, 0.4, LEAST, 0.82],
  [0.2, 0.02, 0.5, 0.82],
  [0.95, LEAST, 0.04, 0.97],
] as const;

/** Forms whose first AICc is within this of the best get the other starts. */
const CONTENDING = 8;
const SETTLE_STATES: Effort = { statesOnly: true, steps: 1, tolerance: 0 };
const ROUGH: Effort = { steps: 25, tolerance: 0.02 };
const FINE: Effort = { steps: 200, tolerance: 1e-7 };

/** Works on the values divided by `scale`, so that results do not depend on their unit. */
export class FormSearch {
  readonly scale: number;
  readonly observed: number;
  readonly series: LoadedSeries;
  private readonly values: Float64Array;
  private readonly profiles = new Map<EtsForm["season"], Profile>([["N", { states: [0], parameters: 0 }]]);

  constructor(
    { values, missing = [] }: History,
    private readonly period: number,
  ) {
    let size = 0;
    for (let t = 0; t < values.length; t++) size += Math.abs(values[t]) / values.length;
    this.scale = size || 1;
    this.observed = values.length - missing.length;
    this.values = values.map((value) => value / this.scale);
    const freeSeasons = period > LONGEST_FREE_SEASON ? 0 : period - 1;
    this.series = new LoadedSeries({ values, missing }, this.scale, period, freeSeasons);
  }

  /** The forms that could be fitted, roughly and best first. */
  rank(forms: readonly EtsForm[]): Candidate[] {
    const first = forms
      .filter((form) => this.parametersOf(form) + 2 < this.observed)
      .map((form) => this.climb(form, STARTS[0]));
    const best = Math.min(...first.map(({ aicc }) => aicc));
    return first
      .map((candidate) => (candidate.aicc <= best + CONTENDING ? this.restart(candidate) : candidate))
      .filter(({ aicc }) => Number.isFinite(aicc))
      .sort((a, b) => a.aicc - b.aicc);
  }

  refine({ form, vector }: Candidate): Candidate {
    return this.candidate(form, this.series.optimise(form, vector, FINE));
  }

  private restart(first: Candidate): Candidate {
    let best = first;
    for (const start of STARTS.slice(1)) {
      const other = this.climb(first.form, start);
      if (other.deviance < best.deviance - 1e-6) best = other;
    }
    return best;
  }

  private climb(form: EtsForm, start: readonly number[]): Candidate {
    const { states } = this.profile(form.season);
    const cautious = [start[0], LEAST, start[2], start[3]];
    let settled = this.settle(form, start, states);
    // A quick trend can be unstable beside a long season, or take a forecast below zero, as can the mean additive
    // season at the start of a growing series. Relative errors are undefined there.
    if (settled.deviance === Infinity && form.trend !== "N") settled = this.settle(form, cautious, states);
    if (settled.deviance === Infinity && form.season === "A") {
      settled = this.settle(form, [start[0], LEAST, LEAST, start[3]], new Array(states.length).fill(0));
    }
    return this.candidate(form, this.series.optimise(form, settled.vector, ROUGH));
  }

  /** Suits the initial states to the smoothing parameters, so that the first joint step is not misled by them. */
  private settle(form: EtsForm, [alpha, beta, gamma, phi]: readonly number[], seasons: readonly number[]): Estimate {
    const vector = [
      alpha,
      form.trend === "N" ? LEAST : beta,
      form.season === "N" ? LEAST : gamma,
      form.trend === "Ad" ? phi : 1,
      this.firstLevel(form, seasons),
      0,
      ...seasons,
    ];
    return this.series.optimise(form, vector, SETTLE_STATES);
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

  private profile(season: EtsForm["season"]): Profile {
    const profile =
      this.profiles.get(season) ??
      seasonalProfile(this.values, this.period, season === "M", this.period > LONGEST_FREE_SEASON);
    this.profiles.set(season, profile);
    return profile;
  }

  private parametersOf({ trend, season }: EtsForm): number {
    return 2 + { N: 0, A: 2, Ad: 3 }[trend] + (season === "N" ? 0 : 1 + this.profile(season).parameters);
  }

  private candidate(form: EtsForm, { vector, deviance }: Estimate): Candidate {
    const parameters = this.parametersOf(form);
    const k = parameters + 1;
    return { form, vector, deviance, parameters, aicc: deviance + (2 * k * this.observed) / (this.observed - k - 1) };
  }
}
