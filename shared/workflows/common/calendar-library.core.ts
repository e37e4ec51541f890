/** Stands for calendar-library.ts in longcast/core, which is smaller than the calendars alone. */
import { refuseField } from "../../base/errors.js";

export function newCalendar(): never {
  refuseField("country", "needs calendars that longcast/core leaves out; list the dates in holidays instead");
}
