/** Learns from a sample of a job's series what they will share. */

import { FORMAT_VERSION } from "../../base/format-version.js";
import { hashOf } from "../../base/hash.js";
import { withEvidentSeasons } from "../auto/seasons.js";
import { clockFrom, stretchOf } from "../auto/stretch.js";
import { fitExactPattern } from "../baselines/pattern.js";
import { designOf } from "../boosted/design.js";
import { asIfOpen, findClosures } from "../covariates/closures.js";
import { codingsOf } from "../covariates/coding.js";
import type { History, ModelOptions } from "../model.js";
import { compareMembers } from "./compare.js";
import { describeLesson, type Lesson } from "./lesson.js";
import type { OwnMember } from "./member.js";

/** Only this many of a series' latest points are learnt from: three years of hours. */
export const MOST_POINTS = 26_304;
const FEWEST_POINTS = 9;
// Tuned on origins before the suite's test windows: see "How the constants were chosen" in docs/methods/boosted.md.
/** The points in a job from which the automatic model tries trees: without covariates, and with them. */
const POINTS_FOR_TREES = [1500, 500];
/** Without covariates, it also needs this many horizons among them. */
const HORIZONS_FOR_TREES = 40;
const SEASON_VOTERS = 15;

export function learn(sample: readonly History[], options: ModelOptions, member: OwnMember): Lesson | null {
  const usable = commonest(
    sample.filter(({ values }) => values.length >= FEWEST_POINTS),
    ({ clock }) => clock?.stepMs,
  );
  const points = usable.reduce((sum, { values }) => sum + Math.min(MOST_POINTS, values.length), 0);
  const hasCovariates = (usable[0]?.covariates?.length ?? 0) > 0;
  const hasRoom = hasCovariates
    ? points >= POINTS_FOR_TREES[1]
    : points >= Math.max(POINTS_FOR_TREES[0], HORIZONS_FOR_TREES * options.horizon);
  const wantsTrees = hasRoom || !member.full;
  if (usable.length === 0 || !(wantsTrees || hasCovariates)) return null;

  const recent = usable.map(latestOf);
  const closures = findClosures(recent);
  const histories = recent.map((history) => asIfOpen(history, closures)).filter((history) => !fitExactPattern(history));
  const codings = codingsOf(recent.map(({ covariates = [] }) => covariates));
  if (histories.length === 0) return null;
  const design = designOf(histories, commonSeasons(histories), options.holidays);
  const findings = compareMembers(histories, design, wantsTrees, options, member);
  if (!findings.trees && !hasCovariates) return null;
  const learnt = { codings, closures, ...findings };
  const text = JSON.stringify(learnt);
  const id = [1, 2].map((seed) => hashOf(text, seed).toString(16).padStart(8, "0")).join("");
  // It passes through JSON here, so that it is the same whether it is used at once or read back.
  return {
    formatVersion: FORMAT_VERSION,
    id,
    reason: describeLesson(learnt),
    separate: sample.length > 1,
    ...JSON.parse(text),
  };
}

function latestOf(history: History): History {
  const { values, clock } = history;
  const from = Math.max(0, values.length - MOST_POINTS);
  return from === 0 ? history : { ...stretchOf(history, from, values.length), clock: clockFrom(clock, from) };
}

/** The largest group that shares a key; the first, of equals. */
function commonest<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return [...groups.values()].reduce((most, group) => (group.length > most.length ? group : most), []);
}

function commonSeasons(histories: readonly History[]): readonly number[] {
  const voters = histories.filter((_, at) => at % Math.ceil(histories.length / SEASON_VOTERS) === 0);
  return commonest(
    voters.map((history) => withEvidentSeasons(history).seasons),
    String,
  )[0];
}
