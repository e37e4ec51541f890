// What the present search is after, and what it has found.
import { exactScore, misfitAt, scoreOf } from "./exact";
import { maxLength, minLength, points } from "./series";

export enum Goal {
  /** Stop at the first match. */
  Any = 0,
  /** The highest score; among ties the longest, then the earliest. */
  Best = 1,
  /** Every match, written to `hits`. */
  Every = 2,
}

export let goal: Goal = Goal.Any;
/** The search covers windows that start from firstStart to lastStart, and end at firstEnd or later. */
export let firstStart: i32 = 0;
export let lastStart: i32 = 0;
let firstEnd: i32 = 0;
let leastScore: f64 = 0;
/** No window with a larger misfit is of interest. Negative once the search is over. */
export let wantedMisfit: f64 = 0;
/** The same, for a window that would lose a tie with the best so far. */
let winningMisfit: f64 = 0;

/** The match found, if foundLength is above 0. Its score lies between the two, and is settled only when it must be. */
export let foundStart: i32 = 0;
export let foundLength: i32 = 0;
let foundLow: f64 = 0;
let foundHigh: f64 = 0;

/** Each as (start - firstStart) · (maxLength + 1) + length. */
export let hits: usize = 0;
export let hitCount: i32 = 0;

export function setHits(address: usize): void {
  hits = address;
}

export function aim(wanted: Goal, score: f64, startsFrom: i32, startsTo: i32, endsFrom: i32): void {
  goal = wanted;
  firstStart = startsFrom;
  lastStart = min(startsTo, points - minLength);
  firstEnd = endsFrom;
  leastScore = score;
  wantedMisfit = misfitAt(score);
  winningMisfit = wantedMisfit;
  foundLength = 0;
  hitCount = 0;
}

function winsTie(start: i32, length: i32): bool {
  return length > foundLength || (length === foundLength && start < foundStart);
}

/** Whether a square with no misfit below `misfit` can hold a window of interest. */
export function isWanted(start: i32, end: i32, size: i32, misfit: f64): bool {
  const earliest = max(start, firstStart);
  const latest = min(start + size - 1, lastStart);
  const lastEnd = min(end + size - 1, points);
  const longest = min(lastEnd - earliest, maxLength);
  const nearestEnd = max(end, firstEnd);
  const outside =
    (latest - earliest) | (lastEnd - nearestEnd) | (longest - minLength) | (latest + maxLength - nearestEnd);
  if (outside < 0 || misfit > wantedMisfit || wantedMisfit < 0) return false;
  return (misfit <= winningMisfit && winningMisfit >= 0) || winsTie(earliest, longest);
}

/** Takes a wanted window whose correlation, times the sign, is within `error` of `estimate`. */
export function offer(start: i32, end: i32, estimate: f64, error: f64): void {
  let low = scoreOf(estimate - error);
  let high = scoreOf(min(estimate + error, 1));
  const length = end - start;
  if (high < scoreToReach(start, length, foundLow)) return;
  if (low < scoreToReach(start, length, foundHigh)) {
    if (low < high) low = exactScore(start, end);
    if (low < scoreToReach(start, length, foundHigh) && foundLength > 0) settleFound();
    if (low < scoreToReach(start, length, foundHigh)) return;
    high = low;
  }
  if (goal === Goal.Every) {
    store<i32>(hits + ((hitCount++ as usize) << 2), (start - firstStart) * (maxLength + 1) + length);
    return;
  }
  foundStart = start;
  foundLength = length;
  setFoundScore(low, high);
}

function scoreToReach(start: i32, length: i32, foundScore: f64): f64 {
  if (foundLength === 0) return leastScore;
  return winsTie(start, length) ? foundScore : foundScore + 1;
}

function setFoundScore(low: f64, high: f64): void {
  foundLow = low;
  foundHigh = high;
  wantedMisfit = goal === Goal.Any ? -1 : misfitAt(low);
  winningMisfit = misfitAt(low + 1);
}

function settleFound(): void {
  if (foundLow === foundHigh) return;
  const score = exactScore(foundStart, foundStart + foundLength);
  setFoundScore(score, score);
}
