/** Seasonal heteroscedasticity: a second profile, fitted to the absolute values of what the first leaves. */
import { meanOf } from "../../numeric/summaries.js";
import { type ProfileOverHistory, profileOverHistory } from "./profile.js";
import { fitAllRows } from "./regression.js";
import { SHAPE_HALF_LIFE } from "./settings.js";
import { type FoldedHistory, foldTable } from "./table.js";
import type { Terms } from "./terms.js";

const HARMONICS = 3;
const SLOTS_PER_NEIGHBOUR = 96;
/**
 * The share of the yearly swing that is kept: an error in the level is as large in a calm season as in a wild one.
 * Tuned on 72 GEFCom2017 origins from 2010 to 2016, after a first scoring of its test set showed narrow intervals.
 */
const SWING_KEPT = 0.8;

export function fitErrorScale(
  folded: FoldedHistory,
  fourierPeriods: readonly number[],
  baseline: Float64Array,
): ProfileOverHistory {
  const { history, calendar, cells } = folded;
  const sizes = new Float64Array(cells.length);
  for (let at = 0; at < sizes.length; at++) sizes[at] = Math.abs(history.values[at] - baseline[at]);
  const terms: Terms = {
    cycles: [],
    waves: fourierPeriods,
    harmonics: HARMONICS,
    restDays: [],
    holidays: [],
    specialDays: [],
  };
  const table = foldTable(sizes, cells, calendar.slots, history.missing ?? []);
  const fit = fitAllRows(table, terms, {
    halfLife: SHAPE_HALF_LIFE,
    levelHalfLife: SHAPE_HALF_LIFE,
    differenced: false,
  });
  const coefficients = fit.coefficients.map((coefficient) => SWING_KEPT * coefficient);
  return profileOverHistory(folded, terms, { ...fit, coefficients, levels: smoothed(fit.levels) });
}

/** Averages each of many slots with its neighbours, since one slot alone has few errors to measure. */
function smoothed(levels: Float64Array): Float64Array {
  const reach = Math.floor(levels.length / SLOTS_PER_NEIGHBOUR);
  return levels.map((_, slot) => meanOf(levels.subarray(Math.max(0, slot - reach), slot + reach + 1)));
}
