import type { Clock, Covariate, History } from "../model.js";

/** The points from `from` up to `to`. The clock still counts from the series' first point. */
export function stretchOf(history: History, from: number, to: number): History {
  return {
    ...history,
    values: history.values.subarray(from, to),
    missing: history.missing?.filter((at) => at >= from && at < to).map((at) => at - from),
    covariates: covariatesOver(history, from, to),
  };
}

export function covariatesOver({ covariates }: History, from: number, to: number): Covariate[] | undefined {
  return covariates?.map(({ name, values }) => ({ name, values: values.subarray(from, to) }));
}

/** The clock whose position 0 is `first` of this one. */
export function clockFrom(clock: Clock | undefined, first: number): Clock | undefined {
  return clock && { ...clock, wallTime: (position) => clock.wallTime(first + position) };
}
