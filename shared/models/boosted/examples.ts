/** Rows of features: drawn from the past to learn from, or laid out over a horizon to forecast. */
import { seededRandom } from "../../base/random.js";
import type { FeatureRows } from "../../numeric/trees/bins.js";
import type { Design } from "./design.js";
import { FeatureWriter, levelAt, scaleAt } from "./features.js";
import type { Track } from "./track.js";

/** Each row ends with a free place, for the linear model's forecast. */
export interface ExampleRows extends FeatureRows {
  readonly linearFeatures: number;
  readonly leads: Int32Array;
  /** A value is level + scale · target. The scale is 0 where a series has none, and then the features are unset. */
  readonly levels: Float64Array;
  readonly scales: Float64Array;
}

export interface TrainingRows extends ExampleRows {
  readonly targets: Float32Array;
  /** Where the points are so few that trees learn them by heart: 0 or 1, and the same for a stretch of a series. */
  readonly halves?: Uint8Array;
}

/** A series to learn from. */
export interface Past {
  readonly track: Track;
  /** NaN where there is nothing to learn: a gap, or a day when the shop was shut. */
  readonly actual: Float64Array;
  /** Only points before this are targets. */
  readonly end: number;
}

/** Forecasts of `steps` steps, made after `origin` points. */
export interface Launch {
  readonly track: Track;
  readonly origin: number;
  readonly steps: number;
}

// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The chance of being drawn halves this many times from a series' end to its start. */
const HALVINGS = 1.5;
/** A point teaches little more after this many leads. */
const ROWS_PER_POINT = 12;
/** The share of origins that are moved to the phase of the series' end, where the forecast will start. */
const IN_PHASE = 0.5;
const LARGEST_TARGET = 100;
/** Bounds the memory of a job with many covariates. */
const MOST_CELLS = 20_000_000;
/** Drawing gives up when this many draws for each row have failed, as they do in series that hardly vary. */
const MOST_DRAWS = 8;
/** Below this many points in all, generated panels' intervals were too narrow without `halves`. */
const FEW_POINTS = 12_000;
const FEWEST_STRETCHES = 8;
/** The rows are cut into this many slices, one for each tree in turn, unless a slice would be smaller than SLICE_ROWS. */
const SLICES = 5;
const SLICE_ROWS = 5000;

export function slicesFor(rows: number): number {
  return Math.max(2, Math.min(SLICES, Math.floor(rows / SLICE_ROWS)));
}

function emptyRows({ linear, count }: FeatureWriter, rows: number): ExampleRows {
  return {
    rows,
    features: count + 1,
    linearFeatures: linear,
    values: new Float32Array(rows * (count + 1)),
    leads: new Int32Array(rows),
    levels: new Float64Array(rows),
    scales: new Float64Array(rows),
  };
}

/** The row's lead, level and scale are set already. */
function writeRow(
  { leads, levels, scales, values, features }: ExampleRows,
  row: number,
  writer: FeatureWriter,
  origin: number,
): void {
  writer.write(origin, leads[row], levels[row], scales[row], values, row * features);
}

/** In random order, with leads below `horizon`. The draws depend on nothing but the series and their order. */
export function drawExamples(pasts: readonly Past[], design: Design, horizon: number, most: number): TrainingRows {
  const points = pasts.reduce((sum, { end }) => sum + end, 0);
  const sizes = new FeatureWriter(design, pasts[0].track);
  const wanted = Math.min(most, points * Math.min(horizon, ROWS_PER_POINT), Math.floor(MOST_CELLS / (sizes.count + 1)));
  const examples = emptyRows(sizes, wanted);
  // Each as origin · wanted + row. Written in order of origin, rows find their lags in the cache.
  const rowsOfSeries = pasts.map((): number[] => []);
  const targets = new Float32Array(examples.rows);
  const halves = new Uint8Array(examples.rows);
  const { uniform } = seededRandom(1);
  const [season = 1] = design.seasons;
  const decay = Math.LN2 * HALVINGS;
  let rows = 0;
  for (let draw = 0; rows < examples.rows && draw < MOST_DRAWS * examples.rows; draw++) {
    const series = Math.floor(uniform() * pasts.length);
    const { track, actual, end } = pasts[series];
    const first = Math.max(3, Math.min(design.window, end >> 2));
    const age = -Math.log(1 - uniform() * (1 - Math.exp(-decay))) / decay;
    const target = end - 1 - Math.floor(age * (end - first));
    let origin = target - Math.floor(uniform() * horizon);
    if (horizon >= season && uniform() < IN_PHASE) {
      origin += (actual.length - origin) % season;
      if (origin > target) origin -= season;
    }
    const scale = origin < first || target >= end || Number.isNaN(actual[target]) ? 0 : scaleAt(track, origin, design);
    if (scale === 0) continue;
    const level = levelAt(track, origin, design);
    examples.leads[rows] = target - origin;
    examples.levels[rows] = level;
    examples.scales[rows] = scale;
    halves[rows] = halfOf(series, Math.floor(target / Math.ceil(Math.min(horizon, end / FEWEST_STRETCHES))));
    targets[rows] = targetOf(actual[target], level, scale);
    rowsOfSeries[series].push(origin * wanted + rows++);
  }
  for (const [series, own] of rowsOfSeries.entries()) {
    const writer = new FeatureWriter(design, pasts[series].track);
    const sorted = new Float64Array(own).sort();
    for (let at = 0; at < sorted.length; at++) {
      const origin = Math.floor(sorted[at] / wanted);
      writeRow(examples, (sorted[at] - origin * wanted) | 0, writer, origin | 0);
    }
  }
  return {
    ...examples,
    rows,
    targets: targets.subarray(0, rows),
    halves: haveFewPoints(pasts) ? halves.subarray(0, rows) : undefined,
  };
}

/** Held-out points count too, so that a trial and the final trees decide alike. */
export function haveFewPoints(series: readonly Pick<Past, "actual">[]): boolean {
  return series.reduce((sum, { actual }) => sum + actual.length, 0) < FEW_POINTS;
}

/** Multiples of the golden ratio fall in no cycle, so neither half misses a part of a season. */
function halfOf(series: number, stretch: number): number {
  return Math.imul(series + stretch, 0x9e3779b9) >>> 31;
}

export function targetOf(value: number, level: number, scale: number): number {
  return Math.max(-LARGEST_TARGET, Math.min(LARGEST_TARGET, (value - level) / scale));
}

/** A row for each step of each launch, in order. */
export function launchExamples(launches: readonly Launch[], design: Design): ExampleRows {
  let writer = new FeatureWriter(design, launches[0].track);
  const examples = emptyRows(
    writer,
    launches.reduce((sum, { steps }) => sum + steps, 0),
  );
  let row = 0;
  for (const [at, { track, origin, steps }] of launches.entries()) {
    if (at > 0 && track !== launches[at - 1].track) writer = new FeatureWriter(design, track);
    const scale = scaleAt(track, origin, design);
    examples.levels.fill(scale > 0 ? levelAt(track, origin, design) : 0, row, row + steps);
    examples.scales.fill(scale, row, row + steps);
    for (let lead = 0; scale > 0 && lead < steps; lead++) {
      examples.leads[row + lead] = lead;
      writeRow(examples, row + lead, writer, origin);
    }
    row += steps;
  }
  return examples;
}
