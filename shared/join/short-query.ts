/**
 * When matches must cover most of a short series, all windows at one lag share its core. One FFT pass gives the core's
 * dot product at every lag, and the bound of kernels/join/bound.ts then rules out most lags without visiting a point.
 */
import { crossCorrelation } from "../numeric/fft.js";
import { type Band, type JoinProblem, SCORE_UNITS, signsOf, thresholdScore } from "./problem.js";

/** With a shorter core, visiting its points is as quick as the FFT. */
const SHORTEST_CORE = 64;
const LEAST_CORE_SHARE = 0.75;
const LEAST_LENGTH_RATIO = 4;
/** The long series is centred afresh for each run of this many starts, which keeps rounding errors local. */
const STARTS_PER_CHUNK = 1 << 15;
/** A dot product's error, relative to the norms of its arrays: far above the 13 · log2(size) roundings of an FFT. */
const FFT_ERROR = 1e-12;
const SMALLEST_MOMENT = 1e-120;
const LARGEST_MOMENT = 1e120;

export function isShortQuery({ a, b, rules }: JoinProblem): boolean {
  if (!b) return false;
  const short = Math.min(a.length, b.length);
  const core = 2 * rules.minLength - short;
  const long = Math.max(a.length, b.length);
  return core >= Math.max(SHORTEST_CORE, LEAST_CORE_SHARE * short) && long >= LEAST_LENGTH_RATIO * short;
}

/** For a problem that isShortQuery: 1 for each lag of the band that surely holds no match. */
export function ruledOutLags(problem: JoinProblem, band: Band): Uint8Array {
  const { a, b = a } = problem;
  const queryIsA = a.length < b.length;
  const [query, long] = queryIsA ? [a, b] : [b, a];
  // Lags at which the query overhangs the long series are few, and are left to the ordinary search.
  const first = Math.max(0, queryIsA ? band.from : 1 - band.to);
  const end = Math.min(long.length - query.length + 1, queryIsA ? band.to : 1 - band.from);
  const ruledOut = new Uint8Array(band.to - band.from);
  const queryTotals = new RunningSums(query);
  const chunkSize = Math.max(STARTS_PER_CHUNK, 3 * query.length);
  for (let from = first; from < end; from += chunkSize) {
    const chunk = new RunningSums(long.subarray(from, Math.min(from + chunkSize, end) + query.length - 1));
    const verdicts = judgeStarts(problem, queryTotals, chunk);
    for (let start = 0; start < verdicts.length; start++) {
      ruledOut[(queryIsA ? from + start : -from - start) - band.from] = verdicts[start];
    }
  }
  return ruledOut;
}

function judgeStarts({ rules }: JoinProblem, query: RunningSums, long: RunningSums): Uint8Array {
  const whole = query.centred.length;
  const margin = whole - rules.minLength;
  const core = whole - 2 * margin;
  const dots = crossCorrelation(query.centred.subarray(margin, whole - margin), long.centred);
  const limit = 1 - ((thresholdScore(rules) - 1) / SCORE_UNITS) ** 2;
  const signs = signsOf(rules);
  const xx = query.centredSquares(margin, core);
  const queryShare = xx / query.centredSquares(0, whole);
  const queryMean = query.sum(margin, core) / core;
  const dotError = FFT_ERROR * Math.sqrt(query.squares[whole] * long.squares[long.centred.length]);
  const verdicts = new Uint8Array(long.centred.length - whole + 1);
  if (!(xx > SMALLEST_MOMENT && xx < LARGEST_MOMENT)) return verdicts;
  for (let start = 0; start < verdicts.length; start++) {
    const yy = long.centredSquares(start + margin, core);
    const norm = Math.sqrt(xx * yy);
    const slack = 6 * (whole * (query.errorPerPoint / xx + long.errorPerPoint / yy) + dotError / norm);
    if (!(yy > SMALLEST_MOMENT && yy < LARGEST_MOMENT && slack < 1)) continue;
    const r = (dots[start + margin] - queryMean * long.sum(start + margin, core)) / norm;
    const fit = signs.length > 1 || signs[0] * r > 0 ? r * r : 0;
    if ((1 - fit) * Math.max(queryShare, yy / long.centredSquares(start, whole)) - slack > limit) verdicts[start] = 1;
  }
  return verdicts;
}

/** Running totals of values less their mean. A gap counts as the mean: no match holds it, so any value would do. */
class RunningSums {
  readonly centred: Float64Array;
  readonly squares: Float64Array;
  /** What each point of a window can add to the error of its sum of squares. */
  readonly errorPerPoint: number;
  private readonly sums: Float64Array;

  constructor(values: Float64Array) {
    const mean = meanOfPresent(values);
    this.centred = new Float64Array(values.length);
    this.sums = new Float64Array(values.length + 1);
    this.squares = new Float64Array(values.length + 1);
    let peak = 0;
    for (let index = 0; index < values.length; index++) {
      const value = Number.isNaN(values[index]) ? 0 : values[index] - mean;
      this.centred[index] = value;
      this.sums[index + 1] = this.sums[index] + value;
      this.squares[index + 1] = this.squares[index] + value * value;
      peak = Math.max(peak, value * value);
    }
    this.errorPerPoint = 4 * Number.EPSILON * (values.length + 4) * peak;
  }

  sum(start: number, length: number): number {
    return this.sums[start + length] - this.sums[start];
  }

  /** The sum of squares about the window's own mean. */
  centredSquares(start: number, length: number): number {
    const sum = this.sum(start, length);
    return this.squares[start + length] - this.squares[start] - (sum * sum) / length;
  }
}

function meanOfPresent(values: Float64Array): number {
  let total = 0;
  let present = 0;
  for (let index = 0; index < values.length; index++) {
    if (Number.isNaN(values[index])) continue;
    total += values[index];
    present++;
  }
  return total / Math.max(present, 1);
}
