/** The files that predict reads beside the models: new observations, and the covariates' future. */
import { InputError } from "../../base/errors.js";
import { type NoticeCount, NoticeTally } from "../../base/notices.js";
import { counted, quoted } from "../../base/wording.js";
import type { Covariate } from "../../models/model.js";
import { failureOf, isFatal } from "../../series/series.js";
import type { Store } from "../../store/store.js";
import { MAX_ROWS_IN_MEMORY } from "../../tables/limits.js";
import type { InputPlan, ReadOptions } from "../../tables/read.js";
import { type FutureTable, futureCovariates, planFuture } from "../forecast/covariates.js";
import { findId, fragmentsAt, type SortedRows } from "../forecast/shuffle/rows.js";
import { planSideTable, readAll, sideLayoutOf } from "../forecast/sources.js";
import type { ModelLine } from "../forecast/stored.js";
import type { RunRecord } from "../run/record.js";
import { type Appended, appendRows } from "./append.js";
import type { PredictJob } from "./job.js";

export interface Updates {
  readonly notes: readonly string[];
  append(line: ModelLine): Appended;
  future(line: ModelLine): Covariate[] | undefined;
  /** Once every model has been through `append`: the appended series that had none. Throws if that is all of them. */
  unused(): NoticeCount[];
}

/** `sample` is any one of the models; all have the same covariates and kind of times. */
export async function readUpdates(
  job: PredictJob,
  record: RunRecord | undefined,
  sample: ModelLine,
  inputs: Store,
): Promise<Updates> {
  const names = sample.series.covariates ?? [];
  const like: ReadOptions = { ...(record?.job as ReadOptions | undefined), covariates: undefined };
  if (names.length > 0 !== (job.future !== undefined)) {
    const reason = job.future
      ? "is of no use: the run has no covariates"
      : `is required: the models regress on ${names.join(", ")}`;
    throw new InputError(`future ${reason}`, { field: "future" });
  }
  let future: FutureTable | undefined;
  if (job.future) {
    const plan = await planFuture(inputs, job.future, like, names);
    future = { ...sideLayoutOf(plan), file: job.future, names, rows: await readBounded(inputs, plan) };
  }
  const covariates = names.length > 0 ? names : undefined;
  const plan = job.append === undefined ? undefined : await planSideTable(inputs, job.append, like, { covariates });
  const isLone = job.series !== undefined || record?.counts.series === 1;
  const appender = plan && new Appender(plan, await readBounded(inputs, plan), like, isLone);
  return {
    notes: plan?.notes ?? [],
    append: (line) => appender?.append(line) ?? { line, warnings: [] },
    future: ({ unique_id: id, series }) => future && futureCovariates(future, { id, ...series }, job.horizon),
    unused: () => appender?.unused() ?? [],
  };
}

async function readBounded(inputs: Store, plan: InputPlan): Promise<SortedRows> {
  const rows = plan.estimatedRows > MAX_ROWS_IN_MEMORY ? undefined : await readAll(inputs, plan, MAX_ROWS_IN_MEMORY);
  if (rows) return rows;
  const reason = `has more than the ${counted(MAX_ROWS_IN_MEMORY, "row")} that predict reads; run a new forecast`;
  throw new InputError(reason, { file: plan.layout.root });
}

class Appender {
  private readonly used: Uint8Array;
  /** The file names no series and there is only one, so their ids need not agree. */
  private readonly matchesAny: boolean;

  constructor(
    private readonly plan: InputPlan,
    private readonly rows: SortedRows,
    private readonly options: ReadOptions,
    isLone: boolean,
  ) {
    this.used = new Uint8Array(rows.ids.length);
    this.matchesAny = isLone && rows.ids.length === 1 && sideLayoutOf(plan).shared;
  }

  append(line: ModelLine): Appended {
    const at = this.matchesAny ? 0 : findId(this.rows, line.unique_id);
    if (at === undefined) {
      const message = "no rows were appended, so the forecast starts where the run's did";
      return { line, warnings: [{ code: "nothing-appended", message }] };
    }
    this.used[at] = 1;
    try {
      return appendRows(line, fragmentsAt(this.rows, at), this.plan.layout, this.options);
    } catch (error) {
      if (isFatal(error) || this.rows.ids.length === 1) throw error;
      return { line, warnings: [{ code: "append-failed", message: `appended nothing: ${failureOf(error).message}` }] };
    }
  }

  unused(): NoticeCount[] {
    const ids = this.rows.ids.filter((_, at) => !this.used[at]);
    if (ids.length === this.used.length) {
      const reason = `has none of the run's series${ids.length > 0 ? `; its first is ${quoted(ids[0])}` : ""}`;
      throw new InputError(reason, { file: this.plan.layout.root });
    }
    const tally = new NoticeTally();
    for (const id of ids) tally.add([{ code: "no-model", message: "the run has no model for appended rows" }], id);
    return tally.list();
  }
}
