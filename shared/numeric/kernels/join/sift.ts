// Tiles a diagonal's windows with squares, and keeps as candidates those that the bound cannot rule out.
// Squares double in size from one level to the next as windows get longer, so lengths without limit cost about
// twice what the shortest ones do. Square (row, column) starts at row · size and ends from minLength + column · size.
import { get } from "../common/memory";
import { assess, assessedMisfit, leastMisfit, moment, SLACK_FACTOR } from "./bound";
import { above, add, div, fill, laneCount, lesser, magnitude, mul, sub } from "./lanes";
import { allocate, maxLength, minLength, points, sign } from "./series";
import { sharedErrorX, sharedErrorY, sumX, sumXX, sumXY, sumY, sumYY, useSharedSums } from "./sums";

/** The smallest square. Its windows are tested one by one. */
export const LEAF: i32 = 4;
/** A square's windows are at least this many times as long as its side. Smaller squares are ruled out more often. */
const FINENESS: f64 = 2.5;
const MAX_LEVELS: i32 = 32;
/** Past this slack, shared totals rule out too little, and a square is assessed by itself. */
const SIFT_SLACK: f64 = 0.02;

/** Laid out in plain memory, in order of level, start and end. */
export class CandidateSquare {
  start: i32 = 0;
  end: i32 = 0;
  size: i32 = 0;
  /** The inner window's r · |r|: a guess at how good the square is, used only to order the search. */
  promise: f32 = 0;
  /** As assess would give them with shared totals. */
  misfit: f64 = 0;
  slack: f64 = 0;
}
const CANDIDATE_BYTES: usize = offsetof<CandidateSquare>();

export let levelCount: i32 = 0;
export let candidateCount: i32 = 0;
let candidates: usize = 0;
/** For each row of each level, and one more, the index of its first candidate. */
let rowIndex: usize = 0;
/** For each level, where its rows start in rowIndex, and its longest window. */
const FIRST_ROWS: usize = memory.data(4 * (MAX_LEVELS + 1));
const REACHES: usize = memory.data(4 * MAX_LEVELS);
/** A record for each column, of the totals at its first end. */
let columns: usize = 0;
/** A field holds two doubles, this column's and the next one's, so that one load fills both lanes. */
const FIELD_BYTES: usize = 16;
const NEXT_LANE: usize = 8;
// Byte offsets in a record: the end's position, then the totals of x, x², y, y² and xy up to it.
const AT_END: usize = 0;
const AT_X: usize = FIELD_BYTES;
const AT_XX: usize = 2 * FIELD_BYTES;
const AT_Y: usize = 3 * FIELD_BYTES;
const AT_YY: usize = 4 * FIELD_BYTES;
const AT_XY: usize = 5 * FIELD_BYTES;
const COLUMN_BYTES: usize = 6 * FIELD_BYTES;
let baseShift: i32 = 0;
let misfitLimit: f64 = 0;
/** What siftRow hands to keep: three fields, at these byte offsets. */
const LANE_RESULTS: usize = memory.data((3 * FIELD_BYTES) as i32, FIELD_BYTES as i32);
const AT_MISFIT: usize = 0;
const AT_SLACK: usize = FIELD_BYTES;
const AT_PROMISE: usize = 2 * FIELD_BYTES;

function getInt(array: usize, index: i32): i32 {
  return load<i32>(array + ((index as usize) << 2));
}

function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((index as usize) << 2), value);
}

export function allocateSieve(longestDiagonal: i32): void {
  baseShift = 31 - clz(max(((minLength as f64) / FINENESS) as i32, LEAF));
  const rows = 2 * (longestDiagonal >> baseShift) + 2 * MAX_LEVELS;
  rowIndex = allocate((rows as usize) << 2);
  candidates = allocate(((rows * 2 * ((FINENESS as i32) + 1)) as usize) * CANDIDATE_BYTES);
  // A spare record comes first, for setTotal to write to.
  columns = allocate((((longestDiagonal >> baseShift) + 4) as usize) * COLUMN_BYTES) + COLUMN_BYTES;
}

export function candidateAt(index: i32): CandidateSquare {
  return changetype<CandidateSquare>(candidates + (index as usize) * CANDIDATE_BYTES);
}

/** The index of the level's first candidate that has a start at or after `start`. */
export function firstCandidate(level: i32, start: i32): i32 {
  const row = getInt(FIRST_ROWS, level) + (start >> (baseShift + level));
  return getInt(rowIndex, min(row, getInt(FIRST_ROWS, level + 1) - 1));
}

/** The index after the level's last candidate that has a start at or before `start`. */
export function candidatesEnd(level: i32, start: i32): i32 {
  return firstCandidate(level, start + (1 << (baseShift + level)));
}

export function reachOf(level: i32): i32 {
  return getInt(REACHES, level);
}

/** No match starts between `from` and the result, which is `points` if there is no candidate left. */
export function nextCandidateStart(from: i32): i32 {
  let next = points;
  for (let level = 0; level < levelCount; level++) {
    const index = firstCandidate(level, from);
    if (index < candidatesEnd(level, points)) next = min(next, candidateAt(index).start);
  }
  return max(from, next);
}

/** A level has the squares with at least this column - row, except those within a square of the next level. */
function firstDistance(level: i32): i32 {
  return level === 0 ? 0 : max(1, ceil(FINENESS - (minLength as f64) / ((1 << (baseShift + level)) as f64)) as i32);
}

/** Keeps the squares that may hold a misfit of at most `limit`. */
export function sift(limit: f64): void {
  misfitLimit = limit;
  candidateCount = 0;
  levelCount = 0;
  while (minLength + (firstDistance(levelCount) - 1) * (1 << (baseShift + levelCount)) < maxLength) {
    if (ASC_FEATURE_SIMD) siftLevel<v128>(levelCount++);
    else siftLevel<f64>(levelCount++);
  }
}

function siftLevel<T>(level: i32): void {
  const shift = baseShift + level;
  const size = 1 << shift;
  const lastColumn = (points - minLength) >> shift;
  const nearest = firstDistance(level);
  const farthest = (maxLength - minLength + size - 1) >> shift;
  const nextNearest = firstDistance(level + 1);
  const rows = max(0, lastColumn - nearest + 1);
  const firstRow = getInt(FIRST_ROWS, level);
  setInt(FIRST_ROWS, level + 1, firstRow + rows + 1);
  setInt(REACHES, level, min(maxLength, minLength + 2 * nextNearest * size));
  gatherColumns(size, lastColumn + 1);
  for (let row = 0; row < rows; row++) {
    setInt(rowIndex, firstRow + row, candidateCount);
    const last = min(min(2 * ((row >> 1) + nextNearest) - 1, row + farthest), lastColumn);
    inline.always(siftRow<T>(row << shift, size, row + nearest, last));
  }
  setInt(rowIndex, firstRow + rows, candidateCount);
}

function gatherColumns(size: i32, last: i32): void {
  useSharedSums();
  const x = sumX;
  const xx = sumXX;
  const y = sumY;
  const yy = sumYY;
  const xy = sumXY;
  for (let column = 0; column <= last; column++) {
    const end = min(minLength + column * size, points);
    const record = columns + (column as usize) * COLUMN_BYTES;
    inline.always(setTotal(record, AT_END, end as f64));
    inline.always(setTotal(record, AT_X, get(x, end)));
    inline.always(setTotal(record, AT_XX, get(xx, end)));
    inline.always(setTotal(record, AT_Y, get(y, end)));
    inline.always(setTotal(record, AT_YY, get(yy, end)));
    inline.always(setTotal(record, AT_XY, get(xy, end)));
  }
}

/** Writes to this record's first lane, and to the second lane of the record before. */
function setTotal(record: usize, field: usize, value: f64): void {
  store<f64>(record + field, value);
  store<f64>(record - COLUMN_BYTES + field + NEXT_LANE, value);
}

/** The next column's first end stands in for the outer window's end, which is one point short of it. */
function siftRow<T>(start: i32, size: i32, first: i32, last: i32): void {
  const innerStart = min(start + size - 1, points);
  const innerAt = fill<T>(innerStart as f64);
  const innerX = fill<T>(get(sumX, innerStart));
  const innerXX = fill<T>(get(sumXX, innerStart));
  const innerY = fill<T>(get(sumY, innerStart));
  const innerYY = fill<T>(get(sumYY, innerStart));
  const innerXY = fill<T>(get(sumXY, innerStart));
  const startAt = fill<T>(start as f64);
  const startX = fill<T>(get(sumX, start));
  const startXX = fill<T>(get(sumXX, start));
  const startY = fill<T>(get(sumY, start));
  const startYY = fill<T>(get(sumYY, start));
  for (let column = first; column <= last; column += laneCount<T>()) {
    const record = columns + (column as usize) * COLUMN_BYTES;
    const inner = sub<T>(load<T>(record, AT_END), innerAt);
    const x = sub<T>(load<T>(record, AT_X), innerX);
    const y = sub<T>(load<T>(record, AT_Y), innerY);
    const xx = moment<T>(inner, sub<T>(load<T>(record, AT_XX), innerXX), x, x);
    const yy = moment<T>(inner, sub<T>(load<T>(record, AT_YY), innerYY), y, y);
    const xy = mul<T>(fill<T>(sign), moment<T>(inner, sub<T>(load<T>(record, AT_XY), innerXY), x, y));
    const outer = sub<T>(load<T>(record, COLUMN_BYTES + AT_END), startAt);
    const outerX = sub<T>(load<T>(record, COLUMN_BYTES + AT_X), startX);
    const outerY = sub<T>(load<T>(record, COLUMN_BYTES + AT_Y), startY);
    const outerXX = moment<T>(outer, sub<T>(load<T>(record, COLUMN_BYTES + AT_XX), startXX), outerX, outerX);
    const outerYY = moment<T>(outer, sub<T>(load<T>(record, COLUMN_BYTES + AT_YY), startYY), outerY, outerY);
    const errors = add<T>(mul<T>(fill<T>(sharedErrorX), yy), mul<T>(fill<T>(sharedErrorY), xx));
    const inverse = div<T>(fill<T>(1), mul<T>(xx, yy));
    const slack = mul<T>(mul<T>(mul<T>(inner, outer), fill<T>(SLACK_FACTOR)), mul<T>(errors, inverse));
    const misfit = sub<T>(inline.always(leastMisfit<T>(inner, xx, yy, xy, outer, outerXX, outerYY)), slack);
    const trusted = above<T>(lesser<T>(lesser<T>(xx, yy), inner), fill<T>(0)) & above<T>(fill<T>(SIFT_SLACK), slack);
    const lanes = column < last ? (1 << laneCount<T>()) - 1 : 1;
    const kept = lanes & ~(trusted & above<T>(misfit, fill<T>(misfitLimit)));
    if (kept === 0) continue;
    store<T>(LANE_RESULTS, misfit, AT_MISFIT);
    store<T>(LANE_RESULTS, slack, AT_SLACK);
    store<T>(LANE_RESULTS, mul<T>(mul<T>(xy, magnitude<T>(xy)), inverse), AT_PROMISE);
    for (let rest = kept; rest; rest &= rest - 1) {
      const lane = ctz(rest);
      keep(start, minLength + (column + lane) * size, size, lane, ((trusted >> lane) & 1) === 1);
    }
  }
}

function keep(start: i32, end: i32, size: i32, lane: i32, trusted: bool): void {
  const candidate = candidateAt(candidateCount);
  candidate.start = start;
  candidate.end = end;
  candidate.size = size;
  if (trusted) {
    candidate.misfit = get(LANE_RESULTS + AT_MISFIT, lane);
    candidate.slack = get(LANE_RESULTS + AT_SLACK, lane);
    candidate.promise = get(LANE_RESULTS + AT_PROMISE, lane) as f32;
  } else {
    assess(start, end, size, misfitLimit);
    useSharedSums();
    if (assessedMisfit > misfitLimit) return;
    candidate.misfit = assessedMisfit;
    candidate.slack = Infinity;
    candidate.promise = (1 - assessedMisfit) as f32;
  }
  candidateCount++;
}
