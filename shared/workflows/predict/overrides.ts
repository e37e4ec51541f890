/** Options of a fit that a stored model can still take, with no refit. */
import { refuseField } from "../../base/errors.js";
import { withZone } from "../../series/grid.js";
import type { ModelLine } from "../common/model-line.js";
import { checkTogether } from "../options/planning.js";

export interface Overrides {
  readonly min?: number;
  readonly max?: number;
  /** Concerns only the points that are appended. */
  readonly exclude?: readonly string[];
  readonly timezone?: string;
}

export function withOverrides(line: ModelLine, { min, max, exclude, timezone }: Overrides): ModelLine {
  const { adjustments: own = {}, series } = line;
  if ([min, max, exclude, timezone].every((given) => given === undefined)) return line;
  const bounds =
    (min ?? max) === undefined
      ? own.bounds
      : { ...own.bounds, min: min ?? own.bounds?.min, max: max ?? own.bounds?.max };
  checkTogether(bounds ?? {});
  const dates = [...new Set([...(own.exclusion?.dates ?? []), ...(exclude ?? [])])];
  if (dates.length > 0 && series.grid.step.unit === "count") refuseField("exclude", "needs a series with dates");
  const exclusion = dates.length > 0 ? { length: series.length, dates } : undefined;
  const grid =
    timezone === undefined || series.grid.zone?.name === timezone ? series.grid : withZone(series.grid, timezone);
  return { ...line, adjustments: { ...own, bounds, exclusion }, series: { ...series, grid } };
}
