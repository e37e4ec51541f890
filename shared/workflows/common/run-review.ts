/** Puts the reviews of all a run's series together, in order of id and in bounded memory. */
import { counted } from "../../base/wording.js";
import type { Engine } from "../../engine/engine.js";
import { collect, type PassResult } from "../../engine/pass.js";
import { writeTable } from "../../engine/sink/gather.js";
import { columnsOf, resultTable } from "../../engine/sink/outputs.js";
import type { Oddity } from "../../evaluate/oddities.js";
import { addScores, NO_SCORE } from "../../models/holdout-score.js";
import type { Forecast, SharedModel } from "../../models/model.js";
import { MAX_PREVIEWS, type ReportContent, type SeriesPreview } from "../../report/data.js";
import type { Store } from "../../store/store.js";
import { HISTORY, parseHistoryLine } from "./history.js";
import { type ModelLine, parseModelLine } from "./model-line.js";
import { MODELS, timesOf } from "./outputs.js";
import { RunLines } from "./run-lines.js";
import { NO_NEW_ROWS, REVIEWS, type SeriesReview, sumOf } from "./series-review.js";

type Flag = Oddity & { readonly id: string };

export const ATTENTION = resultTable<Flag>(
  "attention",
  "csv",
  columnsOf("text", "unique_id", "reason", "detail"),
  ({ id, reason, detail }) => [id, reason, detail],
);

const MOST_LISTED = 100_000;
/** Where more than this share of the series end early, as in a collection of unrelated ones, that is no news. */
const COMMON_SHARE = 0.5;
/** Series are added up for at most so many spans of time. */
const MOST_SPANS = 64;
/** No more previews are drawn once they pass this many points. */
const PREVIEW_POINTS = 2 ** 22;

export interface ReviewSettings {
  readonly horizon: number;
  readonly level: readonly number[];
  readonly shared?: SharedModel | null;
}

/** A series' review, with its numbers apart. */
export interface Unpacked extends SeriesReview {
  readonly latest: Float64Array;
  readonly forecast: Forecast;
}

/** The largest few of many, the earlier first among equals. */
class Largest<Item> {
  private items: { item: Item; size: number }[] = [];
  private least = Number.NEGATIVE_INFINITY;

  constructor(private readonly most: number) {}

  add(size: number, make: () => Item): void {
    if (size <= this.least) return;
    if (this.items.push({ item: make(), size }) >= 2 * this.most) this.list();
  }

  list(): Item[] {
    this.items = this.items.sort((a, b) => b.size - a.size).slice(0, this.most);
    if (this.items.length === this.most) this.least = this.items[this.most - 1].size;
    return this.items.map(({ item }) => item);
  }
}

interface Total {
  readonly firstId: string;
  series: number;
  /** Latest first. */
  readonly past: number[];
  readonly mean: Float64Array;
}

export interface RunReview {
  readonly files: readonly string[];
  readonly report: ReportContent;
}

/**
 * Writes attention.csv. `files` hold the run's models and history, which the report's series are drawn from. A job that
 * draws its own gives `visit`, and is shown each series in their place.
 */
export async function reviewRun(
  engine: Engine,
  result: PassResult,
  settings: ReviewSettings,
  files: readonly string[],
  visit?: (review: Unpacked) => void,
): Promise<RunReview> {
  if (engine.tableOnly) return { files: [], report: {} };
  // Those that end early are kept apart, until it is known whether they are few.
  const [odd, early] = [0, 1].map(() => ({
    count: 0,
    flags: new Largest<Flag>(MOST_LISTED),
    drawn: new Largest<Unpacked>(MAX_PREVIEWS),
  }));
  const largest = new Largest<Unpacked>(MAX_PREVIEWS);
  const totals = new Map<string, Total>();
  let [series, forecastTotal, score] = [0, 0, NO_SCORE];
  await engine.run(
    collect(result, REVIEWS, (review) => {
      const { id, oddity, holdout } = review;
      const group = oddity?.reason === NO_NEW_ROWS ? early : odd;
      if (oddity) group.count++;
      if (oddity) group.flags.add(oddity.stake, () => ({ id, ...oddity }));
      if (!review.numbers) return;
      series++;
      if (holdout) score = addScores(score, holdout);
      // A copy, since the numbers are a view of a whole block.
      const copy = (): Unpacked => unpack(review, settings, review.numbers?.slice());
      if (visit) return visit(unpack(review, settings));
      const sum = addTo(totals, review, settings);
      forecastTotal += sum;
      largest.add(Math.abs(sum), copy);
      if (oddity) group.drawn.add(oddity.stake, copy);
    }),
  );
  const groups = early.count > COMMON_SHARE * series ? [odd] : [odd, early];
  const byStake = (a?: Oddity, b?: Oddity): number => (b?.stake ?? 0) - (a?.stake ?? 0);
  const flags = groups
    .flatMap((group) => group.flags.list())
    .sort(byStake)
    .slice(0, MOST_LISTED);
  const flagged = groups.flatMap((group) => group.drawn.list()).sort((a, b) => byStake(a.oddity, b.oddity));
  const results = engine.results();
  const { shared } = settings;
  const stored = new StoredSeries(results, files);
  const total = [...totals.values()].reduce<Total | undefined>(
    (most, next) => (next.series > (most?.series ?? 1) ? next : most),
    undefined,
  );
  return {
    files: [await writeTable(results, ATTENTION, flags)],
    report: {
      attention: {
        count: groups.reduce((sum, { count }) => sum + count, 0),
        first: flags.slice(0, MAX_PREVIEWS / 2).map(({ id, reason, detail }) => ({ id, reason, detail })),
      },
      holdout: (shared?.separate && shared.holdout?.score) || score,
      ...(!visit && {
        forecastTotal: { sum: forecastTotal, steps: settings.horizon },
        series: await stored.previews(flagged.slice(0, MAX_PREVIEWS / 2), largest.list()),
        total: total && (await stored.totalPreview(total, series)),
      }),
    },
  };
}

function unpack(
  review: SeriesReview,
  { horizon, level }: ReviewSettings,
  numbers = review.numbers as Float64Array,
): Unpacked {
  const first = numbers.length - horizon * (1 + 2 * level.length);
  const part = (at: number): Float64Array => numbers.subarray(first + at * horizon, first + (at + 1) * horizon);
  const forecast = {
    mean: part(0),
    lower: level.map((_, at) => part(1 + 2 * at)),
    upper: level.map((_, at) => part(2 + 2 * at)),
  };
  return { ...review, numbers, latest: numbers.subarray(0, first), forecast };
}

/** Returns the sum of the series' forecast. */
function addTo(totals: Map<string, Total>, review: SeriesReview, { horizon, level }: ReviewSettings): number {
  const { id, span = "", numbers = new Float64Array(0) } = review;
  const first = numbers.length - horizon * (1 + 2 * level.length);
  if (!totals.has(span) && totals.size < MOST_SPANS)
    totals.set(span, { firstId: id, series: 0, past: [], mean: new Float64Array(horizon) });
  const total = totals.get(span);
  if (total) {
    const { past, mean } = total;
    total.series++;
    while (past.length < first) past.push(0);
    for (let back = 0; back < first; back++) past[back] += numbers[first - 1 - back];
    for (let step = 0; step < horizon; step++) mean[step] += numbers[first + step];
  }
  return sumOf(numbers.subarray(first, first + horizon));
}

/** The models and histories that the run has just written. */
class StoredSeries {
  private readonly models: RunLines;
  private readonly histories: RunLines;

  constructor(results: Store, files: readonly string[]) {
    this.models = new RunLines(results, MODELS.name, files);
    this.histories = new RunLines(results, HISTORY.name, files);
  }

  async previews(flagged: readonly Unpacked[], largest: readonly Unpacked[]): Promise<SeriesPreview[]> {
    const others = largest.filter(({ id }) => !flagged.some((review) => review.id === id));
    const chosen = [...flagged, ...others].slice(0, MAX_PREVIEWS);
    const ids = chosen.map(({ id }) => id);
    const [models, histories] = await Promise.all([this.models.findAll(ids), this.histories.findAll(ids)]);
    let points = 0;
    return chosen.flatMap(({ id, forecast, oddity, subseries, outliers }, at) => {
      if (points > PREVIEW_POINTS) return [];
      const { model, reason, series } = parseModelLine(models.get(id) as string, this.models.file) as ModelLine & {
        reason?: string;
      };
      const text = histories.get(id);
      const { grid, from, values } = text
        ? parseHistoryLine(text, this.histories.file)
        : { ...series, from: series.length, values: new Float64Array(0) };
      points += values.length;
      return {
        id,
        model,
        reason,
        history: values,
        ...timesOf(grid, from, values.length + forecast.mean.length),
        forecast,
        attention: at < flagged.length && oddity ? { reason: oddity.reason, detail: oddity.detail } : undefined,
        outliers: outliers?.map(({ position }) => position - from).filter((position) => position >= 0),
        subseries: from === 0 ? subseries : undefined,
      };
    });
  }

  async totalPreview({ firstId, series, past, mean }: Total, all: number): Promise<SeriesPreview> {
    const { grid, length } = parseModelLine((await this.models.find(firstId))?.text as string, this.models.file).series;
    return {
      id: "",
      model: `The total of ${series === all ? "all " : ""}${counted(series, "series", "series")}`,
      reason: `${series === all ? "" : "these are the most that end together; "}the sum of their forecasts has no interval here, since their errors are related`,
      history: Float64Array.from(past.toReversed()),
      ...timesOf(grid, length - past.length, past.length + mean.length),
      forecast: { mean, lower: [], upper: [] },
    };
  }
}
