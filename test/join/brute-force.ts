/** The definitions of the join, written out with no shortcut. */
import { seededRandom } from "../../shared/base/random.js";

/** Two passes over the window. NaN if it is flat or has a gap. */
export function correlation(a, b, aStart, bStart, length) {
  let xMean = 0;
  let yMean = 0;
  for (let i = 0; i < length; i++) {
    xMean += a[aStart + i] - a[aStart];
    yMean += b[bStart + i] - b[bStart];
  }
  xMean /= length;
  yMean /= length;
  let xx = 0;
  let yy = 0;
  let xy = 0;
  for (let i = 0; i < length; i++) {
    const x = a[aStart + i] - a[aStart] - xMean;
    const y = b[bStart + i] - b[bStart] - yMean;
    xx += x * x;
    yy += y * y;
    xy += x * y;
  }
  return xy / Math.sqrt(xx) / Math.sqrt(yy);
}

const score = (value) => Math.round(Math.abs(value) * 1e12);

const better = (p, q) =>
  score(q.correlation) - score(p.correlation) || q.length - p.length || p.aStart - q.aStart || p.bStart - q.bStart;

/** By start, then length. */
function matchesAt(a, b, lag, options) {
  const { minLength, maxLength = Number.POSITIVE_INFINITY, threshold, exclusion } = options;
  const other = b ?? a;
  const matches = [];
  for (let aStart = Math.max(0, -lag); aStart < a.length; aStart++) {
    const bStart = aStart + lag;
    for (let length = minLength; length <= Math.min(maxLength, a.length - aStart, other.length - bStart); length++) {
      if (!b && lag < (exclusion ?? length)) break;
      const r = correlation(a, other, aStart, bStart, length);
      if (score(r) >= score(threshold)) matches.push({ aStart, bStart, length, correlation: r });
    }
  }
  return matches;
}

function bestOfEachStretch(matches) {
  const rows = [];
  let covered = Number.NEGATIVE_INFINITY;
  for (const match of matches) {
    if (match.aStart >= covered) rows.push(match);
    else if (better(match, rows.at(-1)) < 0) rows[rows.length - 1] = match;
    covered = Math.max(covered, match.aStart + match.length);
  }
  return rows;
}

export function topOf(rows, top) {
  const kept = [];
  const overlap = (p, q, key) => p[key] < q[key] + q.length && q[key] < p[key] + p.length;
  for (const row of rows) {
    if (kept.length === top) break;
    if (!kept.some((other) => overlap(row, other, "aStart") && overlap(row, other, "bStart"))) kept.push(row);
  }
  return kept;
}

/** Without `b`, a self-join. */
export function bruteForce(a, b, options) {
  const signs = { positive: [1], negative: [-1], both: [1, -1] }[options.sign ?? "positive"];
  const chains = [];
  for (let lag = -a.length; lag <= (b ?? a).length; lag++) {
    const matches = matchesAt(a, b, lag, options);
    for (const sign of signs) chains.push(matches.filter((match) => sign * match.correlation > 0));
  }
  if (options.report === "all") return chains.flat();
  const rows = chains.flatMap(bestOfEachStretch).sort(better);
  return options.top ? topOf(rows, options.top) : rows;
}

export function randomWalk(seed, length) {
  const random = seededRandom(seed);
  let level = 0;
  return Float64Array.from({ length }, () => {
    level += random.normal();
    return level;
  });
}
