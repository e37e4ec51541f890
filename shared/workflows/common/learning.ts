/** The rounds before a fit: keep a sample of the series, then learn from it what they will share. */

import { InputError } from "../../base/errors.js";
import { checkFormatVersion } from "../../base/format-version.js";
import { hashOf } from "../../base/hash.js";
import {
  collect,
  defineKeptPass,
  defineLightPass,
  type JobSteps,
  type Pass,
  type PassResult,
  runOnKept,
  runPass,
} from "../../engine/pass.js";
import { kept, type Output } from "../../engine/sink/outputs.js";
import type { IdGroup, SourceFacts, Sources } from "../../engine/source/source.js";
import { stretchOf } from "../../models/auto/stretch.js";
import { learnFrom } from "../../models/dispatch.js";
import { familyNamed } from "../../models/families.js";
import type { History, ModelOptions, SharedModel } from "../../models/model.js";
import { MOST_POINTS } from "../../models/pool/learn.js";
import { clockOf, gridFrom, type TimeGrid } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import { getJson, putJson, type Store } from "../../store/store.js";
import { type FitOptions, historyOf } from "./fitting.js";
import { withCalendar } from "./holidays.js";

export const SHARED_FILE = "shared.json";

/** Whatever the job's size, a sample has about this many series without covariates, and this many cells in all. */
const SAMPLE_SERIES = 2000;
const SAMPLE_CELLS = 4_000_000;
const FEWEST_SERIES = 400;

type LearningOptions = Omit<FitOptions, "model">;

/** By model. Null where it found too little to learn from, and absent where each series is to learn by itself. */
export type Lessons = Readonly<Record<string, SharedModel | null>>;

/** The pass that fitted the series, and what they share. */
export interface Fitted {
  readonly result: PassResult;
  readonly shared: ModelOptions["shared"];
}

interface Sampling<Settings> {
  readonly settings: Settings;
  /** The share of the ids to keep, by their hashes, and the most points to keep of each. */
  readonly share: number;
  readonly points: number;
}

interface SampledSeries extends Omit<History, "clock"> {
  readonly grid: TimeGrid;
}

const sampleOf = (set: number): Output<SampledSeries> => kept(`sample-${set}`);
const LESSONS = kept<{ output: string; lessons: Lessons }>("lessons");

/** `seriesOf` gives an id's series for each set of lessons, as it stood when those are learnt. */
export function samplingPass<Settings extends LearningOptions>(
  name: string,
  seriesOf: (group: IdGroup, settings: Settings) => Iterable<Series | undefined>,
): Pass<Sampling<Settings>> {
  return defineLightPass(name, "sampling", ({ settings, share, points }: Sampling<Settings>) => (group, sink) => {
    if (hashOf(group.id) >= share * 2 ** 32) return;
    let set = 0;
    for (const series of seriesOf(group, settings)) {
      if (series) sink.add(sampleOf(set), latestOf(series, points, settings));
      set++;
    }
  });
}

function latestOf(series: Series, points: number, options: LearningOptions): SampledSeries {
  const { length } = series.values;
  const from = Math.max(0, length - points);
  const { clock: _, ...history } = stretchOf(historyOf(series, options), from, length);
  return { ...history, label: series.id, grid: from > 0 ? gridFrom(series.grid, from) : series.grid };
}

const LEARN = defineKeptPass(
  "learn",
  "learning",
  ({ settings, models }: { settings: LearningOptions; models: readonly string[] }) =>
    (rows: readonly SampledSeries[], sink, output) => {
      const sample = rows.map(({ grid, ...history }) => ({ ...history, clock: clockOf(grid) }));
      const lessons = models.map((model) => [model, learnFrom(sample, withCalendar({ ...settings, model }))]);
      sink.add(LESSONS, { output, lessons: Object.fromEntries(lessons) });
    },
);

function sizeOfSample({ estimatedSeries, covariates, statics = 0 }: SourceFacts): Omit<Sampling<never>, "settings"> {
  const width = 1 + covariates.length - statics;
  const series = Math.min(estimatedSeries, Math.max(FEWEST_SERIES, SAMPLE_SERIES / Math.sqrt(width)));
  return { share: series / estimatedSeries, points: Math.min(MOST_POINTS, Math.floor(SAMPLE_CELLS / width / series)) };
}

/** The lessons of each of `sets` samples. The first of `sources` holds the series. */
export function* learnSets<Settings extends LearningOptions>(
  pass: Pass<Sampling<Settings>>,
  settings: Settings,
  sources: Sources,
  all: readonly string[],
  sets: number,
): JobSteps<Lessons[]> {
  const models = all.filter((model) => settings.crossSeries !== "no" && familyNamed(model).learn);
  const outputs = Array.from({ length: sets }, (_, set) => sampleOf(set));
  const learnt: Lessons[] = outputs.map(() => Object.fromEntries(models.map((model) => [model, null])));
  const [input] = Object.values(sources);
  if (models.length === 0 || !input) return learnt;
  const sampled = yield* runPass(pass, { settings, ...sizeOfSample(input.facts) }, sources);
  yield* collect(
    yield* runOnKept(
      LEARN,
      { settings: { ...settings, jobSeries: input.facts.estimatedSeries }, models },
      sampled,
      outputs,
    ),
    LESSONS,
    ({ output, lessons }) => {
      learnt[outputs.findIndex(({ name }) => name === output)] = lessons;
    },
  );
  return learnt;
}

export function* learnShared<Settings extends FitOptions>(
  pass: Pass<Sampling<Settings>>,
  settings: Settings,
  sources: Sources,
): JobSteps<ModelOptions["shared"]> {
  const [lessons] = yield* learnSets(pass, settings, sources, [settings.model], 1);
  return lessons[settings.model];
}

/** Gives the files written, and the notes for the run. */
export async function storeShared(
  results: Store,
  shared: ModelOptions["shared"],
): Promise<{ files: string[]; notes: string[] }> {
  if (!shared) return { files: [], notes: [] };
  await putJson(results, SHARED_FILE, shared);
  return { files: [SHARED_FILE], notes: [`Learning: ${shared.reason} (see ${SHARED_FILE})`] };
}

export async function readShared(run: Store): Promise<SharedModel | undefined> {
  if ((await run.size(SHARED_FILE)) === undefined) return undefined;
  const shared = await getJson<SharedModel>(run, SHARED_FILE).catch((error: unknown) => {
    throw error instanceof SyntaxError ? new InputError("is not JSON, so it is damaged", { file: SHARED_FILE }) : error;
  });
  checkFormatVersion(shared ?? {}, SHARED_FILE);
  return shared;
}
