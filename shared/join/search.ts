/** The searches of one band of lags. */
import { InputError } from "../base/errors.js";
import { MatchList } from "./matches.js";
import type { Band, JoinProblem } from "./problem.js";
import { type MatchSink, Scanner } from "./scanner.js";
import { DistinctMatches, Shortlist, type TopPass } from "./top.js";

export function checkRowCount(rows: number, maxRows: number, report: "stretches" | "all"): void {
  if (rows <= maxRows) return;
  const [what, fewer] = report === "all" ? ["matches", "--report stretches or --top K"] : ["stretches", "--top K"];
  throw new InputError(
    `the join finds more than ${maxRows} ${what}: use ${fewer}, raise --threshold or --min-length, or raise --max-rows`,
  );
}

function scanBand(problem: JoinProblem, band: Band, visit: (scanner: Scanner, lag: number) => void): void {
  if (band.from >= band.to) return;
  const scanner = new Scanner(problem, band);
  let lag = band.from;
  const visitLag = (): void => visit(scanner, lag);
  for (; lag < band.to; lag++) {
    problem.signal?.throwIfAborted();
    scanner.scan(lag, visitLag);
  }
}

/** The best match of every stretch, in order of lag. */
export function findStretches(problem: JoinProblem, band: Band, maxRows: number): MatchList {
  const matches = new MatchList();
  const sink: MatchSink = (aStart, bStart, length, score) => matches.add(aStart, bStart, length, score);
  scanBand(problem, band, (scanner) => {
    scanner.listStretches(0, sink);
    checkRowCount(matches.count, maxRows, "stretches");
  });
  return matches;
}

/** The band's share of a pass's shortlist, best first. */
export function shortlistStretches(problem: JoinProblem, band: Band, pass: TopPass): MatchList {
  const shortlist = new Shortlist(pass.capacity);
  const kept = new DistinctMatches(pass.kept);
  const sink: MatchSink = (aStart, bStart, length, score) => {
    if (!kept.overlaps(aStart, bStart, length)) shortlist.add(aStart, bStart, length, score);
  };
  scanBand(problem, band, (scanner) => scanner.listStretches(shortlist.floor, sink));
  return shortlist.list();
}

/** The number of matches at each lag that has any, in order of lag. */
export function countMatches(problem: JoinProblem, band: Band, maxRows: number): Map<number, number> {
  const counts = new Map<number, number>();
  let total = 0;
  scanBand(problem, band, (scanner, lag) => {
    const count = scanner.countMatches(maxRows - total);
    total += count;
    checkRowCount(total, maxRows, "all");
    if (count > 0) counts.set(lag, (counts.get(lag) ?? 0) + count);
  });
  return counts;
}

/** Every match at the given lags, which ascend. */
export function findMatches(problem: JoinProblem, lags: ArrayLike<number>): MatchList {
  const matches = new MatchList();
  if (lags.length === 0) return matches;
  const scanner = new Scanner(problem, { from: lags[0], to: lags[lags.length - 1] + 1 });
  const sink: MatchSink = (aStart, bStart, length, score) => matches.add(aStart, bStart, length, score);
  for (let index = 0; index < lags.length; index++) {
    problem.signal?.throwIfAborted();
    scanner.scan(lags[index], () => scanner.listMatches(sink));
  }
  return matches;
}
