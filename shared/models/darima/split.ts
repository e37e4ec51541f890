import type { Notice } from "../../base/notices.js";
import { seasonFor } from "../arima/family.js";
import type { History, ModelOptions, Piece } from "../model.js";

/** The paper's subseries hold 808 points, about 33 seasons; a long season needs more points but gets fewer cycles. */
const USUAL_POINTS = 800;
const USUAL_CYCLES = 20;
/** Under this a search has too little to go on, and more subseries are not made. */
const FEWEST_POINTS = 20;
const FEWEST_CYCLES = 3;
/** A series is long when it fills this many subseries. */
const LONG = 5;

const usualLength = (season: number): number => Math.max(USUAL_POINTS, USUAL_CYCLES * season);

export function isLongSeries({ values, seasons }: History): boolean {
  return values.length >= LONG * usualLength(seasons[0] ?? 1);
}

/** How many subseries to make, with a warning if that is fewer than were asked for. */
export function subseriesCount(
  history: History,
  options: Partial<ModelOptions>,
): { count: number; warnings: Notice[] } {
  const { length } = history.values;
  const season = seasonFor(history, options);
  const wanted = options.subseries ?? Math.max(1, Math.floor(length / usualLength(season)));
  const count = Math.max(1, Math.min(wanted, Math.floor(length / Math.max(FEWEST_POINTS, FEWEST_CYCLES * season))));
  const message = `${length} points are too few for ${wanted} subseries; made ${count}`;
  return { count, warnings: count < wanted ? [{ code: "subseries-reduced", message }] : [] };
}

/** Equal stretches, the last taking the rest. With `overlap`, each also reaches back into the one before. */
export function splitSeries(history: History, options: Partial<ModelOptions>): Piece[] {
  const { values, missing = [], covariates } = history;
  const { count } = subseriesCount(history, options);
  const season = seasonFor(history, options);
  const stride = Math.floor(values.length / count);
  const { overlap = 0 } = options;
  const reach = Math.round((stride * overlap) / (1 - overlap));
  let firstGap = 0;
  return Array.from({ length: count }, (_, index) => {
    const start = Math.max(0, index * stride - reach);
    const end = index === count - 1 ? values.length : (index + 1) * stride;
    while (missing[firstGap] < start) firstGap++;
    const gaps: number[] = [];
    for (let k = firstGap; missing[k] < end; k++) gaps.push(missing[k] - start);
    return {
      start,
      season,
      values: values.subarray(start, end),
      missing: gaps,
      covariates: covariates?.map(({ name, values }) => ({ name, values: values.subarray(start, end) })),
    };
  });
}
