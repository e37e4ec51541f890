import { power } from "../../numeric/power.js";
import { type RollingOptions, rollShapes, type ShapeFit, valueAt, withLevels } from "./regression.js";
import type { FoldedTable } from "./table.js";
import { type Design, designOf, type Terms } from "./terms.js";

export interface ProfileSettings extends RollingOptions {
  readonly terms: Terms;
}

/** Settings with their total absolute errors in backtests, a few rows ahead and many. */
export interface ScoredSettings {
  readonly settings: ProfileSettings;
  readonly near: number;
  readonly far: number;
  readonly design: Design;
  readonly shapes: readonly ShapeFit[];
}

const ORIGINS = 80;
const LONGEST_LEAD = 120;
/** In rows. Before the first of these, the forecast is mostly DARIMA's. */
const NEAR_LEADS = [2, 9];

/** Compares settings by rolling-origin backtests on one value a row. */
export class CrossValidation {
  best: ScoredSettings;
  private readonly ends: number[];
  private readonly longestLead: number;

  constructor(
    private readonly means: FoldedTable,
    firstOrigin: number,
    defaults: ProfileSettings,
  ) {
    const rest = means.rows.length - firstOrigin;
    this.longestLead = Math.max(1, Math.min(LONGEST_LEAD, Math.floor(rest / 4)));
    const stride = (rest - this.longestLead) / (ORIGINS - 1);
    this.ends = [...new Set(Array.from({ length: ORIGINS }, (_, at) => firstOrigin + Math.round(stride * at)))];
    this.best = this.backtest(defaults, false);
  }

  /** Adopts new terms if they cut the far error by more than the share `margin`. */
  tryTerms(change: Partial<Terms>, margin: number): void {
    const { settings } = this.best;
    this.adopt(this.backtest({ ...settings, terms: { ...settings.terms, ...change } }, false), margin);
  }

  tryLevelHalfLife(levelHalfLife: number, margin: number): void {
    const { settings, design, shapes } = this.best;
    this.adopt(this.score({ ...settings, levelHalfLife }, design, shapes, false), margin);
  }

  /** With `drifts`, a fit to changes carries its mean change forward. */
  backtest(settings: ProfileSettings, drifts: boolean): ScoredSettings {
    const design = designOf(settings.terms, this.means.rows);
    return this.score(settings, design, rollShapes(this.means, design, settings, this.ends), drifts);
  }

  private adopt(scored: ScoredSettings, margin: number): void {
    if (scored.far < (1 - margin) * this.best.far) this.best = scored;
  }

  private score(
    settings: ProfileSettings,
    design: Design,
    shapes: readonly ShapeFit[],
    drifts: boolean,
  ): ScoredSettings {
    const { means, longestLead } = this;
    // The mean age, in rows, of what the level was measured on.
    const age = 1 / (1 - power(0.5, 1 / settings.levelHalfLife));
    let near = 0;
    let far = 0;
    withLevels(means, design, settings, shapes).forEach((snapshot, index) => {
      const drift = drifts ? shapes[index].drift : 0;
      // Distant rows are sampled; a stride of 3 still meets every day of the week.
      for (
        let lead = Math.min(NEAR_LEADS[0], longestLead - 1);
        lead < longestLead;
        lead += lead < NEAR_LEADS[1] ? 1 : 3
      ) {
        const row = snapshot.end + lead;
        const error =
          means.weights[row] * Math.abs(means.values[row] - valueAt(snapshot, design, row, 0) - drift * (lead + age));
        if (lead < NEAR_LEADS[1]) near += error;
        far += lead < NEAR_LEADS[1] ? error : 3 * error;
      }
    });
    return { settings, near, far, design, shapes };
  }
}
