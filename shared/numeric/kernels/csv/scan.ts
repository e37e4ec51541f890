// Finds the rows and cells of delimited text. tables/csv/records.ts describes the arrays and the outcomes.
import { byteAt, LINE_FEED, QUOTE, RETURN, SPACE } from "./bytes";

const ROW_DONE: i32 = -1;
const STOPPED: i32 = 0;
const QUOTE_AT_END: i32 = 1;
const QUOTE_OVER_LINES: i32 = 2;
const TOO_WIDE: i32 = 3;
const TOO_LONG: i32 = 4;

let bounds: usize = 0;
let firstCells: usize = 0;
let lines: usize = 0;

let text: usize = 0;
/** A line feed stands here, so that a search needs no other test for the end. */
let limit: usize = 0;
let delimiter: i32 = 0;
let isFinal = false;

let rowStart: usize = 0;
let line: i32 = 0;
let rows: i32 = 0;
let widest: i32 = 0;
let narrowest: i32 = 0;
/** Line breaks inside the quotes of this row. */
let breaks: i32 = 0;

/** Names the arrays that scan writes and cellAt reads. */
export function select(boundsAt: usize, firstCellsAt: usize, linesAt: usize): void {
  bounds = boundsAt;
  firstCells = firstCellsAt;
  lines = linesAt;
}

/** The address of a cell's start and end, or 0 if the row has no such cell. */
export function cellAt(row: i32, column: i32): usize {
  const first = firstCells + ((row as usize) << 2);
  const cell = load<i32>(first) + column;
  return cell < load<i32>(first, 4) ? bounds + ((cell as usize) << 3) : 0;
}

/** `request` holds the integers of a scan, in the order read here, and is overwritten with those of its result. */
export function scan(textAt: usize, request: usize): i32 {
  text = textAt;
  limit = text + load<u32>(request);
  delimiter = load<i32>(request, 4);
  isFinal = load<i32>(request, 8) !== 0;
  line = load<i32>(request, 12);
  const maxRows = load<i32>(request, 16);
  store<u8>(limit, LINE_FEED);
  store<i32>(firstCells, 0);
  rowStart = text;
  rows = 0;
  widest = 0;
  narrowest = i32.MAX_VALUE;
  let outcome = ROW_DONE;
  while (outcome === ROW_DONE && rows < maxRows && rowStart < limit) {
    outcome = scanRow(load<i32>(request, 20), load<i32>(request, 24), load<u32>(request, 28));
  }
  store<i32>(request, rows);
  store<i32>(request, narrowest, 4);
  store<i32>(request, widest, 8);
  store<u32>(request, rowStart - text, 12);
  store<i32>(request, line, 16);
  return max(outcome, STOPPED);
}

export function scanRow(maxCells: i32, maxColumns: i32, maxBytes: usize): i32 {
  const firstCell = load<i32>(firstCells + ((rows as usize) << 2));
  let cells = 0;
  let content: usize = 0;
  let quoted = false;
  let at = rowStart;
  breaks = 0;
  for (; ; at++) {
    while (inline.always(isPadding(byteAt(at)))) at++;
    let start = at;
    let end = at;
    quoted = byteAt(at) === QUOTE;
    if (quoted) {
      const earlierBreaks = breaks;
      end = inline.always(closingQuote(at + 1));
      if (end >= limit) return isFinal ? QUOTE_AT_END : STOPPED;
      at = end + 1;
      while (byteAt(at) !== delimiter && inline.always(isPadding(byteAt(at)))) at++;
      // Where text follows the closing quote, the quotes are text too.
      quoted = inline.always(endsCell(byteAt(at)));
      if (!quoted && breaks > earlierBreaks) return QUOTE_OVER_LINES;
    }
    if (quoted) start++;
    else {
      at = inline.always(nextBreakOr(start, delimiter));
      for (end = at; end > start && byteAt(end - 1) <= SPACE; ) end--;
    }
    if (cells === maxColumns) return TOO_WIDE;
    const cell = bounds + (((firstCell + cells) as usize) << 3);
    store<u32>(cell, start - text);
    store<u32>(cell, end - text, 4);
    cells++;
    content += end - start;
    if (byteAt(at) !== delimiter) break;
  }
  if (at - rowStart > maxBytes) return TOO_LONG;
  const afterReturn = byteAt(at) === RETURN ? at + 1 : at;
  if (!isFinal && afterReturn >= limit) return STOPPED;
  // A lone "" is how pandas writes a missing value in a table of one column.
  if ((content > 0 || (cells === 1 && quoted)) && !addRow(firstCell, cells, maxCells)) return STOPPED;
  rowStart = min(limit, (byteAt(afterReturn) === LINE_FEED ? afterReturn : at) + 1);
  line += breaks + 1;
  return ROW_DONE;
}

/** False if the row would make the block too large, counting the cells that short rows lack. */
function addRow(firstCell: i32, cells: i32, maxCells: i32): bool {
  if (rows > 0 && ((rows + 1) as i64) * (max(widest, cells) as i64) > (maxCells as i64)) return false;
  widest = max(widest, cells);
  narrowest = min(narrowest, cells);
  store<i32>(lines + ((rows as usize) << 2), line);
  rows++;
  store<i32>(firstCells + ((rows as usize) << 2), firstCell + cells);
  return true;
}

/** At or past the limit if there is none. Counts the line breaks on the way. */
function closingQuote(from: usize): usize {
  let at = inline.always(nextBreakOr(from, QUOTE));
  while (at < limit && (byteAt(at) !== QUOTE || byteAt(at + 1) === QUOTE)) {
    if (byteAt(at) === QUOTE) at++;
    else if (byteAt(at) === RETURN || byteAt(at - 1) !== RETURN) breaks++;
    at = nextBreakOr(at + 1, QUOTE);
  }
  return at;
}

/** Reads up to 15 bytes past the limit. */
function nextBreakOr(from: usize, byte: i32): usize {
  let at = from;
  let found = 0;
  for (; found === 0; at += 16) {
    const bytes = v128.load(at);
    const isBreak = v128.or(i8x16.eq(bytes, i8x16.splat(LINE_FEED as i8)), i8x16.eq(bytes, i8x16.splat(RETURN as i8)));
    found = i8x16.bitmask(v128.or(isBreak, i8x16.eq(bytes, i8x16.splat(byte as i8))));
  }
  return at - 16 + (ctz(found) as usize);
}

function endsCell(byte: i32): bool {
  return byte === delimiter || byte === LINE_FEED || byte === RETURN;
}

/** Where spaces delimit, a run of them is one delimiter. */
function isPadding(byte: i32): bool {
  return byte <= SPACE && (byte === SPACE || !endsCell(byte));
}
