/** Loads date-holidays. Its data is under CC BY-SA 4.0, and is large, so it loads only when asked for. */
import { createRequire } from "node:module";
import type Holidays from "date-holidays";

// scripts/build/holidays.ts gives the bundles this path. Without it, the source is being run from a checkout.
declare const LONGCAST_HOLIDAYS: string | undefined;
declare const require: NodeJS.Require;

export function newCalendar(): Holidays {
  const loaded: typeof Holidays | { default: typeof Holidays } =
    typeof LONGCAST_HOLIDAYS === "string"
      ? require(LONGCAST_HOLIDAYS)
      : createRequire(`${process.cwd()}/`)("date-holidays");
  return new ("default" in loaded ? loaded.default : loaded)();
}
