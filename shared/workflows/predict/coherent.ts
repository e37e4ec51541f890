/** A reconcile run stores base models. To add up, all of them move on together, and are reconciled again. */

import { InputError } from "../../base/errors.js";
import { mergeNotices, type NoticeCount } from "../../base/notices.js";
import { listed, quoted } from "../../base/wording.js";
import type { Engine, FileSource } from "../../engine/engine.js";
import { collect, defineLightPass, type JobSteps, type PassResult, runPass } from "../../engine/pass.js";
import { kept, type TimeRun } from "../../engine/sink/outputs.js";
import { hasRows, type Source, withFacts } from "../../engine/source/source.js";
import { type Hierarchy, nodeNumbers, nodesOf } from "../../hierarchy/hierarchy.js";
import type { Block } from "../../numeric/block.js";
import { batchOf } from "../../series/batch.js";
import { timeLabel } from "../../series/grid.js";
import type { PathRow, SeriesForecast } from "../common/outputs.js";
import { baseReadings } from "../common/readings.js";
import { emptyBounds, packForecast, setForecast } from "../hierarchy/base-table.js";
import { coherentForecasts, coherentPathRows, makeCoherent } from "../hierarchy/coherent.js";
import { type LabelColumns, possibleIds } from "../hierarchy/nodes.js";
import { type NodeHistories, sendSlices, sliceWidth, sumNodes } from "../hierarchy/sums.js";
import type { Weights } from "../hierarchy/weights.js";
import { checkTogether } from "../options/planning.js";
import { type AppendOptions, appendRows } from "./append.js";
import {
  modelOf,
  NO_MODEL,
  type PredictSettings,
  type PredictSources,
  predictionPass,
  requireAppended,
} from "./predict.js";

const BASE = kept<{ id: string; times: TimeRun; packed: Float64Array }>("base");

const PREDICT_BASE = predictionPass(
  "predict-base",
  () =>
    ({ id, times, forecast }, sink) =>
      sink.add(BASE, { id, times, packed: packForecast(forecast) }),
);

/** The warnings of nodes that summing their rows has not already given. */
const NODE_CODES = ["shared-absent", "refitted", "stale-model"];

export interface CoherentPrediction {
  /** Of each step, by node. */
  readonly mean: Block;
  /** In order of id. */
  readonly forecasts: Iterable<SeriesForecast>;
  readonly paths: Iterable<PathRow>;
  readonly warnings: readonly NoticeCount[];
}

export function* predictBase(settings: PredictSettings, { models, ...others }: PredictSources): JobSteps<PassResult> {
  const base = { ...baseReadings(settings), cumulative: false, min: undefined, max: undefined };
  const refitting = settings.refitting && { ...settings.refitting, ...base };
  const result = yield* runPass(PREDICT_BASE, { ...settings, ...base, refitting }, { models, ...others });
  const [failure] = result.summary.failures;
  if (failure) throw new InputError(failure.message);
  return result;
}

/** `result` is that of predictBase. With `only`, the forecasts are of that node alone. */
export function* solveAgain(
  weights: Weights,
  settings: PredictSettings,
  result: PassResult,
  only?: string,
): JobSteps<CoherentPrediction> {
  const { hierarchy, past } = weights;
  const bounds = emptyBounds(hierarchy.ids.length, settings.horizon, settings.level, settings);
  const { min = weights.settings.min, max = weights.settings.max, level, quantiles, cumulative, paths } = settings;
  checkTogether({ min, max });
  const nodes = nodeNumbers(hierarchy);
  const ids: string[] = [];
  let first: TimeRun | undefined;
  const startOf = ({ grid, from }: TimeRun): string => timeLabel(grid, from);
  yield* collect(result, BASE, ({ id, times, packed }) => {
    first ??= times;
    if (startOf(times) !== startOf(first)) {
      const starts = `${quoted(id)} starts at ${startOf(times)} and that of ${quoted(ids[0])} at ${startOf(first)}`;
      throw new InputError(`the forecast of ${starts}; to add up, every node needs the same new observations`);
    }
    ids.push(id);
    setForecast(bounds, nodes.get(id) ?? 0, packed);
  });
  nodesOf(hierarchy, ids, 0, { name: "the run's models" });
  const coherent = makeCoherent(
    hierarchy,
    { ...bounds, ...past },
    { ...weights.settings, min, max, level, quantiles, cumulative, paths },
  );
  return {
    mean: coherent.mean,
    forecasts: coherentForecasts(hierarchy, coherent, first as TimeRun, only),
    paths: coherentPathRows(hierarchy, coherent, first as TimeRun, only),
    warnings: mergeNotices(
      result.summary.warnings.filter(({ code }) => NODE_CODES.includes(code)),
      coherent.warnings,
    ),
  };
}

/** Gives rows that were read by their labels the ids of their nodes. */
const RENAME = defineLightPass(
  "rename",
  "naming",
  ({ labels, leaves }: { labels: LabelColumns; leaves: readonly string[] }) => {
    const known = new Set(leaves);
    return ({ id, tables: { append } }, sink) => {
      const ids = possibleIds(labels, id);
      for (const rows of append.fragments)
        sink.send(batchOf({ ...rows, id: ids.find((one) => known.has(one)) ?? ids[1] }));
    };
  },
);

interface ContinueSettings extends AppendOptions {
  readonly aggregates: readonly string[];
  readonly width: number;
}

/** The new points of each node that is not to be summed. Its own model fills its gaps first, as the run's input's were. */
const CONTINUE = defineLightPass("continue", "aligning", (settings: ContinueSettings) => {
  const aggregates = new Set(settings.aggregates);
  return (group, sink) => {
    const {
      id,
      tables: { append },
    } = group;
    const line = modelOf(group, { timezone: settings.timezone });
    if (!line) return void sink.tally.warnings.add([NO_MODEL], id);
    // A bottom series without rows sold nothing, if that is what an absent row means; otherwise sumNodes refuses it.
    if (!hasRows(append) && (aggregates.has(id) || settings.gaps !== "zero")) return;
    const { added, warnings } = appendRows(line, append, { ...settings, together: true });
    sink.tally.warnings.add(warnings, id);
    sink.tally.count("appended", Number(hasRows(append)));
    sendSlices(sink, id, settings.width, added);
  };
});

/** New points for every node, from rows of the bottom series and any of the aggregates. */
export async function sumAppended(
  engine: Engine,
  hierarchy: Hierarchy,
  { models, file, labels }: { models: Source; file: FileSource; labels?: LabelColumns },
  { gaps, duplicates, timezone, uncovered }: AppendOptions,
): Promise<NodeHistories> {
  const [aggregates, leaves] = [
    hierarchy.ids.slice(0, hierarchy.aggregates),
    hierarchy.ids.slice(hierarchy.aggregates),
  ];
  if (file.isUnnamed && leaves.length > 1) {
    const reason = `has no id column. For the forecasts to add up, it needs the new rows of every bottom series: ${listed(leaves)}`;
    throw new InputError(reason, { file: file.facts.file });
  }
  const append =
    labels && file.resolved.id === labels.columns.map(({ name }) => name).join(",")
      ? withFacts((await engine.run(runPass(RENAME, { labels, leaves }, { append: file }))).sent, file.facts)
      : file;
  const width = sliceWidth(models, engine.sizes);
  const sliced = await engine.run(
    runPass(CONTINUE, { gaps, duplicates, timezone, uncovered, aggregates, width }, { models, append }),
  );
  const [failure] = sliced.summary.failures;
  if (failure) throw new InputError(`the totals need every series: ${failure.message}`);
  requireAppended(sliced, file);
  // The new points lie on their models' grids, even if the file has no times.
  const timeKind = file.facts.timeKind === "none" ? "count" : file.facts.timeKind;
  const facts = { ...file.facts, timeKind, end: undefined };
  return engine.run(sumNodes(sliced, width, facts, (ids) => ({ hierarchy, ids })));
}
