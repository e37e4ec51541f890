/** The tree learner and LightGBM on the same rows, at the same settings. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { designOf } from "../../shared/models/boosted/design.js";
import { drawExamples } from "../../shared/models/boosted/examples.js";
import { trackOf } from "../../shared/models/boosted/track.js";
import type { History } from "../../shared/models/model.js";
import { meanOf } from "../../shared/numeric/summaries.js";
import { binRows, edgesOf } from "../../shared/numeric/trees/bins.js";
import { type BoostSettings, boost, predictTrees } from "../../shared/numeric/trees/boost.js";
import { runPeer } from "./peers.js";

/** Losses are mean squares, or mean absolute errors where Longcast uses Huber's loss and LightGBM the absolute one. */
export interface LearnerResult {
  readonly seconds: number;
  readonly training: number;
  readonly heldOut: number;
}

export const PEER_SETTINGS: BoostSettings = {
  trees: 250,
  leaves: 40,
  learningRate: 0.1,
  leastRows: 30,
  featureShare: 0.6,
  slices: 1,
};

/** On the features that `--model boosted` draws from some series: `wanted` rows to learn from, and as many to judge by. */
export function compareLearners(
  histories: readonly History[],
  wanted: number,
  settings: BoostSettings,
  scratch: string,
): { own: LearnerResult; peer: LearnerResult } {
  const design = designOf(histories, histories[0].seasons);
  const pasts = histories.map((history) => ({
    track: trackOf(history, design),
    actual: history.values,
    end: history.values.length,
  }));
  const all = drawExamples(pasts, design, 24, 2 * wanted);
  const { features } = all;
  const rows = all.rows >> 1;
  const [values, targets] = [all.values.subarray(0, 2 * rows * features), all.targets.subarray(0, 2 * rows)];
  const file = join(scratch, "examples.bin");
  writeFileSync(
    file,
    Buffer.concat([values, targets].map((floats) => new Uint8Array(floats.buffer, 0, floats.byteLength))),
  );

  const started = process.cpuUsage();
  const edges = edgesOf({ rows, features, values });
  const { trees } = boost(
    { ...binRows({ rows, features, values }, edges), targets: targets.subarray(0, rows) },
    settings,
  );
  const { user, system } = process.cpuUsage(started);
  const forecasts = predictTrees(trees, binRows({ rows: 2 * rows, features, values }, edges));
  const errors = targets.map((target, row) => Math.abs(target - forecasts[row]) ** (settings.huber ? 1 : 2));
  return {
    own: {
      seconds: (user + system) / 1e6,
      training: meanOf(errors.subarray(0, rows)),
      heldOut: meanOf(errors.subarray(rows)),
    },
    peer: runPeer("lightgbm_fit.py", [file, String(rows), String(features), JSON.stringify(settings)]),
  };
}
