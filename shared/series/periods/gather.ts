/** Folds rows into periods as they come, so that memory goes by the periods and not by the rows. */
import { isCategory, isHole } from "../../base/categories.js";
import { type Notice, type NoticeCount, NoticeTally } from "../../base/notices.js";
import { counted } from "../../base/wording.js";
import type { GroupedBatch } from "../batch.js";
import { HOUR, MINUTE } from "../calendar.js";
import { Extremes } from "../codes.js";
import { covariateNames } from "../columns.js";
import type { RawSeries, SeriesInfo, Times } from "../raw.js";
import { fragmentsAt, type IdRange, isInRange, RowSorter, refuseCollision, type SortedRows } from "../rows.js";
import { factsOf, surveyRows, type TableFacts } from "../survey.js";
import { momentInZone, timesInZone, zoneNamed } from "../zone.js";
import { cover, emptyCoverage, type PeriodPlan, planPeriods } from "./coverage.js";
import { isWithinDay, periodStart, STEPS } from "./period.js";
import type { Aggregate, Gathering } from "./rule.js";

/** A period's state is its offset and its first line, and then three numbers for each column. */
const [OFFSET, LINE, COLUMNS] = [0, 1, 2];
/** The value so far; a sum's rounding error, or the time of a last value; the number of values, or -1 for text. */
const [VALUE, DETAIL, COUNT, PER_COLUMN] = [0, 1, 2, 3];
/** What a double holds of a decimal. Rounding to it makes 0.1 + 0.2 the 0.3 that a spreadsheet shows. */
const DECIMAL_DIGITS = 15;

const NO_ROWS = new Float64Array(0);
const OUTSIDE: Notice = {
  code: "no-whole-period",
  message: "all the series' rows lie in periods that were left out, so it has no result",
};

interface GatheredSeries {
  /** Enough of its first rows to name them. */
  readonly first: RawSeries;
  /** Where each period's state is, by its start: an instant if it has an offset. */
  readonly periods: Map<number, number>;
  readonly extremes: Extremes;
  /** For timesInZone. */
  seen?: Set<number>;
  hasOffsets: boolean;
  empty: number;
}

export class Gatherer {
  private readonly series = new Map<string, GatheredSeries>();
  private readonly aggregates: readonly Aggregate[];
  private readonly stride: number;
  private states = new Float64Array(1024);
  private used = 0;

  constructor(
    private readonly rule: Gathering,
    private readonly plan: Pick<PeriodPlan, "from" | "to" | "info">,
  ) {
    const varying = covariateNames(plan.info).length;
    const covariates = plan.info.covariates.map((_, at): Aggregate => (at < varying ? "mean" : "last"));
    this.aggregates = [rule.arePlans ? "mean" : rule.aggregate, ...covariates];
    this.stride = COLUMNS + PER_COLUMN * this.aggregates.length;
  }

  /** Rows must come in the order of the input, which decides between last values of the same time. */
  add(rows: SortedRows, range: IdRange = {}): void {
    rows.ids.forEach((id, at) => {
      if (isInRange(id, range)) for (const fragment of fragmentsAt(rows, at)) this.fold(fragment);
    });
  }

  /** A row for each period that had any, in order of id and time. */
  *finish(warnings: NoticeTally): Iterable<GroupedBatch> {
    const { states, aggregates } = this;
    for (const id of [...this.series.keys()].sort()) {
      const { first, periods, extremes, hasOffsets, empty } = this.series.get(id) as GatheredSeries;
      this.series.delete(id);
      const notices = [...extremes.notices(), ...this.emptyNotices(empty), ...(periods.size === 0 ? [OUTSIDE] : [])];
      if (!this.rule.arePlans) warnings.add(notices, id);
      if (periods.size === 0) continue;
      const times = Float64Array.from(periods.keys()).sort();
      const places = Int32Array.from(times, (time) => periods.get(time) as number);
      const [values, ...covariates] = aggregates.map((aggregate, column) =>
        times.map((_, row) => resultOf(states, places[row] + COLUMNS + PER_COLUMN * column, aggregate)),
      );
      const offsets = hasOffsets ? places.map((place) => states[place + OFFSET]) : undefined;
      const lines = places.map((place) => states[place + LINE]);
      yield {
        ids: [id],
        starts: Int32Array.of(0, times.length),
        times,
        offsets,
        values,
        covariates,
        file: first.file,
        lines,
      };
    }
  }

  private emptyNotices(points: number): Notice[] {
    if (points === 0 || this.rule.aggregate !== "sum" || this.plan.info.padded) return [];
    const message = `${counted(points, "row")} had no value, so the sums of their periods may be too low`;
    return [{ code: "sums-incomplete", message, points }];
  }

  private fold(fragment: RawSeries): void {
    const series = this.seriesOf(fragment);
    const { aggregates, plan } = this;
    const { times, offsets } = this.timesOf(fragment, series);
    const step = STEPS[this.rule.every];
    const keepsOffsets = offsets !== undefined && isWithinDay(this.rule.every);
    const columns = [fragment.values, ...fragment.covariates];
    series.hasOffsets = keepsOffsets;
    series.extremes.add(fragment.values);
    let [latest, place] = [Number.NaN, 0];
    for (let row = 0; row < times.length; row++) {
      const offset = offsets ? offsets[row] : 0;
      const start = periodStart(step, times[row] + offset * MINUTE);
      if (start < plan.from || start >= plan.to) continue;
      const key = keepsOffsets ? start - offset * MINUTE : start;
      if (key !== latest) place = series.periods.get(key) ?? this.open(series, key, offset, fragment.lines[row]);
      latest = key;
      if (Number.isNaN(fragment.values[row])) series.empty++;
      for (let column = 0; column < columns.length; column++)
        addTo(this.states, place + COLUMNS + PER_COLUMN * column, aggregates[column], columns[column][row], times[row]);
    }
  }

  private seriesOf(fragment: RawSeries): GatheredSeries {
    const { id, file, split, lines } = fragment;
    const series = this.series.get(id) ?? {
      first: { id, file, split, lines: lines.slice(0, 1), times: NO_ROWS, values: NO_ROWS, covariates: [] },
      periods: new Map(),
      extremes: new Extremes(),
      hasOffsets: false,
      empty: 0,
    };
    this.series.set(id, series);
    refuseCollision(series.first, fragment);
    return series;
  }

  /** Hours need to know which of two equal times is meant. No order is lost for naming a time that the clock skipped. */
  private timesOf(fragment: RawSeries, series: GatheredSeries): Times {
    const { zone: name } = this.plan.info;
    if (name === undefined || fragment.offsets) return fragment;
    series.seen ??= new Set();
    const { times, offsets } = timesInZone(fragment, zoneNamed(name), series.seen);
    for (let row = 0; row < times.length; row++) {
      if (!Number.isNaN(times[row])) continue;
      const { time, offset = 0 } = momentInZone({ time: fragment.times[row] + HOUR }, zoneNamed(name));
      [times[row], offsets[row]] = [time, offset];
    }
    return { times, offsets };
  }

  private open(series: GatheredSeries, key: number, offset: number, line: number): number {
    const place = this.used;
    this.used += this.stride;
    if (this.used > this.states.length) {
      const larger = new Float64Array(2 * this.used);
      larger.set(this.states);
      this.states = larger;
    }
    this.states[place + OFFSET] = offset;
    this.states[place + LINE] = line;
    series.periods.set(key, place);
    return place;
  }
}

function addTo(states: Float64Array, at: number, aggregate: Aggregate, value: number, time: number): void {
  if (isHole(value)) return;
  const count = states[at + COUNT];
  const held = states[at + VALUE];
  if (aggregate === "max") states[at + VALUE] = count === 0 || value > held ? value : held;
  else if (aggregate === "last") {
    if (count === 0 || time >= states[at + DETAIL]) states.set([value, time], at);
  } else if (isCategory(value) && aggregate === "mean") {
    // Texts have no mean, so the latest stands for all.
    const isLater = count >= 0 || time > states[at + DETAIL] || (time === states[at + DETAIL] && value > held);
    if (isLater) states.set([value, time, -1], at);
    return;
  } else if (count < 0) return;
  else {
    // Knuth's two-sum keeps what each addition rounds away, so that the order of the rows cannot change the result.
    const sum = held + value;
    const added = sum - held;
    states[at + DETAIL] += held - (sum - added) + (value - added);
    states[at + VALUE] = sum;
  }
  states[at + COUNT] = count + 1;
}

function resultOf(states: Float64Array, at: number, aggregate: Aggregate): number {
  const count = states[at + COUNT];
  if (aggregate === "count") return count;
  if (count === 0) return Number.NaN;
  if (count <= 1 || aggregate === "last" || aggregate === "max") return states[at + VALUE];
  const result = (states[at + VALUE] + states[at + DETAIL]) / (aggregate === "mean" ? count : 1);
  if (!Number.isFinite(result)) return Number.NaN;
  return Number.isInteger(result) ? result : Number(result.toPrecision(DECIMAL_DIGITS));
}

export interface GatheredRows {
  readonly rows: SortedRows;
  readonly facts: TableFacts;
  readonly plan: PeriodPlan;
  readonly warnings: NoticeCount[];
}

/** For rows that are all in memory. */
export function gatherRows(raw: SortedRows, info: SeriesInfo, rule: Gathering, file: string): GatheredRows {
  const coverage = raw.ids.flatMap((_, at) => fragmentsAt(raw, at)).reduce(cover, emptyCoverage());
  const plan = planPeriods(rule, coverage, surveyRows(raw), info, file);
  const gatherer = new Gatherer(rule, plan);
  gatherer.add(raw);
  const [sorter, warnings] = [new RowSorter(), new NoticeTally().add(plan.warnings)];
  for (const batch of gatherer.finish(warnings)) sorter.addBatch(batch);
  const rows = sorter.sort();
  return { rows, facts: factsOf(plan.info, surveyRows(rows)), plan, warnings: warnings.list() };
}
