import { isMissing, isNumber } from "./number.js";
import { isTime, isTimeOfDay } from "./time.js";

export type Kind = "empty" | "number" | "time" | "time-of-day" | "text";

export function kindOf(text: string): Kind {
  if (isMissing(text)) return "empty";
  if (isNumber(text)) return "number";
  if (!/\d/.test(text)) return "text";
  if (isTime(text)) return "time";
  return isTimeOfDay(text) ? "time-of-day" : "text";
}

/** The commonest kind among cells that are not empty. Text loses a tie: one word does not spoil a column of numbers. */
export function commonKind(kinds: readonly Kind[]): Kind {
  let best: Kind = "empty";
  let most = 0;
  for (const kind of ["time", "number", "time-of-day", "text"] as const) {
    const count = kinds.filter((other) => other === kind).length;
    if (count > most) [best, most] = [kind, count];
  }
  return best;
}
