import type { NoticeCount } from "../../base/notices.js";
import { planBands } from "../../join/bands.js";
import { checkProblem } from "../../join/check.js";
import { type Match, MatchList } from "../../join/matches.js";
import { checkRowCount } from "../../join/search.js";
import { DistinctMatches, finishPass, firstPass, Shortlist } from "../../join/top.js";
import { MAX_PREVIEWS } from "../../report/data.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import type { Store } from "../../store/store.js";
import type { MappedRound, Outcome, Round, RunStores, Workflow } from "../workflow.js";
import type { JoinJob } from "./job.js";
import { matchPreviews } from "./previews.js";
import { matchHeader, matchRows } from "./rows.js";
import { readSides, type Sides } from "./sides.js";
import {
  type BandPart,
  type JoinTask,
  loadPass,
  loadSides,
  passKey,
  problemOf,
  runJoinTask,
  SIDES_KEY,
} from "./tasks.js";

const MATCHES_FILE = "matches.csv";
const ROWS_PER_LIST_TASK = 500_000;
const LAGS_PER_LIST_TASK = 16_384;
const PARTS_AT_ONCE = 4;

interface JoinState {
  readonly notes: readonly string[];
  readonly warnings: readonly NoticeCount[];
  /** What a round of counting found. */
  readonly counted?: { readonly rows: number; readonly best: readonly Match[] };
}

type JoinRound = Round<JoinTask, JoinState>;
type Mapped = MappedRound<JoinTask, JoinState>;

export const workflow: Workflow<JoinJob, JoinTask, JoinState> = {
  async split(job, { inputs, work }) {
    const { notes, warnings, ...sides } = await readSides(job, inputs);
    const problem = problemOf(sides, job);
    checkProblem(problem, [sides.a.name, (sides.b ?? sides.a).name]);
    const bands = planBands(problem, job.taskSize);
    await work.put(SIDES_KEY, encodePacket(sides));
    if (job.top !== undefined) await work.put(passKey(0), encodePacket(firstPass(job.top)));
    const tasks = bands.map((band): JoinTask => {
      if (job.top !== undefined) return { kind: "shortlist", band, pass: 0 };
      return { kind: job.report === "all" ? "count" : "stretches", band };
    });
    return { label: "searching", tasks, state: { notes, warnings } };
  },

  map: (job, task, { work }) => runJoinTask(job, task, work),

  reduce(job, round, stores) {
    const [task] = round.tasks;
    switch (task.kind) {
      case "stretches":
        return mergeStretches(job, round, stores);
      case "shortlist":
        return keepTop(job, task.pass, round, stores);
      case "count":
        return planListing(job, round, stores.work);
      case "list":
        return concatenate(round, stores);
    }
  },
};

async function* bandParts(work: Store, keys: readonly string[]): AsyncIterable<BandPart> {
  for (let first = 0; first < keys.length; first += PARTS_AT_ONCE) {
    const parts = await Promise.all(keys.slice(first, first + PARTS_AT_ONCE).map((key) => work.get(key)));
    for (const part of parts) yield decodePacket<BandPart>(part);
  }
}

async function mergeStretches(job: JoinJob, round: Mapped, stores: RunStores): Promise<Outcome> {
  const stretches = new MatchList();
  for await (const part of bandParts(stores.work, round.partKeys)) {
    stretches.addAll(new MatchList(part.matches));
    checkRowCount(stretches.count, job.maxRows, "stretches");
  }
  const ranked = stretches.best();
  return finish(stores, round.state, ranked.count, ranked, (sides) => matchRows(sides, ranked));
}

async function keepTop(job: JoinJob, index: number, round: Mapped, stores: RunStores): Promise<JoinRound | Outcome> {
  const pass = await loadPass(stores.work, index);
  const shortlist = new Shortlist(pass.capacity);
  for await (const part of bandParts(stores.work, round.partKeys)) shortlist.addAll(new MatchList(part.matches));
  const { done, ...next } = finishPass(pass, shortlist.list(), job.top ?? 0);
  if (done) return finish(stores, round.state, next.kept.length, next.kept, (sides) => matchRows(sides, next.kept));
  await stores.work.put(passKey(index + 1), encodePacket(next));
  const tasks = round.tasks.map((task) => ({ ...task, pass: index + 1 }));
  return { label: "searching further", tasks, state: round.state };
}

/** Only lags with matches are searched again. A task stays within one band, and holds a bounded number of rows. */
async function planListing(job: JoinJob, round: Mapped, work: Store): Promise<JoinRound> {
  const shortlist = new Shortlist(firstPass(MAX_PREVIEWS).capacity);
  const groups: number[][] = [];
  let rows = 0;
  for await (const { matches, counts = [] } of bandParts(work, round.partKeys)) {
    shortlist.addAll(new MatchList(matches));
    let room = 0;
    for (const [lag, count] of counts) {
      if (count > room || groups[groups.length - 1].length >= LAGS_PER_LIST_TASK) {
        groups.push([]);
        room = ROWS_PER_LIST_TASK;
      }
      groups[groups.length - 1].push(lag);
      room -= count;
      rows += count;
    }
    checkRowCount(rows, job.maxRows, "all");
  }
  const best = new DistinctMatches().takeFrom(shortlist.list(), MAX_PREVIEWS).kept;
  const tasks = (rows > 0 ? groups : [[]]).map((lags): JoinTask => ({ kind: "list", lags: Int32Array.from(lags) }));
  return { label: "listing", tasks, state: { ...round.state, counted: { rows, best } } };
}

function concatenate({ state, partKeys }: Mapped, stores: RunStores): Promise<Outcome> {
  const { rows = 0, best = [] } = state.counted ?? {};
  return finish(stores, state, rows, best, async function* () {
    for (const key of partKeys) yield* stores.work.stream(key);
  });
}

async function finish(
  { work, results }: RunStores,
  { notes, warnings }: JoinState,
  rows: number,
  ranked: Iterable<Match>,
  body: (sides: Sides) => AsyncIterable<string | Uint8Array>,
): Promise<Outcome> {
  const sides = await loadSides(work);
  async function* table(): AsyncIterable<string | Uint8Array> {
    yield matchHeader(sides);
    yield* body(sides);
  }
  await results.put(MATCHES_FILE, table());
  const advice = rows > 0 ? [] : ["No windows match: try a lower --threshold or --min-length."];
  const points = sides.a.values.length + (sides.b?.values.length ?? 0);
  const report = { matches: matchPreviews(sides, ranked) };
  return { files: [MATCHES_FILE], counts: { points, matches: rows }, notes: [...notes, ...advice], warnings, report };
}
