/** A workbook stores a date as a number. Only the cell's format tells the two apart. */
import { DAY, EARLIEST, isoDateTime, LATEST, SECOND } from "../../series/calendar.js";
import type { Cell } from "../cell-rows.js";

/** What a number looks like under a format. */
export type Style = (number: number, dayOfEpoch: number) => Cell;

export const PLAIN: Style = (number) => number;

/** Times made by adding an hour to the cell above drift off the second by up to so many milliseconds. */
const DRIFT = 9;

function timeText(days: number): string | undefined {
  const exact = Math.round(days * DAY);
  const nearest = Math.round(exact / SECOND) * SECOND;
  const time = Math.abs(exact - nearest) <= DRIFT ? nearest : exact;
  return time >= EARLIEST && time < LATEST ? isoDateTime(time) : undefined;
}

const DATE: Style = (number, dayOfEpoch) => timeText(number - dayOfEpoch)?.replace(/T00:00:00$/, "") ?? number;
const CLOCK: Style = (number, dayOfEpoch) => {
  if (number === 1) return "24:00:00";
  return number >= 0 && number < 1 ? timeText(number)?.slice(11) : DATE(number, dayOfEpoch);
};

/** The built-in formats of ECMA-376, with those of its East Asian and Thai editions. */
function builtIn(id: number): Style {
  const within = (first: number, last: number): boolean => id >= first && id <= last;
  if (within(18, 21) || within(32, 35) || id === 45 || id === 47) return CLOCK;
  return within(14, 22) || within(27, 36) || within(50, 58) || within(71, 81) ? DATE : PLAIN;
}

export function styleOf(id: number, code: string | undefined): Style {
  if (code === undefined) return builtIn(id);
  // An id such as 000123 is often a number with this format.
  if (/^0{2,20}$/.test(code))
    return (number) =>
      Number.isSafeInteger(number) && number >= 0 ? String(number).padStart(code.length, "0") : number;
  const isDuration = /\[(h+|m+|s+)\]/i.test(code);
  const letters = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, "");
  if (isDuration || !/[ymdhs]/i.test(letters) || /[#?]/.test(letters)) return PLAIN;
  return /[yd]/i.test(letters) || !/[hs]/i.test(letters) ? DATE : CLOCK;
}
