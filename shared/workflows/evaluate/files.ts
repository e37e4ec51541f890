/** The evaluate job on files, on the calling thread. */
import { InputError } from "../../base/errors.js";
import { summaryOf } from "../../base/notices.js";
import { Engine, type FileSource } from "../../engine/engine.js";
import { defineLightPass, runPass } from "../../engine/pass.js";
import { hasRows, type Source } from "../../engine/source/source.js";
import { totalOf } from "../../engine/tally.js";
import type { RunContext } from "../../engine/workflow.js";
import { type Hierarchy, nodesByLevel } from "../../hierarchy/hierarchy.js";
import type { Store } from "../../store/store.js";
import { readTable } from "../../tables/read.js";
import { intervalColumns, quantileOfColumn } from "../common/forecast-columns.js";
import { readForecastFile } from "../common/forecast-file.js";
import { readByGuesses } from "../common/side-table.js";
import { readNodes } from "../hierarchy/nodes.js";
import { DEFAULT_LEVEL, evaluateSteps } from "./evaluation.js";
import type { EvaluateJob } from "./job.js";
import { type FileEvaluation, withComparisons } from "./levels.js";
import { readingGaps } from "./match.js";
import { factsOfRun, type RunFacts } from "./run.js";

interface ObservedTable {
  readonly source: Source;
  readonly notes: readonly string[];
  readonly hierarchy?: Hierarchy;
}

const COUNT_UNMATCHED = defineLightPass("count-unmatched", "matching", () => ({ tables }, sink) => {
  sink.tally.count("unmatched", Number(hasRows(tables.forecasts) && !hasRows(tables.observed)));
});

export async function evaluateInStore(
  asked: EvaluateJob,
  context: Omit<RunContext, "results">,
): Promise<FileEvaluation> {
  const engine = new Engine({ ...context, results: context.work });
  const run = await factsOfRun(engine.inputs, asked);
  const job = { ...asked, gaps: asked.gaps ?? run.gaps, cumulative: asked.cumulative ?? run.cumulative };
  const readForecasts = (file: string, column?: string): Promise<FileSource> =>
    readForecastFile(engine, file, { column, flag: "--column" }, (name, names) => [
      ...(intervalColumns(name, names).find(({ level }) => level === (job.level ?? DEFAULT_LEVEL))?.bounds ?? []),
      ...names.filter((other) => quantileOfColumn(other, name)),
    ]);
  const forecasts = await readForecasts(run.forecast, job.column);
  if (job.level !== undefined && forecasts.facts.covariates.every((name) => quantileOfColumn(name))) {
    throw new InputError(`has no ${job.level}% interval to score`, { file: run.forecast });
  }
  const actual = await readObserved(engine, job.actual, job, run, forecasts);
  const train = job.train === undefined ? undefined : await readObserved(engine, job.train, job, run, forecasts);
  const baseKey = job.base ?? run.base;
  const base =
    baseKey === undefined
      ? undefined
      : await readForecasts(baseKey, job.base === undefined ? run.baseColumn : undefined);

  const duplicates = job.duplicates ?? run.reading?.duplicates;
  const compared = await engine.run(
    evaluateSteps({ forecasts, base, actual: actual.source, train: train?.source }, { ...job, duplicates }),
  );
  const result = withComparisons(compared, await levelsOf(engine.inputs, actual, run));
  const notes = [
    ...actual.notes.map((note) => `Actuals: ${note}`),
    ...(train?.notes.map((note) => `History: ${note}`) ?? []),
    ...(base ? [`Compared with the base forecasts in ${baseKey}`] : []),
    ...(job.gaps === asked.gaps
      ? []
      : [`Took --gaps ${job.gaps} from the run; --gaps fill scores only the times that have an actual`]),
    ...result.notes,
  ];
  return { ...result, notes };
}

async function readObserved(
  engine: Engine,
  key: string,
  job: EvaluateJob,
  run: RunFacts,
  forecasts: Source,
): Promise<ObservedTable> {
  const own = {
    ...run.lasting,
    ...job,
    duplicates: job.duplicates ?? run.reading?.duplicates,
    gaps: readingGaps(job.gaps),
  };
  // The table probably looks like the run's input, but need not.
  const guesses = run.reading ? [{ ...run.reading, ...own }] : [];
  if (job.hierarchy !== undefined || job.levels) return readNodes(engine, key, own, guesses);
  if (run.levels) return readNodes(engine, key, { ...own, levels: run.levels }, guesses);
  const observed = await readByGuesses(engine, key, [...guesses, own]);
  const check =
    run.hierarchy === undefined ? undefined : await engine.run(runPass(COUNT_UNMATCHED, null, { forecasts, observed }));
  if (check && totalOf(check.summary, "unmatched") > 0)
    return readNodes(engine, key, { ...own, hierarchy: run.hierarchy }, guesses);
  return { source: observed, notes: [...observed.notes, ...observed.warnings.map(summaryOf)] };
}

/** The level of each node, top level first. */
async function levelsOf(
  store: Store,
  { hierarchy }: ObservedTable,
  run: RunFacts,
): Promise<Map<string, string> | undefined> {
  if (hierarchy) {
    const { ids, levelNames, levelOf } = hierarchy;
    return new Map(nodesByLevel(hierarchy).map((node) => [ids[node], levelNames[levelOf[node]]]));
  }
  if (run.nodes === undefined) return undefined;
  return new Map((await readTable(store, run.nodes)).rows.map(([id, level]) => [id, level]));
}
