import { detectSeasons } from "../../models/auto/seasons.js";
import type { Covariate, ForecastRequest, History } from "../../models/model.js";
import { clockOf, defaultSeasons, recentGrid } from "../../series/grid.js";
import type { Series } from "../../series/series.js";

/** What a model sees of a series. Seasons come from the option, else from the step, else from the values. */
export function historyOf(series: Series, { season }: { readonly season?: readonly number[] }): History {
  const { values, missing, covariates, grid } = series;
  const clock = clockOf(grid);
  const given = season && [...new Set(season)].filter((period) => period > 1).sort((a, b) => a - b);
  const seasons = given ?? (clock ? defaultSeasons(grid) : detectSeasons(values));
  return { values, missing, covariates, clock, seasons, seasonsGiven: given !== undefined };
}

/** What to ask of a series' model. The clock is the one that a stored model keeps, so predict gives the same numbers. */
export function requestOf(
  { grid }: Series,
  { horizon, level }: { readonly horizon: number; readonly level: readonly number[] },
  future?: readonly Covariate[],
): ForecastRequest {
  return { horizon, levels: level, future, clock: clockOf(recentGrid(grid)) };
}
