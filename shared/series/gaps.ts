/** What becomes of a gap: a point of the grid that has no row, or an empty value. */
import { InputError } from "../base/errors.js";
import type { Notice } from "../base/notices.js";
import { counted, quoted } from "../base/wording.js";
import { SeriesError } from "./failure.js";
import { fillGaps, positionsOfNaN } from "./fill.js";
import { defaultSeasons, timeLabel } from "./grid.js";
import type { OpenSeries, Series, SeriesOptions } from "./series.js";

/** Fills or zeroes the gaps of the values, and interpolates those of the covariates. `open` is left as it is. */
export function closeGaps({ file, ...open }: OpenSeries, { gaps = "fill", season }: SeriesOptions): Series {
  if (gaps === "keep") return open;
  const { grid, missing } = open;
  const warnings = [...open.warnings];
  const values = missing.length > 0 ? open.values.slice() : open.values;
  if (missing.length > 0) {
    if (gaps === "zero") for (const position of missing) values[position] = 0;
    else fillGaps(values, season ?? defaultSeasons(grid), missing);
    const which = `${counted(missing.length, "missing value")} of ${counted(values.length, "point")}`;
    warnings.push(gapNotice(gaps, which, timeLabel(grid, missing[0])));
  }
  const covariates = open.covariates.map(({ name, values }) => {
    const holes = positionsOfNaN(values);
    if (holes.length === 0) return { name, values };
    const subject = `covariate ${quoted(name)} of series ${quoted(open.id)}`;
    if (holes.length === values.length) throw new SeriesError("no-values", `${subject} has no values`, { file });
    if (gaps === "error") {
      throw new InputError(`${subject} has a gap: no value for ${timeLabel(grid, holes[0])}`, { file, column: name });
    }
    const message = `interpolated ${counted(holes.length, "missing value")} of covariate ${quoted(name)}`;
    warnings.push({ code: "covariate-filled", message });
    const filled = values.slice();
    fillGaps(filled, [], holes);
    return { name, values: filled };
  });
  return { ...open, values, missing: gaps === "zero" ? [] : missing, covariates, warnings };
}

/** `which` says how many values are missing, and `first` when the first is. */
export function gapNotice(gaps: SeriesOptions["gaps"], which: string, first: string): Notice {
  return gaps === "zero"
    ? { code: "gaps-zeroed", message: `took ${which} as zero; the first is at ${first}` }
    : { code: "gaps-filled", message: `filled ${which}; the first is at ${first}` };
}
