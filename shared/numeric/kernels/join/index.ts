// The correlation join, one diagonal at a time. docs/methods/join.md explains the method.
import { set } from "../common/memory";
import { exactScore, misfitAt } from "./exact";
import { foundLength, foundStart, hitCount, hits, setHits } from "./goal";
import { findAny, findBest, findEvery } from "./search";
import {
  allocate,
  allocateDoubles,
  minLength,
  points,
  releaseMemory,
  seriesA,
  seriesB,
  setDiagonal,
  setLengths,
  setSign,
} from "./series";
import { allocateSieve, candidateCount, nextCandidateStart, sift } from "./sift";
import { allocateSums, boundSharedErrors, sumDiagonal } from "./sums";

export { exactScore } from "./exact";
export { nextCandidateStart } from "./sift";

let threshold: f64 = 0;
let stretches: usize = 0;

/** Lays out memory. `strip` is the most starts that listMatches will be given, and `score` the threshold. */
export function configure(aCount: i32, bCount: i32, shortest: i32, longest: i32, score: f64, strip: i32): void {
  const longestDiagonal = min(aCount, bCount);
  threshold = score;
  setLengths(shortest, longest);
  releaseMemory();
  seriesA.allocate(aCount);
  seriesB.allocate(bCount);
  allocateSums(longestDiagonal);
  allocateSieve(longestDiagonal);
  stretches = allocateDoubles(3 * (longestDiagonal / shortest));
  setHits(allocate(((strip * (min(longest, longestDiagonal) - shortest + 1)) as usize) << 2));
}

export function addressOfA(): usize {
  return seriesA.values;
}

export function addressOfB(): usize {
  return seriesB.values;
}

export function addressOfStretches(): usize {
  return stretches;
}

export function addressOfHits(): usize {
  return hits;
}

/** To be called once both series are written. */
export function prepare(): void {
  seriesA.prepare();
  seriesB.prepare();
  boundSharedErrors();
}

/** Moves to `count` pairs of points, none of them NaN, in which windows are at most `longest` ≤ `count` long. */
export function openDiagonal(aStart: i32, bStart: i32, count: i32, longest: i32): void {
  setDiagonal(aStart, bStart, count);
  setLengths(minLength, longest);
  sumDiagonal();
}

/** Whether the diagonal holds a match of this sign that reaches `floor`. */
export function reaches(sign: f64, floor: f64): bool {
  setSign(sign);
  sift(misfitAt(floor));
  return candidateCount > 0 && findAny(floor, 0, points, 0);
}

/** Prepares searches for correlations of one sign. False if there is surely no match, or none that reaches `floor`. */
export function siftDiagonal(sign: f64, floor: f64): bool {
  setSign(sign);
  // A high floor rules out far more squares than the threshold does, and most diagonals whole.
  if (floor > threshold && !reaches(sign, floor)) return false;
  sift(misfitAt(threshold));
  return candidateCount > 0;
}

/** Writes the matches with starts in a range to the hits, in no order, and returns their number. */
export function listMatches(startsFrom: i32, startsTo: i32): i32 {
  findEvery(threshold, startsFrom, startsTo);
  return hitCount;
}

/** Writes start, length and score of each stretch's best match, unless that is below `floor`. Returns their number. */
export function listStretches(floor: f64): i32 {
  let count = 0;
  let start = nextCandidateStart(0);
  while (start <= points - minLength) {
    // Matches that start this close together share a point, so any one of them opens the stretch.
    const tried = start + minLength;
    if (!findAny(threshold, start, tried - 1, 0)) {
      start = nextCandidateStart(tried);
      continue;
    }
    const covered = coverStretch(start, foundStart + foundLength);
    if (findBest(max(floor, threshold), start, covered - 1)) {
      set(stretches, 3 * count, foundStart as f64);
      set(stretches, 3 * count + 1, foundLength as f64);
      set(stretches, 3 * count + 2, exactScore(foundStart, foundStart + foundLength));
      count++;
    }
    start = nextCandidateStart(covered);
  }
  return count;
}

/**
 * Returns a point before which all the stretch's matches start, and no others. The stretch's true end is not needed:
 * only whether it reaches a place where another match might start.
 */
function coverStretch(start: i32, knownEnd: i32): i32 {
  let covered = knownEnd;
  while (findAny(threshold, start, covered - 1, nextCandidateStart(covered) + 1)) covered = foundStart + foundLength;
  return covered;
}
