/** The tasks of a join, and what each leaves as its part. */
import type { RunContext } from "../../engine/workflow.js";
import { MatchList } from "../../join/matches.js";
import type { Band, JoinProblem, JoinRules } from "../../join/problem.js";
import { countMatches, findMatches, findStretches, shortlistStretches } from "../../join/search.js";
import { firstPass, type TopPass } from "../../join/top.js";
import { MAX_PREVIEWS } from "../../report/data.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import type { Body, Store } from "../../store/store.js";
import type { JoinJob } from "./job.js";
import { matchBlocks } from "./rows.js";
import type { Sides } from "./sides.js";

/** A key in the run's working store. */
export const SIDES_KEY = "join/sides";

export type JoinTask =
  | { readonly kind: "stretches"; readonly band: Band }
  | { readonly kind: "shortlist"; readonly band: Band; readonly passKey: string }
  /** With `--report all`, matches are counted first, so that too many are refused before any is written. */
  | { readonly kind: "count"; readonly band: Band }
  /** Its part is rows of matches.csv. */
  | { readonly kind: "list"; readonly lags: Int32Array };

export interface BandPart {
  /** A packed MatchList of stretches. */
  readonly matches: Float64Array;
  /** From a count: each lag that has matches, and how many. */
  readonly counts?: readonly (readonly [number, number])[];
}

export function problemOf({ a, b }: Sides, rules: JoinRules): JoinProblem {
  return { a: a.values, b: b?.values, rules };
}

export async function loadSides(work: Store): Promise<Sides> {
  return decodePacket<Sides>(await work.get(SIDES_KEY));
}

export async function runJoinTask(job: JoinJob, task: JoinTask, { work, signal }: RunContext): Promise<Body> {
  const sides = await loadSides(work);
  const problem = { ...problemOf(sides, job), signal };
  switch (task.kind) {
    case "stretches":
      return bandPart(findStretches(problem, task.band, job.maxRows));
    case "shortlist":
      return bandPart(shortlistStretches(problem, task.band, decodePacket<TopPass>(await work.get(task.passKey))));
    case "count": {
      const counts = [...countMatches(problem, task.band, job.maxRows)];
      // The best stretches are for the report.
      const best =
        counts.length > 0 ? shortlistStretches(problem, task.band, firstPass(MAX_PREVIEWS)) : new MatchList();
      return bandPart(best, counts);
    }
    case "list":
      return matchBlocks(sides, findMatches(problem, task.lags));
  }
}

function bandPart(matches: MatchList, counts?: BandPart["counts"]): Uint8Array {
  return encodePacket({ matches: matches.packed, counts } satisfies BandPart);
}
