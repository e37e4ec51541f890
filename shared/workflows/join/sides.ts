/** Reading the two series of a join. */
import { InputError } from "../../base/errors.js";
import type { Notice, NoticeCount } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { clockOf, type TimeGrid } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import type { Store } from "../../store/store.js";
import { readSeries, type SeriesInput } from "../../tables/read.js";
import type { JoinJob } from "./job.js";

/** One series of a join. It survives encodePacket. */
export interface Side {
  /** What to call it in a message. */
  readonly name: string;
  readonly values: Float64Array;
  /** Absent if the table has no times. */
  readonly grid?: TimeGrid;
}

/** Without `b`, a self-join. */
export interface Sides {
  readonly a: Side;
  readonly b?: Side;
}

export interface SidesInput extends Sides {
  readonly notes: string[];
  readonly warnings: NoticeCount[];
}

const LISTED_IDS = 5;

export async function readSides(job: JoinJob, inputs: Store): Promise<SidesInput> {
  const notes = new Set<string>();
  const warnings: NoticeCount[] = [];
  const read = async (file: string, value?: string): Promise<SeriesInput> => {
    const table = await readSeries(inputs, file, { ...job, value, gaps: job.gaps === "skip" ? "keep" : job.gaps });
    for (const note of table.notes)
      notes.add(job.other === undefined || note.includes(file) ? note : `${file}: ${note}`);
    warnings.push(...table.warnings);
    return table;
  };
  const sideOf = (table: SeriesInput, file: string, id: string | undefined, flag: string): Side => {
    const series = choose(table, file, id, flag);
    const name = id === undefined ? file : `${file}, series ${quoted(id)}`;
    for (const notice of noticesOf(series, job, name)) warnings.push({ ...notice, count: 1, series: [] });
    const hasTimes = table.resolved.time !== undefined || series.grid.step.unit !== "count";
    return { name, values: series.values, grid: hasTimes ? series.grid : undefined };
  };
  const first = await read(job.input, job.value);
  const a = sideOf(
    first,
    job.input,
    job.series,
    job.other === undefined ? "--series ID, and one to join it with by --other-series" : "--series",
  );
  let b: Side | undefined;
  if ((job.other ?? job.otherSeries ?? job.otherValue) !== undefined) {
    const file = job.other ?? job.input;
    const table = (job.other ?? job.otherValue) === undefined ? first : await read(file, job.otherValue ?? job.value);
    b = sideOf(table, file, job.otherSeries ?? (table.series.length > 1 ? job.series : undefined), "--other-series");
  }
  const [aStep, bStep] = [a, b].map((side) => side?.grid && clockOf(side.grid)?.stepMs);
  if (aStep && bStep && aStep !== bStep) {
    const message = `${a.name} and ${b?.name} have different time steps, and are compared point for point`;
    warnings.push({ code: "steps-differ", message, count: 1, series: [] });
  }
  return { a, b, notes: [...notes], warnings };
}

function choose({ series, failures }: SeriesInput, file: string, id: string | undefined, flag: string): Series {
  const count = failures.reduce((total, failure) => total + failure.count, series.length);
  const chosen = id === undefined ? (count === 1 ? series[0] : undefined) : series.find((one) => one.id === id);
  if (chosen) return chosen;
  const failure = failures.find((one) => id !== undefined && one.series.includes(id));
  if (id !== undefined && failure)
    throw new InputError(`series ${quoted(id)} cannot be read: ${failure.message}`, { file });
  const listed = series.slice(0, LISTED_IDS).map((one) => quoted(one.id));
  const held = `holds ${count} series (${listed.join(", ")}${count > listed.length ? ", …" : ""})`;
  const advice = id === undefined ? `choose one with ${flag} ID` : `none that can be read is ${quoted(id)}`;
  throw new InputError(`${held}: ${advice}`, { file });
}

function noticesOf({ values, missing, warnings }: Series, job: JoinJob, name: string): Notice[] {
  const notices = warnings.map(({ code, message }) => ({ code, message: `${name}: ${message}` }));
  if (job.gaps === "skip" && missing.length > 0) {
    const message =
      `${name}: ${counted(missing.length, "missing value")}, the first at position ${missing[0]}. ` +
      "No match holds one, and starts count them; with --gaps ignore, starts count only the rows with a value";
    notices.push({ code: "gaps-skipped", message });
  }
  const first = values.find((value) => !Number.isNaN(value));
  if (values.every((value) => value === first || Number.isNaN(value))) {
    notices.push({ code: "constant-series", message: `${name} is constant, so it correlates with nothing` });
  }
  return notices;
}
