import type { Match } from "../../join/matches.js";
import { DistinctMatches } from "../../join/top.js";
import { MAX_PREVIEWS, type MatchPreview } from "../../report/data.js";
import { startTime } from "./rows.js";
import type { Sides } from "./sides.js";

/** From matches that are in order, best first, the first few that show different places. */
export function matchPreviews({ a, b = a }: Sides, matches: Iterable<Match>): MatchPreview[] {
  return new DistinctMatches().takeFrom(matches, MAX_PREVIEWS).kept.map(({ aStart, bStart, length, correlation }) => ({
    aStart,
    bStart,
    aTime: startTime(a, aStart),
    bTime: startTime(b, bStart),
    correlation,
    a: a.values.subarray(aStart, aStart + length),
    b: b.values.subarray(bStart, bStart + length),
  }));
}
