/** The searches of one band of lags. */
import { InputError } from "../base/errors.js";
import { ProvenFloor } from "./floor.js";
import { MatchList } from "./matches.js";
import { allLags, type Band, type JoinProblem, pointsAt } from "./problem.js";
import { type MatchSink, Scanner } from "./scanner.js";
import { canScreen, SLAB, screenLags } from "./screen.js";
import { isShortQuery } from "./short-query.js";
import { DistinctMatches, firstPass, Shortlist, type TopPass } from "./top.js";

export function checkRowCount(rows: number, maxRows: number, report: "stretches" | "all"): void {
  if (rows <= maxRows) return;
  const [what, fewer] = report === "all" ? ["matches", "--report stretches or --top K"] : ["stretches", "--top K"];
  throw new InputError(
    `the join finds more than ${maxRows} ${what}: use ${fewer}, raise --threshold or --min-length, or raise --max-rows`,
  );
}

function scanBand(
  problem: JoinProblem,
  band: Band,
  visit: (scanner: Scanner, lag: number) => void,
  floor = (): number => 0,
): void {
  if (band.from >= band.to) return;
  const scanner = new Scanner(problem, band);
  let lag = band.from;
  const visitLag = (): void => visit(scanner, lag);
  // The screen rests after a slab in which it did not pay, and twice as long each time.
  let [nextScreen, rest] = [canScreen(problem) ? lag : band.to, SLAB];
  while (lag < band.to) {
    const slab = { from: lag, to: Math.min(band.to, lag + SLAB) };
    const ruledOut = lag >= nextScreen ? screenLags(problem, slab, scanner, floor()) : undefined;
    if (!ruledOut && lag >= nextScreen) [nextScreen, rest] = [lag + rest, 2 * rest];
    for (; lag < slab.to; lag++) {
      problem.signal?.throwIfAborted();
      if (!ruledOut?.[lag - slab.from]) scanner.scan(lag, visitLag, floor());
    }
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

/** The share of the lags, and the most pairs of points, that are searched for a floor before the bands are. */
const [SAMPLED_SHARE, SAMPLED_PAIRS] = [1 / 128, 1e8];
/** Its multiples fall in no cycle, so the sample misses no season's lags. */
const GOLDEN_RATIO = 0.618033988749895;

/** The first pass, with the floor that a sample of the lags proves. */
export function openingPass(problem: JoinProblem, top: number): TopPass {
  const lags = allLags(problem);
  const count = Math.floor(SAMPLED_SHARE * (lags.to - lags.from));
  if (count === 0 || problem.rules.maxLength === undefined || isShortQuery(problem)) return firstPass(top);
  const scanner = new Scanner(problem, lags);
  const proven = new ProvenFloor(problem.rules, top);
  const visit = (): void =>
    scanner.listStretches(proven.floor, (aStart, bStart, _, score) => proven.add(aStart, bStart, score));
  for (let tried = 0, pairs = 0; tried < count && pairs < SAMPLED_PAIRS; tried++) {
    const lag = lags.from + Math.floor(((tried * GOLDEN_RATIO) % 1) * (lags.to - lags.from));
    problem.signal?.throwIfAborted();
    scanner.scan(lag, visit, proven.floor);
    pairs += pointsAt(problem, lag);
  }
  return firstPass(top, proven.floor);
}

/** The band's share of a pass's shortlist, best first. */
export function shortlistStretches(problem: JoinProblem, band: Band, pass: TopPass): MatchList {
  const shortlist = new Shortlist(pass.capacity);
  const kept = new DistinctMatches(pass.kept);
  const proven = new ProvenFloor(problem.rules, pass.top, pass.floor);
  const floor = (): number => Math.max(shortlist.floor, proven.floor);
  const sink: MatchSink = (aStart, bStart, length, score) => {
    proven.add(aStart, bStart, score);
    if (!kept.overlaps(aStart, bStart, length)) shortlist.add(aStart, bStart, length, score);
  };
  scanBand(problem, band, (scanner) => scanner.listStretches(floor(), sink), floor);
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
