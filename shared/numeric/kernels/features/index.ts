// The features of one example for the trees. Stored trees depend on the order and meaning of every one.
// models/boosted/features.ts is the other side of this interface.
import { reserve } from "../common/memory";
import { COLUMN_BYTES, writeChanges, writeColumn } from "./columns";
import { writeSeasonalIndex, writeSlowSeason } from "./long-run";
import { writeLevels, writeSeason, writeState } from "./past";
import { now } from "./track";

/** The integers that describe a design and a track: five sizes, six addresses, and then these. */
const SEASON_COUNT = 44;
const COLUMN_COUNT = 48;
const CALENDAR_COUNT = 52;
/** The next two are written for the caller: the number of linear features, and the place of the calendar's. */
const LINEAR_END = 56;
const CALENDAR_START = 60;
const LONG_RUN = 64;
const SEASONS = 68;

export function workspace(bytes: usize): usize {
  return reserve(bytes);
}

/** Writes floats to `out`, leaving room for the calendar's, and returns their number. Lead 0 is the point at the origin. */
export function writeRow(setup: usize, origin: i32, lead: i32, level: f64, scale: f64, out: usize): i32 {
  memory.copy(changetype<usize>(now), setup, SEASON_COUNT);
  now.origin = origin;
  now.from = max(0, origin - now.reach);
  now.level = level;
  now.scale = scale;
  now.unit = 1 / scale;
  now.out = out;
  const seasonCount = load<i32>(setup, SEASON_COUNT);
  const columns = setup + SEASONS + 4 * (seasonCount as usize);
  const end = columns + COLUMN_BYTES * load<usize>(setup, COLUMN_COUNT);
  writeLevels(lead);
  for (let season = setup + SEASONS; season < columns; season += 4) writeSeason(lead, load<i32>(season));
  if (load<i32>(setup, LONG_RUN)) {
    writeSeasonalIndex(lead, now.season);
    writeSlowSeason(lead, load<i32>(columns - 4));
  }
  for (let column = columns; column < end; column += COLUMN_BYTES)
    writeChanges(lead, column, setup + SEASONS, seasonCount);
  store<i32>(setup, ((now.out - out) >> 2) as i32, LINEAR_END);
  writeState(lead);
  store<i32>(setup, ((now.out - out) >> 2) as i32, CALENDAR_START);
  now.out += 4 * load<usize>(setup, CALENDAR_COUNT);
  for (let column = columns; column < end; column += COLUMN_BYTES) writeColumn(lead, column);
  return ((now.out - out) >> 2) as i32;
}
