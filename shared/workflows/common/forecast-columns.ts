import type { IdRows } from "../../engine/source/source.js";
import { orderRows } from "../../series/order.js";
import type { RawSeries } from "../../series/series.js";

export const BOUND = /^(.*)-(lo|hi|q)-(\d+(?:\.\d+)?)$/;

/** The intervals that a forecast column has. */
export function intervalColumns(column: string, names: readonly string[]): { level: number; bounds: string[] }[] {
  const bounds = names.flatMap((name) => {
    const [, of, side, level] = BOUND.exec(name) ?? [];
    return of === column && Number(level) > 0 && Number(level) < 100 ? { name, side, level: Number(level) } : [];
  });
  return bounds.flatMap(({ name, side, level }) => {
    const upper = side === "lo" && bounds.find((other) => other.side === "hi" && other.level === level);
    return upper ? { level, bounds: [name, upper.name] } : [];
  });
}

/** The probability of a column such as forecast-q-90; undefined for any other. */
export function quantileOfColumn(name: string, column?: string): number | undefined {
  const [, of, side, percent] = BOUND.exec(name) ?? [];
  const isQuantile = side === "q" && of === (column ?? of) && Number(percent) > 0 && Number(percent) < 100;
  return isQuantile ? Number(`${percent}e-2`) : undefined;
}

/** One series' rows of such a table, in order of time. */
export function forecastRowsOf({ fragments, facts }: IdRows): RawSeries {
  return orderRows(fragments, facts, "error", []);
}
