/** Public holidays, by country. */
import type Holidays from "date-holidays";
import { nearest } from "../../base/suggest.js";
import type { Holiday, ModelOptions } from "../../models/model.js";
import { DAY } from "../../series/calendar.js";

import { newCalendar } from "./calendar-library.js";

/** The years that the library's lunar calendars cover. */
const YEARS = [1970, 2076];

function calendarOf(...place: string[]): Holidays {
  const calendar = newCalendar();
  if (place.length > 0) calendar.init({ country: place[0], state: place[1] }, { types: ["public"], timezone: "UTC" });
  return calendar;
}

/** Undefined for a known code. Otherwise the nearest known ones, each with its name. */
export function countriesNear(code: string): string[] | undefined {
  const [country, ...rest] = code.toUpperCase().split("-");
  const calendar = calendarOf();
  const countries = calendar.getCountries("en");
  const isKnown = Object.hasOwn(countries, country);
  const states = (isKnown && calendar.getStates(country, "en")) || {};
  if (isKnown && (rest.length === 0 || Object.hasOwn(states, rest.join("-")))) return undefined;
  const hasStates = Object.keys(states).length > 0;
  const places = Object.entries(hasStates ? states : countries);
  const typed = hasStates ? rest.join("-") : isKnown ? country : code;
  return nearest(typed, places, (place) => place).map(
    ([key, name]) => `${hasStates ? `${country}-` : ""}${key} (${name})`,
  );
}

const BY_COUNTRY = new Map<string, (year: number) => Holiday[]>();

function yearsOf(code: string): (year: number) => Holiday[] {
  const [country, ...rest] = code.toUpperCase().split("-");
  const calendar = calendarOf(country, ...(rest.length > 0 ? [rest.join("-")] : []));
  const known = new Map<number, Holiday[]>();
  return (year) => {
    const holidays =
      known.get(year) ??
      calendar.getHolidays(year, "en").flatMap(({ date, start, end, name }) => {
        const first = Date.parse(date.slice(0, 10)) / DAY;
        const length = Math.max(1, Math.round((end.getTime() - start.getTime()) / DAY));
        return Array.from({ length }, (_, at) => ({ day: first + at, name: at > 0 ? `${name}, day ${at + 1}` : name }));
      });
    known.set(year, holidays);
    return holidays;
  };
}

/** The options with the calendar of their `country`, which a task cannot carry. */
export function withCalendar<Options extends Pick<ModelOptions, "country">>(
  options: Options,
): Options & Pick<ModelOptions, "holidaysIn"> {
  const { country } = options;
  if (country === undefined) return options;
  const holidaysIn = (year: number): Holiday[] => {
    const years = BY_COUNTRY.get(country) ?? yearsOf(country);
    BY_COUNTRY.set(country, years);
    return year < YEARS[0] || year > YEARS[1] ? [] : years(year);
  };
  return { ...options, holidaysIn };
}
