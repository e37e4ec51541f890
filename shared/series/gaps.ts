/** What becomes of a gap: a point of the grid that has no row, or an empty value. */
import { InputError } from "../base/errors.js";
import type { Notice } from "../base/notices.js";
import { counted, quoted } from "../base/wording.js";
import { firstHole, holeNotices } from "./columns.js";
import { fillGaps } from "./fill.js";
import { clockOf, defaultSeasons, timeLabel } from "./grid.js";
import { GATHER_ADVICE } from "./periods/rule.js";
import type { OpenSeries, Series, SeriesOptions } from "./series.js";

/** Fills or zeroes the gaps of the values. `open` is left as it is. */
export function closeGaps({ file, gathered, ...open }: OpenSeries, { gaps = "fill", season }: SeriesOptions): Series {
  if (gaps === "keep") return open;
  const { grid, missing } = open;
  const warnings = [...open.warnings];
  const values = missing.length > 0 ? open.values.slice() : open.values;
  if (missing.length > 0) {
    if (gaps === "zero") for (const position of missing) values[position] = 0;
    else fillGaps(values, season ?? defaultSeasons(grid), missing);
    const which = `${counted(missing.length, "missing value")} of ${counted(values.length, "point")}`;
    if (!gathered || gaps !== "zero")
      warnings.push(gapNotice(gaps, missing.length, which, timeLabel(grid, missing[0])));
    if (gaps === "fill" && missing.length > values.length / 2) {
      const message = `most of the series is filled in: ${which}. If an absent row means no sale, use --gaps zero${gathered || !clockOf(grid) ? "" : `. ${GATHER_ADVICE}`}`;
      warnings.push({ code: "mostly-gaps", message });
    }
  }
  for (const column of gaps === "error" ? open.covariates : []) {
    if (firstHole(column) < 0) continue;
    const subject = `covariate ${quoted(column.name)} of series ${quoted(open.id)}`;
    throw new InputError(`${subject} has a gap: no value for ${timeLabel(grid, firstHole(column))}`, {
      file,
      column: column.name,
    });
  }
  warnings.push(...holeNotices(open.covariates));
  return { ...open, values, missing: gaps === "zero" ? [] : missing, warnings };
}

/** `which` says how many values are missing, and `first` when the first is. */
export function gapNotice(gaps: SeriesOptions["gaps"], points: number, which: string, first: string): Notice {
  return gaps === "zero"
    ? { code: "gaps-zeroed", message: `took ${which} as zero; the first is at ${first}`, points }
    : { code: "gaps-filled", message: `filled ${which}; the first is at ${first}`, points };
}
