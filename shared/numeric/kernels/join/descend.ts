// Branch and bound within one square.
import { at, get } from "../common/memory";
import {
  assess,
  assessedMisfit,
  assessedSlack,
  leastMisfit,
  leastWeakMisfit,
  moment,
  SLACK_FACTOR,
  windowMoment,
} from "./bound";
import { Goal, goal, isWanted, offer, wantedMisfit } from "./goal";
import { above, adjacent, div, fill, gather, greater, laneCount, magnitude, mul, pair, sub } from "./lanes";
import { points, sign } from "./series";
import { LEAF } from "./sift";
import { sumX, sumXX, sumXY, sumY, sumYY } from "./sums";

/** Past this misfit, the bound for weak correlations repays its cost. */
const WEAK_MISFIT: f64 = 0.6;
/** The bounds of a square's four quarters, for each depth of the recursion. */
const QUARTERS: usize = memory.data(32 * 32, 16);

/** Searches a square that shared totals may not suit, splitting it until some totals do. */
export function searchCarefully(start: i32, end: i32, size: i32): void {
  assess(start, end, size, goal === Goal.Best ? 0 : wantedMisfit);
  if (!isWanted(start, end, size, assessedMisfit)) return;
  if (size === 1) {
    if (assessedSlack < 1) offerWindow(start, end, assessedSlack);
    else offer(start, end, 0, 1);
  } else if (size >= LEAF && assessedSlack < 1) {
    searchSquare(start, end, size, assessedSlack);
  } else {
    const half = size >> 1;
    for (let quarter = 0; quarter < 4; quarter++) {
      const quarterStart = start + (quarter >> 1) * half;
      const quarterEnd = end + (~quarter & 1) * half;
      if (isWanted(quarterStart, quarterEnd, half, 0)) searchCarefully(quarterStart, quarterEnd, half);
    }
  }
}

/** Searches a square whose windows the totals in use judge to within `slack`. */
export function searchSquare(start: i32, end: i32, size: i32, slack: f64): void {
  if (size === LEAF) {
    if (ASC_FEATURE_SIMD) searchLeaf<v128>(start, end, slack);
    else searchLeaf<f64>(start, end, slack);
    return;
  }
  const half = size >> 1;
  const misfits = at(QUARTERS, ctz(size) << 2);
  let open = 0;
  if (ASC_FEATURE_SIMD) open = boundQuarters<v128>(start, end, half, slack, misfits);
  else open = boundQuarters<f64>(start, end, half, slack, misfits);
  while (open) {
    const quarter = goal === Goal.Best ? mostPromising(open, misfits) : 31 - clz(open);
    open &= ~(1 << quarter);
    const quarterStart = start + (quarter >> 1) * half;
    const quarterEnd = end + (quarter & 1) * half;
    if (inline.always(isWanted(quarterStart, quarterEnd, half, get(misfits, quarter)))) {
      searchSquare(quarterStart, quarterEnd, half, slack);
    }
  }
}

/** Among perfect fits the longest windows, which win ties, come first. */
function mostPromising(open: i32, misfits: usize): i32 {
  let best = open & 2 ? 1 : ctz(open);
  for (let rest = open & ~(1 << best); rest && get(misfits, best) > 0; rest &= rest - 1) {
    best = select<i32>(ctz(rest), best, get(misfits, ctz(rest)) < get(misfits, best));
  }
  return best;
}

function between<T>(totals: usize, start: i32, end: i32, secondEnd: i32): T {
  return sub<T>(gather<T>(totals, end, secondEnd), fill<T>(get(totals, start)));
}

/** Writes the quarters' bounds (early start first, then early end), and returns a bit for each that stays open. */
function boundQuarters<T>(start: i32, end: i32, half: i32, slack: f64, misfits: usize): i32 {
  const lateEnd = min(end + half, points);
  const lateOuterEnd = min(end + 2 * half - 1, points);
  let closed = 0;
  for (let quarter = 0; quarter < 4; quarter += laneCount<T>()) {
    const outerStart = start + (quarter >> 1) * half;
    const innerStart = outerStart + half - 1;
    const innerEnd = quarter & 1 ? lateEnd : end;
    const outerEnd = min(innerEnd + half - 1, points);
    const inner = pair<T>(innerEnd - innerStart, lateEnd - innerStart);
    const x = inline.always(between<T>(sumX, innerStart, innerEnd, lateEnd));
    const y = inline.always(between<T>(sumY, innerStart, innerEnd, lateEnd));
    const xx = moment<T>(inner, inline.always(between<T>(sumXX, innerStart, innerEnd, lateEnd)), x, x);
    const yy = moment<T>(inner, inline.always(between<T>(sumYY, innerStart, innerEnd, lateEnd)), y, y);
    const products = inline.always(between<T>(sumXY, innerStart, innerEnd, lateEnd));
    const xy = mul<T>(fill<T>(sign), moment<T>(inner, products, x, y));
    const outer = pair<T>(outerEnd - outerStart, lateOuterEnd - outerStart);
    const outerX = inline.always(between<T>(sumX, outerStart, outerEnd, lateOuterEnd));
    const outerY = inline.always(between<T>(sumY, outerStart, outerEnd, lateOuterEnd));
    const xSquares = inline.always(between<T>(sumXX, outerStart, outerEnd, lateOuterEnd));
    const ySquares = inline.always(between<T>(sumYY, outerStart, outerEnd, lateOuterEnd));
    const outerXX = moment<T>(outer, xSquares, outerX, outerX);
    const outerYY = moment<T>(outer, ySquares, outerY, outerY);
    let least = inline.always(leastMisfit<T>(inner, xx, yy, xy, outer, outerXX, outerYY));
    if (wantedMisfit > WEAK_MISFIT) {
      const highXX = mul<T>(outerXX, fill<T>(1 + slack));
      const highYY = mul<T>(outerYY, fill<T>(1 + slack));
      least = greater<T>(least, leastWeakMisfit<T>(div<T>(outer, inner), xx, yy, xy, highXX, highYY));
    }
    const misfit = sub<T>(least, fill<T>(slack));
    store<T>(at(misfits, quarter), misfit);
    closed |= above<T>(misfit, fill<T>(wantedMisfit)) << quarter;
  }
  return closed ^ 15;
}

function along<T>(totals: usize, start: i32, end: i32): T {
  return sub<T>(adjacent<T>(totals, end), fill<T>(get(totals, start)));
}

/** Windows past the diagonal's end give nonsense here, and isWanted drops them. */
function searchLeaf<T>(start: i32, end: i32, slack: f64): void {
  const bar = fill<T>(1 - wantedMisfit - slack);
  let closed = 0;
  for (let window = 0; window < LEAF * LEAF; window += laneCount<T>()) {
    const from = start + (window >> 2);
    const to = end + (window & 3);
    const n = pair<T>(to - from, to + 1 - from);
    const x = along<T>(sumX, from, to);
    const y = along<T>(sumY, from, to);
    const xx = moment<T>(n, along<T>(sumXX, from, to), x, x);
    const yy = moment<T>(n, along<T>(sumYY, from, to), y, y);
    const xy = mul<T>(fill<T>(sign), moment<T>(n, along<T>(sumXY, from, to), x, y));
    closed |= above<T>(mul<T>(bar, mul<T>(xx, yy)), mul<T>(xy, magnitude<T>(xy))) << window;
  }
  for (let open = closed ^ 0xffff; open && wantedMisfit >= 0; open &= ~(1 << (31 - clz(open)))) {
    const window = 31 - clz(open);
    const from = start + (window >> 2);
    const to = end + (window & 3);
    if (inline.always(isWanted(from, to, 1, 0))) offerWindow(from, to, slack);
  }
}

function offerWindow(start: i32, end: i32, slack: f64): void {
  const xx = inline.always(windowMoment(sumXX, sumX, sumX, start, end));
  const yy = inline.always(windowMoment(sumYY, sumY, sumY, start, end));
  const xy = inline.always(windowMoment(sumXY, sumX, sumY, start, end));
  // r is off by little more than δx + δy.
  offer(start, end, (sign * xy) / sqrt(xx * yy), (1.5 * slack) / SLACK_FACTOR);
}
