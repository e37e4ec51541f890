/**
 * Fits the calendar profile: what the time of day, the weekday, the time of year and special days say about a series.
 *
 * 1. The series is folded into rows of slots, such as days of hours (table.ts). Each slot has its own regression on
 *    the calendar's terms, with weights that halve as rows age (regression.ts).
 * 2. Backtests on row means choose the terms and the half-lives (settings.ts). Days that stand out year after year
 *    become further terms (special-days.ts).
 * 3. A steady series is one that reverts to its profile, which then includes the level and any trend (steady.ts).
 *    Any other is wandering, like a random walk: its profile is a seasonal pattern alone, fitted to changes.
 */
import type { History } from "../model.js";
import { type Calendar, DAY_MS, YEAR_DAYS } from "./calendar.js";
import type { ProfileSettings } from "./cross-validation.js";
import { type Profile, profileOverHistory } from "./profile.js";
import { fitAllRows } from "./regression.js";
import { asWandering, choicesOf, chooseSettings } from "./settings.js";
import { findSpecialDays } from "./special-days.js";
import { fitSteady, rowResiduals, type Steady } from "./steady.js";
import { type FoldedHistory, type FoldedTable, foldHistory, rowMeans } from "./table.js";

export interface ProfileFit {
  readonly profile: Profile;
  /** The profile over the history. Where `steady` is set, each stretch has the profile as it stood at its end. */
  readonly baseline: Float64Array;
  /** Absent for a wandering series. */
  readonly steady?: Steady;
  readonly chosen: { readonly among: string; readonly settings: ProfileSettings };
}

// Tuned on training data and generated series: see "How the constants were chosen" in docs/methods/auto.md.
const FEWEST_ROWS = 10;
/** A wandering series keeps its pattern if removing it leaves less than this share of the mean change. */
const MOST_CHANGE_LEFT = 0.97;
/** The same with Fourier terms or rare days. They do little for step-to-step changes, so they need only do no harm. */
const MOST_CHANGE_LEFT_BY_SLOW_TERMS = 1.02;

/** Undefined when the calendar explains nothing. `holidays` are ISO dates. `chosen`, from an earlier stretch, may spare it the backtests. */
export function fitProfile(
  history: History,
  holidays: readonly string[] = [],
  chosen?: ProfileFit["chosen"],
): ProfileFit | undefined {
  const folded = foldHistory(history);
  const { calendar, table } = folded;
  if (table.rows.length < FEWEST_ROWS) return undefined;
  const days = calendar.byClock ? [...new Set(holidays)].map((date) => Date.parse(date) / DAY_MS) : [];
  const means = rowMeans(table, table.rows.length);
  const among = choicesOf(table, calendar, days);
  const own = chosen?.among === among ? chosen.settings : chooseSettings(table, calendar, days);
  const settings = withSpecialDays(own, calendar, means);
  const steady = settings.differenced ? undefined : fitSteady(folded, settings, means);
  const fit = steady ?? fitWandering(folded, asWandering(settings));
  return fit && { ...fit, chosen: { among, settings: own } };
}

/** A day can be seen to recur only in two years of dated rows, with the week and the year accounted for. */
function withSpecialDays(settings: ProfileSettings, calendar: Calendar, means: FoldedTable): ProfileSettings {
  const { rows } = means;
  if (!calendar.byClock || !calendar.cycles.includes(7) || !calendar.fourierPeriods.includes(YEAR_DAYS))
    return settings;
  if (rows[rows.length - 1] - rows[0] < 2 * YEAR_DAYS - 1) return settings;
  const specialDays = findSpecialDays(rows, rowResiduals(means, settings));
  return { ...settings, terms: { ...settings.terms, specialDays } };
}

/** One seasonal pattern for the whole history; undefined if the series is no smoother without it. */
function fitWandering(folded: FoldedHistory, settings: ProfileSettings): Omit<ProfileFit, "chosen"> | undefined {
  const { values, seasons } = folded.history;
  const { terms } = settings;
  const { profile, values: baseline } = profileOverHistory(folded, terms, fitAllRows(folded.table, terms, settings));
  const remainder = values.map((value, at) => value - baseline[at]);
  const season = seasons[0] < values.length / 2 ? seasons[0] : 1;
  const hasSlowTerms = terms.waves.length + terms.holidays.length + terms.specialDays.length > 0;
  const allowed = hasSlowTerms ? MOST_CHANGE_LEFT_BY_SLOW_TERMS : MOST_CHANGE_LEFT;
  return totalChange(remainder, season) < allowed * totalChange(values, season) ? { profile, baseline } : undefined;
}

/** The sum of absolute differences: ordinary, seasonal or both, whichever leaves the least. */
function totalChange(values: Float64Array, season: number): number {
  let ordinary = 0;
  let seasonal = 0;
  let both = 0;
  for (let at = season + 1; at < values.length; at++) {
    const change = values[at] - values[at - 1];
    ordinary += Math.abs(change);
    seasonal += Math.abs(values[at] - values[at - season]);
    both += Math.abs(change - values[at - season] + values[at - season - 1]);
  }
  return Math.min(ordinary, seasonal, both);
}
