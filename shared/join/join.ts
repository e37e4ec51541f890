import type { Match } from "./matches.js";
import { allLags, type JoinProblem } from "./problem.js";
import { countMatches, findMatches, findStretches, openingPass, shortlistStretches } from "./search.js";
import { finishPass } from "./top.js";

/** Which matches become rows. */
export interface Selection {
  readonly report: "stretches" | "all";
  readonly top?: number;
  readonly maxRows: number;
}

/** A whole join on this thread. The rows and their order are those of the workflow. */
export function joinInMemory(problem: JoinProblem, { report, top, maxRows }: Selection): Match[] {
  const lags = allLags(problem);
  if (report === "all") return [...findMatches(problem, [...countMatches(problem, lags, maxRows).keys()])];
  if (top === undefined) return [...findStretches(problem, lags, maxRows).best()];
  for (let pass = openingPass(problem, top); ; ) {
    const next = finishPass(pass, shortlistStretches(problem, lags, pass));
    if (next.done) return [...next.kept];
    pass = next;
  }
}
