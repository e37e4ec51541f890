import type { Calendar } from "./calendar.js";
import { phaseOf } from "./calendar.js";
import { type Memory, rollShapes, type Shape, valueAt, withLevels } from "./regression.js";
import { rowMeans, type Table } from "./table.js";
import { type Design, designOf, type Terms } from "./terms.js";

export interface Settings {
  readonly terms: Terms;
  readonly memory: Memory;
}

/** Three years, where rows are days. */
export const SHAPE_HALF_LIFE = 1100;
const LEVEL_HALF_LIFE = 75;
/** A level that is best forgotten this fast, even for distant forecasts, is a random walk or worse. */
const WANDERING_HALF_LIFE = 2;
const HARMONICS = 8;
const ROWS_COMPARED = 2600;
const ORIGINS = 48;
const LONGEST_LEAD = 120;
const LEADS = 12;
/** A long period can be tested only with this many of them in hand. */
const FEWEST_WAVES = 1.4;
const ROWS_FOR_A_TREND = 1500;

/** The number of rows that a first fit needs. */
export function warmUpRows({ rows }: Table, waves: readonly number[]): number {
  const longest = Math.max(0, ...waves);
  const span = rows[rows.length - 1] - rows[0];
  const needed = Math.max(longest, Math.min(2 * longest, span / 2));
  return Math.max(
    rows.findIndex((row) => row - rows[0] >= needed),
    Math.min(Math.ceil(rows.length / 3), 100),
  );
}

/** Chooses terms and memory one at a time, by backtests on row means. A default yields only to a clear gain. */
export function chooseSettings(table: Table, calendar: Calendar, holidays: readonly number[]): Settings {
  const { rows } = table;
  const last = rows[rows.length - 1];
  const waves = calendar.waves.filter((period) => last - rows[0] >= FEWEST_WAVES * period);
  const means = rowMeans(table, Math.max(ROWS_COMPARED, Math.ceil(4 * Math.max(0, ...waves))));
  const contest = new Contest(means, waves, {
    terms: {
      trendFrom: rows.length >= ROWS_FOR_A_TREND ? last : undefined,
      cycles: calendar.cycles,
      waves,
      harmonics: HARMONICS,
      restDays: calendar.cycles.includes(7) ? restDays(means) : [],
      holidays,
      specialDays: [],
    },
    memory: { halfLife: SHAPE_HALF_LIFE, levelHalfLife: LEVEL_HALF_LIFE, differenced: false },
  });
  contest.offer({ trendFrom: contest.best.terms.trendFrom === undefined ? last : undefined }, {}, 0.03);
  if (waves.length > 0) {
    contest.offer({ waves: [] }, {}, -0.01);
    contest.offer({ waves, harmonics: 3 }, {}, 0.015);
    if (contest.best.terms.harmonics === HARMONICS) contest.offer({ waves, harmonics: 20 }, {}, 0.03);
  }
  if (calendar.cycles.length > 0) contest.offer({ cycles: [], restDays: [] }, {}, 0.005);
  contest.offer({}, { levelHalfLife: SHAPE_HALF_LIFE }, 0.005);
  contest.offer({}, { levelHalfLife: 15 }, 0.03);
  const steady = contest.best;
  const wandering = { levelHalfLife: WANDERING_HALF_LIFE, differenced: true };
  // Near ties go to the wandering level: mistaking a random walk for a steady level is the dearer error.
  contest.offer({ trendFrom: undefined, waves: [], cycles: calendar.cycles }, wandering, -0.03);
  if (waves.length > 0)
    contest.offer({ trendFrom: undefined, waves }, wandering, contest.best === steady ? -0.03 : 0.1);
  return contest.best;
}

/** The same terms for a level that wanders. */
export function asWandering({ terms, memory }: Settings): Settings {
  return { terms: { ...terms, trendFrom: undefined }, memory: { ...memory, differenced: true } };
}

class Contest {
  private error: number;
  private design: Design;
  private shapes: Shape[];
  private readonly ends: number[];
  private readonly longestLead: number;

  constructor(
    private readonly means: Table,
    waves: readonly number[],
    public best: Settings,
  ) {
    const count = means.rows.length;
    const first = warmUpRows(means, waves);
    this.longestLead = Math.max(1, Math.min(LONGEST_LEAD, Math.floor((count - first) / 4)));
    const room = count - this.longestLead - first;
    const ends = Array.from({ length: ORIGINS }, (_, at) => first + Math.round((room * at) / (ORIGINS - 1)));
    this.ends = [...new Set(ends)];
    this.design = designOf(best.terms, means.rows);
    this.shapes = rollShapes(means, this.design, best.memory, this.ends);
    this.error = this.backtest(this.design, best.memory, this.shapes);
  }

  /** Adopts a change that cuts the error by more than `margin`. */
  offer(terms: Partial<Terms>, memory: Partial<Memory>, margin: number): void {
    const settings = { terms: { ...this.best.terms, ...terms }, memory: { ...this.best.memory, ...memory } };
    const onlyLevel = Object.keys(terms).length === 0;
    const design = onlyLevel ? this.design : designOf(settings.terms, this.means.rows);
    const shapes = onlyLevel ? this.shapes : rollShapes(this.means, design, settings.memory, this.ends);
    const error = this.backtest(design, settings.memory, shapes);
    if (error < (1 - margin) * this.error)
      [this.best, this.design, this.shapes, this.error] = [settings, design, shapes, error];
  }

  private backtest(design: Design, memory: Memory, shapes: readonly Shape[]): number {
    const { means, longestLead } = this;
    let sum = 0;
    for (const snapshot of withLevels(means, design, memory, shapes)) {
      for (let lead = Math.floor(longestLead / LEADS); lead < longestLead; lead++) {
        const row = snapshot.end + lead;
        sum += means.weights[row] * Math.abs(means.values[row] - valueAt(snapshot, design, row, 0));
      }
    }
    return sum;
  }
}

/** The one to three days of the week that a gap sets apart from the rest: the weekend, wherever it falls. */
function restDays({ rows, values }: Table): number[] {
  const days = Array.from({ length: 7 }, (_, day) => ({ day, sum: 0, count: 0 }));
  for (let at = 3; at < rows.length - 3; at++) {
    let week = 0;
    for (let near = at - 3; near <= at + 3; near++) week += values[near];
    days[phaseOf(rows[at], 7)].sum += values[at] - week / 7;
    days[phaseOf(rows[at], 7)].count++;
  }
  if (days.some(({ count }) => count === 0)) return [];
  const ranked = days.map(({ day, sum, count }) => ({ day, effect: sum / count })).sort((a, b) => a.effect - b.effect);
  const middle = (ranked[0].effect + ranked[6].effect) / 2;
  const low = ranked.filter(({ effect }) => effect < middle);
  return (low.length <= 3 ? low : ranked.slice(low.length)).map(({ day }) => day).sort();
}
