/**
 * Runs jobs on tables of any size, in rounds of tasks:
 *
 *     read    [cut] → scan → [gather into periods] → [regroup]
 *     run     for each pass: ranges or batches → [pieces of long series → combine] → [regroup what was sent on]
 *     write   gather
 *
 * A round with little to do is done within the step, so a small job takes a single one. Every route ends with the same
 * rows in order of id.
 */
import pMap from "p-map";
import { refuseField } from "../base/errors.js";
import { mergeNotices, type NoticeCount, NoticeTally, runNotices } from "../base/notices.js";
import { type Coverage, emptyCoverage, mergeCoverage, planPeriods } from "../series/periods/coverage.js";
import type { PeriodHistory } from "../series/periods/rule.js";
import type { SeriesInfo } from "../series/series.js";
import { EMPTY_SURVEY, factsOf, mergeSurveys, type Survey } from "../series/survey.js";
import { decodePacket, encodePacket } from "../store/packet.js";
import { type Body, putJson, type Store } from "../store/store.js";
import type { CutAnswer, Cutting } from "../tables/chunks.js";
import { MAX_SERIES, tooManySeries } from "../tables/limits.js";
import type { InputPlan, ResolvedColumns } from "../tables/plan.js";
import { planKept, planPass } from "./batches.js";
import { openBundles, READS_AT_ONCE, readSpans } from "./bundle.js";
import { Journal, journaled } from "./journal.js";
import { combineTasks, inOrder, pieceTasks, type TaskPart } from "./parts.js";
import type { JobSteps, PassRequest, PassResult } from "./pass.js";
import { type GatherTask, gather, gatherTasks } from "./sink/gather.js";
import { type IndexPage, writeIndex } from "./sink/line-index.js";
import type { OutputSchema } from "./sink/outputs.js";
import { MAX_TASKS, SIZES, type Sizes } from "./sizes.js";
import type { RowBlock } from "./source/blocks.js";
import { type IdLine, storeLines } from "./source/lines.js";
import { gatherPeriods, type PeriodTask, periodTasks } from "./source/periods.js";
import { type CutTask, cut, withinSeconds } from "./source/planning.js";
import {
  isSmall,
  type RegroupTask,
  regroup,
  regroupTasks,
  type ScanTask,
  scan,
  scanTasks,
  seriesIn,
  widthOf,
} from "./source/shuffle.js";
import { type Source, UNTIMED, withFacts } from "./source/source.js";
import { type PassSetup, type PassTask, type PassWork, runPassTask, type TaskContents } from "./tasks.js";
import type { Outcome, RunContext, TaskContext, Workflow } from "./workflow.js";

type EngineTask = CutTask | ScanTask | PeriodTask | RegroupTask | PassTask | GatherTask;

/** A source that was read from files, and what was inferred about them. */
export interface FileSource extends Source {
  readonly notes: readonly string[];
  readonly warnings: readonly NoticeCount[];
  readonly resolved: ResolvedColumns;
  /** Set if its rows were gathered into periods. */
  readonly periods?: PeriodHistory;
  /** The columns of numbers: the values, if they are in one, and then the covariates. */
  readonly columns: readonly string[];
  /** It holds one series, and no id. */
  readonly isUnnamed: boolean;
}

/** The rows that the tasks of a round stored. */
interface RoundRows {
  readonly blocks: readonly RowBlock[];
  readonly survey: Survey;
  readonly warnings: readonly NoticeCount[];
  readonly coverage?: Coverage;
}

/** A job as a workflow for the runners. */
export function engineWorkflow<Job>(run: (job: Job, engine: Engine) => Promise<Outcome>): Workflow<Job> {
  return journaled<Job, EngineTask>(
    (job, journal, context) => run(job, new Engine(context, journal)),
    (_job, task, context) => mapTask(task, withSizes(context)),
  );
}

function withSizes(context: RunContext): TaskContext {
  return { ...context, sizes: { ...SIZES, ...context.sizes } };
}

async function mapTask(task: EngineTask, context: TaskContext): Promise<Body> {
  if (task.kind === "cut") return cut(task, context);
  if (task.kind === "scan") return scan(task, context);
  if (task.kind === "periods") return gatherPeriods(task, context);
  if (task.kind === "regroup") return regroup(task, context);
  return task.kind === "gather" ? encodePacket(await gather(task, context)) : runPassTask(task, context);
}

export class Engine {
  readonly inputs: Store;
  readonly sizes: Sizes;
  /** See RunContext. */
  readonly tableOnly: boolean;
  private readonly context: TaskContext;
  private readonly journal: Journal;
  private readonly hasRunner: boolean;

  /** Without a journal there is no runner, and every task is done on the calling thread. */
  constructor(context: RunContext, journal?: Journal) {
    this.inputs = context.inputs;
    this.context = withSizes(context);
    this.sizes = this.context.sizes;
    this.tableOnly = context.tableOnly ?? false;
    this.journal = journal ?? new Journal();
    this.hasRunner = journal !== undefined;
  }

  /** See Journal.once. */
  once<Answer>(work: () => Promise<Answer>): Promise<Answer> {
    return this.journal.once(work);
  }

  /** Reads the table that `plan` describes, from the store and with the cutting that it is given, and groups its rows by id. */
  read(plan: (inputs: Store, cutting: Cutting) => Promise<InputPlan>): Promise<FileSource> {
    const { sizes, work } = this.context;
    return this.journal.once(async (layoutKey) => {
      const planned = await this.once(async () => {
        const { planningSeconds: seconds } = sizes;
        const made = await plan(seconds ? withinSeconds(this.inputs, seconds) : this.inputs, this.cutting());
        await putJson(work, layoutKey, made.layout);
        return made;
      });
      const { layout, notes, resolved } = planned;
      const numberedInHeader = layout.timeKind === "count" && layout.timeColumns.length === 0;
      const { gathering, root } = layout;
      const inline = isSmall(planned, sizes);
      const scanned = await this.rowsIn(await this.round("reading", scanTasks(planned, layoutKey, sizes), inline));
      const info = factsOf(layout, EMPTY_SURVEY);
      const periods = gathering && planPeriods(gathering, scanned.coverage as Coverage, scanned.survey, info, root);
      const gathered =
        periods &&
        (await this.rowsIn(
          await this.round("gathering", periodTasks(scanned.blocks, gathering, periods, sizes), inline),
        ));
      return {
        ...withFacts(await this.sourceOf(gathered ?? scanned, periods?.info ?? layout, root), { numberedInHeader }),
        notes: [...notes, ...(periods?.notes ?? [])],
        warnings: mergeNotices(scanned.warnings, runNotices(periods?.warnings ?? []), gathered?.warnings ?? []),
        periods: periods?.history,
        resolved,
        columns: [...(layout.valueColumns ?? []), ...layout.covariates],
        isUnnamed: layout.shape === "long" && layout.idColumns.length === 0 && !layout.namedByFile,
      };
    });
  }

  readLines(lines: AsyncIterable<IdLine> | Iterable<IdLine>, file: string): Promise<Source> {
    return this.journal.once((key) => storeLines(lines, file, this.context.work, key, this.sizes.rowsPerBlock));
  }

  async run<Result>(steps: JobSteps<Result>): Promise<Result> {
    for (let step = steps.next(); ; ) {
      if (step.done) return step.value;
      const request = step.value;
      if ("visit" in request) {
        for await (const block of readSpans(
          this.context.work,
          request.result.stored[request.name] ?? [],
          READS_AT_ONCE.parts,
        )) {
          for (const row of decodePacket<unknown[]>(block)) request.visit(row);
        }
      }
      step = steps.next("visit" in request ? undefined : await this.journal.once((key) => this.pass(request, key)));
    }
  }

  /** Writes the files of those outputs that have rows. Returns their keys. */
  write(result: PassResult, outputs: readonly OutputSchema[]): Promise<string[]> {
    const { sizes, work } = this.context;
    return this.once(async () => {
      const results = this.results();
      const tasks = outputs.flatMap((output) => gatherTasks(result, output, sizes));
      const pages: IndexPage[][] = [];
      const blocks = tasks.reduce((sum, task) => sum + task.blocks.length, 0);
      const inline = blocks <= sizes.blocksInStep && !tasks.some(({ key }) => key.includes("/"));
      for (const key of await this.round("writing", tasks, inline)) {
        pages.push(decodePacket(await work.get(key)));
      }
      const files = tasks.map(({ key }) => key);
      for (const { name } of outputs) {
        files.push(
          ...(await writeIndex(results, name, pages.filter((_, at) => tasks[at].schema.name === name).flat())),
        );
      }
      return files;
    });
  }

  /** The run's folder. Ask for it before any work whose results are to go straight there. */
  results(): Store {
    if (this.hasRunner) this.journal.leaveSplit();
    return this.context.results;
  }

  private cutting(): Cutting {
    const { sizes, work } = this.context;
    // Chunks are a fraction of a scan, so that whole ones fill it closely.
    const chunkRows = Math.ceil(sizes.rowsPerScan / 4);
    const run: NonNullable<Cutting["tasks"]>["run"] = async (layout, lists) => {
      const keys = await this.round(
        "cutting",
        lists.map((requests) => ({ kind: "cut", layout, requests, chunkRows })),
      );
      const parts = await pMap(keys, (key) => work.get(key), { concurrency: READS_AT_ONCE.parts });
      return parts.flatMap((part) => decodePacket<CutAnswer[]>(part));
    };
    return { chunkRows, mostRows: sizes.mostUncutRows, tasks: { bytes: sizes.bytesPerCut, run } };
  }

  /** Gives the keys of the tasks' parts. */
  private round(label: string, tasks: readonly EngineTask[], inline = false): Promise<readonly string[]> {
    if (tasks.length > MAX_TASKS) {
      refuseField(
        "batchSize",
        `must be larger, or the job smaller: it has ${tasks.length} tasks, and the most is ${MAX_TASKS}`,
      );
    }
    if (this.hasRunner && !inline) return this.journal.round(label, tasks);
    return this.journal.once(async (key) => {
      const keys = tasks.map((_, at) => `${key}.${at}`);
      for (const [at, task] of tasks.entries())
        await this.context.work.put(keys[at], await mapTask(task, this.context));
      return keys;
    });
  }

  private rowsIn(keys: readonly string[]): Promise<RoundRows> {
    return this.once(async () => {
      const blocks: RowBlock[] = [];
      const warnings = new NoticeTally();
      let survey = EMPTY_SURVEY;
      let coverage: Coverage | undefined;
      for await (const { key, contents } of openBundles<TaskContents>(this.context.work, keys)) {
        const { rows } = contents;
        for (const block of rows?.blocks ?? []) blocks.push({ ...block, key });
        survey = mergeSurveys(survey, rows?.survey ?? EMPTY_SURVEY);
        warnings.merge(rows?.warnings ?? []);
        if (rows?.coverage) coverage = mergeCoverage(coverage ?? emptyCoverage(), rows.coverage);
      }
      return { blocks, survey, warnings: warnings.list(), coverage };
    });
  }

  /** Regroups the rows if they are too scattered to read. */
  private async sourceOf(stored: RoundRows, info: SeriesInfo, file: string): Promise<Source> {
    const facts = await this.once(async () => ({ ...factsOf(info, stored.survey), file }));
    const tasks = regroupTasks(stored.blocks, widthOf(info.covariates), this.sizes);
    const { blocks } = tasks.length === 0 ? stored : await this.rowsIn(await this.round("sorting", tasks));
    if (seriesIn(blocks) > MAX_SERIES) throw tooManySeries(file);
    return { facts, blocks };
  }

  private async pass({ pass, context, sources, kept }: PassRequest, setupKey: string): Promise<PassResult> {
    const given = Object.entries(sources).flatMap(([name, source]) => (source ? { name, ...source } : []));
    let plan = await this.journal.once(async (key) => {
      const setup: PassSetup = { pass: pass.name, context, sources: given.map(({ name, facts }) => ({ name, facts })) };
      await this.context.work.put(setupKey, encodePacket(setup));
      return kept ? planKept(kept) : planPass(pass.start(context), setup, given, key, this.context);
    });
    const round = (label: string, tasks: readonly PassWork[], inline?: boolean): Promise<readonly string[]> =>
      this.round(
        label,
        tasks.map((task) => ({ ...task, setupKey })),
        inline,
      );
    const parts: TaskPart[][] = [];
    while (plan.tasks.length + plan.long.length > 0) {
      const own = await this.partsOf(await round(pass.label, [...pieceTasks(plan), ...plan.tasks], plan.inline));
      const combining = combineTasks(plan, own, this.sizes.combinedAtOnce);
      parts.push(own, await this.partsOf(await round("combining", combining, combining.length === 1)));
      plan = { tasks: [], long: own.flatMap(({ key, long = [] }) => long.map((series) => ({ ...series, key }))) };
    }
    const senders = parts.flat().flatMap(({ key, sends }) => (sends ? key : []));
    return { ...inOrder(parts.flat()), sent: await this.sourceOf(await this.rowsIn(senders), UNTIMED, "") };
  }

  private partsOf(keys: readonly string[]): Promise<TaskPart[]> {
    return this.once(async () => {
      const parts: TaskPart[] = [];
      for await (const { key, contents } of openBundles<TaskContents>(this.context.work, keys)) {
        parts.push({ ...contents, key, rows: undefined, sends: Boolean(contents.rows?.blocks.length) });
      }
      return parts;
    });
  }
}
