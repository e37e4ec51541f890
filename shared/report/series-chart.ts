import type { SubseriesRecord } from "../models/model.js";
import type { SeriesChart, WeightsChart } from "./charts.js";
import type { SeriesPreview } from "./data.js";
import { explainModel } from "./models.js";
import { clip, formatCount, sentence } from "./text.js";
import { pack, packAt, thin, union } from "./thin.js";

const MAX_BANDS = 3;
const MAX_OUTLIERS = 200;
const MAX_WEIGHTS = 200;
/** The opening view shows this many horizons of history, and at least MIN_CONTEXT points. */
const CONTEXT_HORIZONS = 1.5;
const MIN_CONTEXT = 60;

/** A series thinned to about `budget` numbers. The forecast and the end of the history keep the most detail. */
export function seriesChart(preview: SeriesPreview, levels: readonly number[], budget: number): SeriesChart {
  const { history, forecast, comparison, times, passed = 0, attention, origin = history.length } = preview;
  const horizon = forecast.mean.length;
  const bands = bandsToShow(levels.slice(0, forecast.lower.length));
  const positions = positionsToShow(preview, origin, budget, 4 + 2 * bands.length);
  const ahead = positions.filter((position) => position >= origin && position < origin + horizon);
  const xOf = (position: number): number =>
    times ? times[Math.min(position, times.length - 1)] : passed + position + 1;
  const context = Math.max(MIN_CONTEXT, Math.ceil(CONTEXT_HORIZONS * horizon));
  const isThinned = positions.length < Math.max(history.length, origin + horizon);
  const thinned = isThinned ? " Long stretches are drawn from their highs and lows." : "";
  return {
    id: clip(preview.id, 200),
    model: clip(preview.model, 200),
    explanation: `${explainModel(preview.model)} ${sentence(clip(preview.reason ?? "", 600))}`.trim(),
    timed: times !== undefined,
    x: packRising(positions.map(xOf)),
    history: packAt(
      history,
      positions.filter((position) => position < history.length),
    ),
    forecastFrom: positions.indexOf(origin),
    mean: packAt(forecast.mean, ahead, origin),
    bands: bands.map((index) => ({
      level: levels[index],
      lower: packAt(forecast.lower[index], ahead, origin),
      upper: packAt(forecast.upper[index], ahead, origin),
    })),
    comparison: comparison && { label: clip(comparison.label, 60), values: packAt(comparison.values, ahead, origin) },
    recent: [xOf(Math.max(0, origin - context)), xOf(origin + horizon - 1)],
    caption: `${formatCount(history.length)} points of history, ${formatCount(horizon)} forecast.${thinned}`,
    attention: attention && sentence(clip(`${attention.reason}: ${attention.detail}`, 400)),
    outliers: preview.outliers
      ?.slice(-MAX_OUTLIERS)
      .map((position) => positions.indexOf(position))
      .filter((at) => at >= 0),
    weights: preview.subseries && preview.subseries.length > 1 ? weightsChart(preview.subseries, xOf) : undefined,
  };
}

/** Indices of the levels to draw, widest first: all of a few, or the widest, the middle and the narrowest. */
function bandsToShow(levels: readonly number[]): number[] {
  const order = levels.map((_, index) => index).sort((a, b) => levels[b] - levels[a]);
  return order.length <= MAX_BANDS ? order : [order[0], order[order.length >> 1], order[order.length - 1]];
}

/** Half the budget goes to the forecast, at `numbersPerStep`, and a quarter each to the recent and the older history. */
function positionsToShow(preview: SeriesPreview, origin: number, budget: number, numbersPerStep: number): number[] {
  const { history, forecast } = preview;
  const points = Math.floor(budget / 8);
  const recentFrom = Math.max(0, origin - points);
  const past = thin(history, points, 0, recentFrom).concat(thin(history, points, recentFrom, origin));
  const steps = Math.floor(budget / 2 / numbersPerStep);
  if (origin >= history.length) return past.concat(thin(forecast.mean, steps).map((step) => origin + step));
  const half = steps >> 1;
  return past.concat(union([thin(forecast.mean, half).map((step) => origin + step), thin(history, half, origin)]));
}

/** A local clock repeats an hour each autumn, and a chart needs its x to rise. */
function packRising(values: readonly number[]): string {
  const x = new Float64Array(values);
  for (let index = 1; index < x.length; index++) if (x[index] <= x[index - 1]) x[index] = x[index - 1] + 0.01;
  return pack(x);
}

function weightsChart(subseries: readonly SubseriesRecord[], xOf: (position: number) => number): WeightsChart {
  const size = Math.ceil(subseries.length / MAX_WEIGHTS);
  const x: number[] = [];
  const percent: number[] = [];
  for (let first = 0; first < subseries.length; first += size) {
    const group = subseries.slice(first, first + size);
    x.push(xOf(group[0].start));
    percent.push((100 * group.reduce((sum, { weight }) => sum + weight, 0)) / group.length);
  }
  const last = subseries[subseries.length - 1];
  const grouped = size > 1 ? ` Each bar is the mean of ${size}.` : "";
  return {
    x: packRising([...x, xOf(last.start + last.length - 1)]),
    percent: pack(new Float64Array([...percent, percent[percent.length - 1]])),
    caption: `Each of the ${formatCount(subseries.length)} subseries has this share of the combined model.${grouped} ${commonestModel(subseries)}`,
  };
}

function commonestModel(subseries: readonly SubseriesRecord[]): string {
  const counts = new Map<string, number>();
  for (const { model } of subseries) counts.set(model, (counts.get(model) ?? 0) + 1);
  const [model, count] = [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  return `The commonest model among them is ${clip(model, 100)}, in ${formatCount(count)}.`;
}
