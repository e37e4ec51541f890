import { kernelBase64 } from "../generated/join-kernel.js";
import { lazyKernel } from "../numeric/wasm.js";
import { type Band, type JoinProblem, longestAt, signsOf, thresholdScore } from "./problem.js";
import { isShortQuery, ruledOutLags } from "./short-query.js";

/** See kernels/join/index.ts. */
interface JoinKernel {
  configure(aCount: number, bCount: number, shortest: number, longest: number, score: number, strip: number): void;
  addressOfA(): number;
  addressOfB(): number;
  addressOfStretches(): number;
  addressOfHits(): number;
  prepare(): void;
  openDiagonal(aStart: number, bStart: number, count: number, longest: number): void;
  reaches(sign: number, floor: number): number;
  siftDiagonal(sign: number, floor: number): number;
  nextCandidateStart(from: number): number;
  listMatches(startsFrom: number, startsTo: number): number;
  listStretches(floor: number): number;
  exactScore(start: number, end: number): number;
}

const loadKernel = lazyKernel<JoinKernel>(kernelBase64);

/** Matches are listed for this many starts at a time, which bounds the kernel's buffer. */
const STRIP = 16;

/** Takes a match; its score is the correlation in SCORE_UNITS. */
export type MatchSink = (aStart: number, bStart: number, length: number, score: number) => void;

/**
 * Visits the diagonals of a band: at each lag, the runs of points that have no gap in either series.
 * It takes over this thread's kernel, so use it up before making another, and do not await in between.
 */
export class Scanner {
  private readonly kernel = loadKernel();
  private readonly signs: readonly number[];
  private readonly ruledOut?: Uint8Array;
  /** The kernel holds only the parts of the series that the band reaches, which start here. */
  private readonly aFrom: number;
  private readonly bFrom: number;
  private readonly aRuns: Int32Array;
  private readonly bRuns: Int32Array;
  private readonly stretches: Float64Array;
  private readonly hits: Int32Array;
  private readonly open = { aStart: 0, bStart: 0, points: 0, longest: 0, sign: 1 };

  /** The band is within allLags, and not empty. */
  constructor(
    private readonly problem: JoinProblem,
    private readonly band: Band,
  ) {
    const { kernel } = this;
    const { a, b = a, rules } = problem;
    this.signs = signsOf(rules);
    if (isShortQuery(problem)) this.ruledOut = ruledOutLags(problem, band);
    this.aFrom = Math.max(0, 1 - band.to);
    this.bFrom = Math.max(0, band.from);
    const aPart = a.subarray(this.aFrom, b.length - band.from);
    const bPart = b.subarray(this.bFrom, a.length + band.to - 1);
    const longest = Math.min(rules.maxLength ?? a.length, a.length);
    kernel.configure(aPart.length, bPart.length, rules.minLength, longest, thresholdScore(rules), STRIP);
    const { buffer } = kernel.memory;
    new Float64Array(buffer, kernel.addressOfA()).set(aPart);
    new Float64Array(buffer, kernel.addressOfB()).set(bPart);
    kernel.prepare();
    this.stretches = new Float64Array(buffer, kernel.addressOfStretches());
    this.hits = new Int32Array(buffer, kernel.addressOfHits());
    this.aRuns = runLengths(aPart);
    this.bRuns = runLengths(bPart);
  }

  /** Calls `visit` for each diagonal and sign of the lag that may hold a match as strong as `floor`. The other methods work inside it. */
  scan(lag: number, visit: () => void, floor = 0): void {
    if (this.ruledOut?.[lag - this.band.from]) return;
    const { kernel, open } = this;
    for (let from = 0; this.openNext(lag, from, this.problem.a.length); from = open.aStart + open.points) {
      for (let which = 0; which < this.signs.length; which++) {
        open.sign = this.signs[which];
        if (kernel.siftDiagonal(open.sign, floor)) visit();
      }
    }
  }

  /** Whether the lag has a match of this sign, as strong as `floor`, within A's points from `from` to before `to`. */
  hasMatch(lag: number, from: number, to: number, sign: number, floor: number): boolean {
    for (let next = from; this.openNext(lag, next, to); next = this.open.aStart + this.open.points) {
      if (this.kernel.reaches(sign, floor)) return true;
    }
    return false;
  }

  /** Opens the lag's first diagonal within a range of A's points, if one is long enough for a match. */
  private openNext(lag: number, from: number, to: number): boolean {
    const { aRuns, bRuns, open } = this;
    const shift = lag + this.aFrom - this.bFrom;
    const end = Math.min(aRuns.length, bRuns.length - shift, to - this.aFrom);
    for (let start = Math.max(0, -shift, from - this.aFrom); start < end; ) {
      const points = Math.min(aRuns[start], bRuns[start + shift], end - start);
      if (points >= this.problem.rules.minLength) {
        open.aStart = this.aFrom + start;
        open.bStart = open.aStart + lag;
        open.points = points;
        open.longest = Math.min(points, longestAt(this.problem, lag));
        this.kernel.openDiagonal(start, start + shift, points, open.longest);
        return true;
      }
      start += Math.abs(points);
    }
    return false;
  }

  /** The best match of each stretch, unless its strength is below `floor`. */
  listStretches(floor: number, sink: MatchSink): void {
    const { stretches, open } = this;
    const end = 3 * this.kernel.listStretches(floor);
    for (let at = 0; at < end; at += 3) {
      sink(open.aStart + stretches[at], open.bStart + stretches[at], stretches[at + 1], open.sign * stretches[at + 2]);
    }
  }

  /** The number of matches, or some number above `limit`. */
  countMatches(limit: number): number {
    let count = 0;
    for (let from = this.nextStrip(0); from >= 0 && count <= limit; from = this.nextStrip(from + STRIP)) {
      count += this.kernel.listMatches(from, from + STRIP - 1);
    }
    return count;
  }

  /** Every match, by start and then length. */
  listMatches(sink: MatchSink): void {
    const { kernel, open } = this;
    for (let from = this.nextStrip(0); from >= 0; from = this.nextStrip(from + STRIP)) {
      for (const hit of this.hits.subarray(0, kernel.listMatches(from, from + STRIP - 1)).sort()) {
        const start = from + Math.floor(hit / (open.longest + 1));
        const length = hit % (open.longest + 1);
        sink(open.aStart + start, open.bStart + start, length, open.sign * kernel.exactScore(start, start + length));
      }
    }
  }

  private nextStrip(from: number): number {
    const start = this.kernel.nextCandidateStart(from);
    return start + this.problem.rules.minLength <= this.open.points ? start : -1;
  }
}

/** For each position, how many values follow without a gap; in a gap, minus how much of it is left. */
function runLengths(values: Float64Array): Int32Array {
  const runs = new Int32Array(values.length);
  let run = 0;
  for (let index = values.length - 1; index >= 0; index--) {
    run = Number.isNaN(values[index]) ? Math.min(run, 0) - 1 : Math.max(run, 0) + 1;
    runs[index] = run;
  }
  return runs;
}
