/** Reads the input, and cuts its windows into tasks. */
import { InputError } from "../../base/errors.js";
import { type NoticeCount, NoticeTally } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import { MAX_PREVIEWS } from "../../report/data.js";
import { defaultSeasons } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import { encodePacket } from "../../store/packet.js";
import { readSeries } from "../../tables/read.js";
import { groupsOf, type Load, MAX_TASKS, SIZES, shareOfTask, workOf } from "../forecast/sizes.js";
import type { Round, RunStores } from "../workflow.js";
import type { BacktestJob } from "./job.js";
import { modelsOf, noticesOf, originsOf, tooShort, withOpenGaps } from "./window.js";

/** The most rows of forecasts.csv: series × windows × models × horizon. */
const MAX_FORECASTS = 50_000_000;
/** A small job is still cut into about this many tasks, so that every thread has work. */
const WANTED_TASKS = 16;

export interface Entry {
  readonly series: Series;
  readonly origins: readonly number[];
  /** The report draws its last window. */
  readonly preview: boolean;
}

export interface Task {
  /** A packet of entries, in `work`. */
  readonly key: string;
  /** Which origins of each entry to run. A series that is too much for one task is spread over several. */
  readonly from: number;
  readonly to: number;
}

export interface State {
  readonly notes: readonly string[];
  readonly resolved: Readonly<Record<string, unknown>>;
  readonly warnings: readonly NoticeCount[];
  readonly failures: readonly NoticeCount[];
}

export async function planBacktest(job: BacktestJob, { inputs, work }: RunStores): Promise<Round<Task, State>> {
  const input = await readSeries(inputs, job.input, withOpenGaps(job));
  const warnings = new NoticeTally();
  const failures = new NoticeTally().merge(input.failures);
  const entries: Entry[] = [];
  let forecasts = 0;
  for (const series of input.series) {
    const origins = originsOf(series, job);
    forecasts += origins.length * modelsOf(job).length * job.horizon;
    if (forecasts > MAX_FORECASTS) throw tooMany(counted(MAX_FORECASTS, "forecast"));
    if (origins.length === 0) {
      failures.add([tooShort(series, job)], series.id);
      continue;
    }
    warnings.add(noticesOf(series, origins, job), series.id);
    entries.push({ series, origins, preview: entries.length < MAX_PREVIEWS });
  }
  if (entries.length === 0) {
    const [first] = input.series;
    throw new InputError(`series ${quoted(first.id)}: ${tooShort(first, job).message}`, { file: job.input });
  }
  const share = windowShare(job, entries);
  const batches = groupsOf(entries, (entry) => share(entry) * entry.origins.length);
  const tasks = batches.flatMap((batch, index) => {
    const size = batch.length > 1 ? job.windows : Math.max(1, Math.round(1 / share(batch[0])));
    const length = batch.length > 1 ? 1 : Math.ceil(batch[0].origins.length / size);
    return Array.from({ length }, (_, part) => ({ key: batchKey(index), from: part * size, to: (part + 1) * size }));
  });
  if (tasks.length > MAX_TASKS) throw tooMany(counted(MAX_TASKS, "task"));
  for (const [index, batch] of batches.entries()) await work.put(batchKey(index), encodePacket(batch));
  const resolved = { ...input.resolved, model: modelsOf(job), step: job.step ?? job.horizon };
  const state = { notes: input.notes, resolved, warnings: warnings.list(), failures: failures.list() };
  return { label: "backtesting", tasks, state };
}

function batchKey(index: number): string {
  return `batches/${index}`;
}

function tooMany(limit: string): InputError {
  return new InputError(`windows must be fewer: the backtest would pass the limit of ${limit}`, { field: "windows" });
}

/** How much of a task one window of an entry fills, with all its models. */
function windowShare(job: BacktestJob, entries: readonly Entry[]): (entry: Entry) => number {
  const jobs = modelsOf(job).map((model) => ({ ...job, model }));
  const loadOf = ({ series: { values, grid } }: Entry): Load => ({
    series: 1,
    rows: values.length,
    seasonal: (job.season ?? defaultSeasons(grid)).some((period) => period > 1),
  });
  const overModels = (cost: (costed: (typeof jobs)[number]) => number): number =>
    jobs.reduce((total, costed) => total + cost(costed), 0);
  const total = entries.reduce(
    (work, entry) => work + entry.origins.length * overModels((costed) => workOf(costed, loadOf(entry))),
    0,
  );
  const taskWork = Math.min(SIZES.mostWork, Math.max(SIZES.leastWork, total / WANTED_TASKS));
  const batchSize = job.batchSize && job.batchSize * jobs.length;
  return (entry) => overModels((costed) => shareOfTask({ ...costed, batchSize }, loadOf(entry), taskWork, SIZES));
}
