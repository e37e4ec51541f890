/** From a series to what its model is fitted to, and from that fit back to the series. */
import type { Notice } from "../../base/notices.js";
import { isoDate } from "../../series/calendar.js";
import { fitExact } from "../baselines/exact.js";
import type { Fit, History, Holiday, ModelOptions, Outlier } from "../model.js";
import { familyNamed } from "../registry.js";
import { boundsFor } from "./bounds.js";
import { eventsFor } from "./events.js";
import { exclusionFor, withGaps } from "./exclusion.js";
import type { Adjustment } from "./layer.js";
import type { Adjustments } from "./layers.js";
import { endOfLife, launchFor, startingAt } from "./life.js";
import { localClockFor } from "./local-clock.js";
import { holidaysOf } from "./occasions.js";
import { shocksFor } from "./shocks.js";
import { supportFor } from "./support.js";

export interface Prepared {
  readonly history: History;
  /** With the country's holidays among the others. */
  readonly options: ModelOptions;
  /** Present for a series that has stopped selling. */
  readonly ended?: Notice;
  /** Makes a fit of `history` one of the series. */
  finish(fit: Fit): Fit;
}

export function prepare(series: History, options: ModelOptions): Prepared {
  const { guards } = familyNamed(options.model);
  const applied: [keyof Adjustments, Adjustment<unknown>][] = [];
  let history = series;
  function apply<Name extends keyof Adjustments>(
    name: Name,
    adjustment?: Adjustment<NonNullable<Adjustments[Name]>>,
  ): void {
    if (adjustment) applied.push([name, adjustment]);
    history = adjustment?.history ?? history;
  }

  apply("bounds", boundsFor(history, options));
  apply("exclusion", exclusionFor(history, options.exclude));
  apply("localClock", localClockFor(history));
  if (guards === "all") history = withoutInventedSeasons(history);
  const isExact = guards !== undefined && fitExact(history, options) !== undefined;
  if (guards) apply("support", supportFor(history, options, isExact));
  const isSearched = guards === "all" && !isExact;
  const ended = isSearched ? endOfLife(history) : undefined;
  const unobserved = options.exclude ? leadingGap(history) : 0;
  apply(
    "launch",
    unobserved > 0 ? startingAt(history, unobserved) : isSearched && !ended ? launchFor(history) : undefined,
  );
  const holidays = guards === "all" ? holidaysOf([history], options) : [];
  if (isSearched && !ended) {
    apply("events", eventsFor(history, holidays));
    apply("shocks", shocksFor(history));
  }
  const finish = (fit: Fit): Fit => (applied.length > 0 ? finished(fit, series, applied) : fit);
  return { history, options: withHolidays(options, holidays), ended, finish };
}

export function withHolidays(options: ModelOptions, holidays: readonly Holiday[]): ModelOptions {
  return options.holidaysIn ? { ...options, holidays: holidays.map(({ day }) => isoDate(day)) } : options;
}

/** A phase needs this many observations, on average, for gaps to be filled from it. */
const FEWEST_A_PHASE = 4;

/** Where most points are filled in from a few cycles, the season that they show is the filling's own. */
function withoutInventedSeasons(history: History): History {
  const { values, missing = [], seasons } = history;
  const observed = values.length - missing.length;
  const kept = seasons.filter((season) => observed > missing.length || observed >= FEWEST_A_PHASE * season);
  return kept.length === seasons.length
    ? history
    : (withGaps({ ...history, seasons: kept, seasonsGiven: true }, []) ?? history);
}

function leadingGap({ missing = [] }: History): number {
  const first = missing.findIndex((position, at) => position !== at);
  return first < 0 ? missing.length : first;
}

function finished(fit: Fit, series: History, applied: readonly [string, Adjustment<unknown>][]): Fit {
  const restored = (values: Float64Array): Float64Array =>
    applied.reduceRight((inner, [, adjustment]) => adjustment.restore?.(inner) ?? inner, values);
  const adjustments: Adjustments = Object.fromEntries(applied.map(([name, { stored }]) => [name, stored]));
  const expected = applied.at(-1)?.[1].expected;
  const filled = new Set(series.missing);
  const outliers = Array.from(expected ? restored(expected) : []).flatMap((value, position): Outlier | [] =>
    Number.isNaN(value) || filled.has(position) ? [] : { position, expected: value },
  );
  const first = adjustments.launch ?? 0;
  return {
    model: { ...fit.model, adjustments },
    warnings: [...applied.flatMap(([, { warnings = [] }]) => warnings), ...fit.warnings],
    fitted: () => restored(fit.fitted()).map((value, at) => (Number.isNaN(value) ? series.values[at] : value)),
    subseries: fit.subseries?.map((record) => ({ ...record, start: record.start + first })),
    holdout: fit.holdout,
    ...(outliers.length > 0 && { outliers }),
  };
}
