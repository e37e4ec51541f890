/** The join reads its two series whole, and takes only its rounds and its sink from the engine. */

import { pMapIterable } from "p-map";
import { type Journal, journaled } from "../../engine/journal.js";
import { fileOf } from "../../engine/sink/encoders.js";
import type { Workflow } from "../../engine/workflow.js";
import { planBands } from "../../join/bands.js";
import { checkProblem } from "../../join/check.js";
import { type Match, MatchList } from "../../join/matches.js";
import type { Band } from "../../join/problem.js";
import { checkRowCount, openingPass } from "../../join/search.js";
import { DistinctMatches, finishPass, firstPass, Shortlist } from "../../join/top.js";
import { MAX_PREVIEWS } from "../../report/data.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import type { Store } from "../../store/store.js";
import type { JoinJob } from "./job.js";
import { storeJoined } from "./joined-file.js";
import { matchPreviews } from "./previews.js";
import { matchBlocks, matchTable } from "./rows.js";
import { readSides } from "./sides.js";
import { type BandPart, type JoinTask, loadSides, problemOf, runJoinTask, SIDES_KEY } from "./tasks.js";

const MATCHES_FILE = "matches.csv";
const ROWS_PER_LIST_TASK = 500_000;
const LAGS_PER_LIST_TASK = 16_384;
const PARTS_AT_ONCE = 4;

interface Found {
  readonly rows: number;
  /** Best first. They are the table's rows, unless tasks have listed those in `listKeys`. */
  readonly ranked: Iterable<Match>;
  readonly listKeys?: readonly string[];
}

type JoinSearch = (job: JoinJob, bands: readonly Band[], journal: Journal, work: Store) => Promise<Found>;

export const workflow: Workflow<JoinJob> = journaled<JoinJob, JoinTask>(
  async (job, journal, { inputs, work, results, tableOnly }) => {
    const { bands, notes, warnings } = await journal.once(async () => {
      const { notes, warnings, ...sides } = await readSides(job, inputs);
      const problem = problemOf(sides, job);
      checkProblem(problem, [sides.a.name, (sides.b ?? sides.a).name]);
      await work.put(SIDES_KEY, encodePacket(sides));
      return { bands: planBands(problem, job.taskSize), notes, warnings };
    });
    const search = job.top !== undefined ? keepTop : job.report === "all" ? listAll : mergeStretches;
    const { rows, ranked, listKeys } = await search(job, bands, journal, work);

    const sides = await loadSides(work);
    async function* listed(keys: readonly string[]): AsyncIterable<Uint8Array> {
      for (const key of keys) yield* work.stream(key);
    }
    await results.put(
      MATCHES_FILE,
      fileOf(matchTable(sides), listKeys ? listed(listKeys) : matchBlocks(sides, ranked)),
    );
    const advice = rows > 0 ? [] : ["No windows match: try a lower --threshold or --min-length."];
    const points = sides.a.values.length + (sides.b?.values.length ?? 0);
    const report = { matches: matchPreviews(sides, ranked) };
    const files = [MATCHES_FILE, ...(tableOnly ? [] : [await storeJoined(results, sides)])];
    return { files, counts: { points, matches: rows }, notes: [...notes, ...advice], warnings, report };
  },
  runJoinTask,
);

function bandParts(work: Store, keys: readonly string[]): AsyncIterable<BandPart> {
  return pMapIterable(keys, async (key) => decodePacket<BandPart>(await work.get(key)), { concurrency: PARTS_AT_ONCE });
}

const mergeStretches: JoinSearch = async (job, bands, journal, work) => {
  const keys = await journal.round(
    "searching",
    bands.map((band): JoinTask => ({ kind: "stretches", band })),
  );
  const stretches = new MatchList();
  for await (const part of bandParts(work, keys)) {
    stretches.addAll(new MatchList(part.matches));
    checkRowCount(stretches.count, job.maxRows, "stretches");
  }
  const ranked = stretches.best();
  return { rows: ranked.count, ranked };
};

const keepTop: JoinSearch = async (job, bands, journal, work) => {
  const opening = await journal.once(async () => openingPass(problemOf(await loadSides(work), job), job.top ?? 0));
  for (let pass = opening, label = "searching"; ; label = "searching further") {
    const passKey = await journal.once((key) => work.put(key, encodePacket(pass)).then(() => key));
    const keys = await journal.round(
      label,
      bands.map((band): JoinTask => ({ kind: "shortlist", band, passKey })),
    );
    const { done, ...next } = await journal.once(async () => {
      const shortlist = new Shortlist(pass.capacity);
      for await (const part of bandParts(work, keys)) shortlist.addAll(new MatchList(part.matches));
      return finishPass(pass, shortlist.list());
    });
    if (done) return { rows: next.kept.length, ranked: next.kept };
    pass = next;
  }
};

/** Only lags with matches are searched again. A task stays within one band, and holds a bounded number of rows. */
const listAll: JoinSearch = async (job, bands, journal, work) => {
  const keys = await journal.round(
    "searching",
    bands.map((band): JoinTask => ({ kind: "count", band })),
  );
  const { tasks, ...found } = await journal.once(async () => {
    const shortlist = new Shortlist(firstPass(MAX_PREVIEWS).capacity);
    const groups: number[][] = [];
    let rows = 0;
    for await (const { matches, counts = [] } of bandParts(work, keys)) {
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
    const ranked = new DistinctMatches().takeFrom(shortlist.list(), MAX_PREVIEWS).kept;
    return { rows, ranked, tasks: groups.map((lags): JoinTask => ({ kind: "list", lags: Int32Array.from(lags) })) };
  });
  return { ...found, listKeys: await journal.round("listing", tasks) };
};
