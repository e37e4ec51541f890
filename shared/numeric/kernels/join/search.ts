// Searches over the candidates of the diagonal.
import { TOLERABLE_SLACK } from "./bound";
import { searchCarefully, searchSquare } from "./descend";
import { aim, firstStart, foundLength, Goal, goal, isWanted, lastStart, wantedMisfit } from "./goal";
import { CandidateSquare, candidateAt, candidatesEnd, firstCandidate, levelCount, reachOf } from "./sift";
import { useSharedSums } from "./sums";

function visit(candidate: CandidateSquare): void {
  if (!isWanted(candidate.start, candidate.end, candidate.size, candidate.misfit)) return;
  if (candidate.slack <= TOLERABLE_SLACK * (goal === Goal.Best ? candidate.misfit : wantedMisfit)) {
    searchSquare(candidate.start, candidate.end, candidate.size, candidate.slack);
  } else {
    searchCarefully(candidate.start, candidate.end, candidate.size);
    useSharedSums();
  }
}

/** Finds some match in the range, if there is one. Likely squares come first, and of those the ones that end late. */
export function findAny(score: f64, startsFrom: i32, startsTo: i32, endsFrom: i32): bool {
  aim(Goal.Any, score, startsFrom, startsTo, endsFrom);
  const likely = (1 - wantedMisfit) as f32;
  for (let pass = 0; pass < 2; pass++) {
    for (let level = levelCount - 1; level >= 0; level--) {
      const first = firstCandidate(level, max(firstStart, endsFrom - reachOf(level)));
      for (let index = candidatesEnd(level, lastStart) - 1; index >= first; index--) {
        const candidate = candidateAt(index);
        if (candidate.promise >= likely === (pass === 0)) visit(candidate);
        if (foundLength > 0) return true;
      }
    }
  }
  return false;
}

/** Finds the best match in the range. A good one found early rules out most of the rest. */
export function findBest(score: f64, startsFrom: i32, startsTo: i32): bool {
  aim(Goal.Best, score, startsFrom, startsTo, 0);
  let seed = -1;
  let promise: f32 = -Infinity;
  for (let level = levelCount - 1; level >= 0; level--) {
    const end = candidatesEnd(level, lastStart);
    for (let index = firstCandidate(level, firstStart); index < end; index++) {
      if (candidateAt(index).promise <= promise) continue;
      seed = index;
      promise = candidateAt(index).promise;
    }
  }
  if (seed >= 0) visit(candidateAt(seed));
  visitAllBut(seed);
  return foundLength > 0;
}

export function findEvery(score: f64, startsFrom: i32, startsTo: i32): void {
  aim(Goal.Every, score, startsFrom, startsTo, 0);
  visitAllBut(-1);
}

function visitAllBut(skipped: i32): void {
  for (let level = levelCount - 1; level >= 0; level--) {
    const end = candidatesEnd(level, lastStart);
    for (let index = firstCandidate(level, firstStart); index < end; index++) {
      if (index !== skipped) visit(candidateAt(index));
    }
  }
}
