/**
 * When matches must cover most of a short series, all windows at one lag share its core. One FFT pass gives the core's
 * dot product at every lag, and the bound of kernels/join/bound.ts then rules out most lags without visiting a point.
 */
import { crossCorrelation } from "../numeric/fft.js";
import { type Band, type JoinProblem, SCORE_UNITS, signsOf, thresholdScore } from "./problem.js";
import { LARGEST_MOMENT, RunningSums, SMALLEST_MOMENT } from "./running-sums.js";

/** With a shorter core, visiting its points is as quick as the FFT. */
const SHORTEST_CORE = 64;
const LEAST_CORE_SHARE = 0.75;
const LEAST_LENGTH_RATIO = 4;
/** The long series is centred afresh for each run of this many starts, which keeps rounding errors local. */
const STARTS_PER_CHUNK = 1 << 15;
/** A dot product's error, relative to the norms of its arrays: far above the 13 · log2(size) roundings of an FFT. */
const FFT_ERROR = 1e-12;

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
