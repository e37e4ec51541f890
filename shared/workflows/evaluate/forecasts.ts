/** Reads a table of forecasts in the Nixtla layout: a column NAME, with bounds in NAME-lo-95 and NAME-hi-95. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import type { SeriesInfo } from "../../series/series.js";
import type { Store } from "../../store/store.js";
import { readColumns } from "../../tables/read.js";

export const DEFAULT_LEVEL = 95;

/** The forecast of one series, in order of time. */
export interface ForecastRows {
  readonly id: string;
  readonly timeKind: SeriesInfo["timeKind"];
  /** As in RawSeries. */
  readonly times: Float64Array;
  readonly offsets?: Int32Array;
  readonly mean: ArrayLike<number>;
  readonly lower?: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
}

const BOUND = /^(.*)-(lo|hi)-(\d+(?:\.\d+)?)$/;
/** Columns that other tools write beside their forecasts. */
const NOT_FORECASTS = new Set(["y", "cutoff", "index", ""]);

/** The rows have bounds if the table has an interval at `level`. */
export async function readForecasts(
  store: Store,
  key: string,
  { column, level }: { readonly column?: string; readonly level?: number },
): Promise<ForecastRows[]> {
  const { series, timeKind } = await readColumns(store, key, (names) => {
    const name = forecastColumn(names, key, column);
    return [name, ...boundColumns(names, name, level ?? DEFAULT_LEVEL)];
  });
  return series.map(({ columns: [mean, lower, upper], ...rows }) => ({ ...rows, timeKind, mean, lower, upper }));
}

function forecastColumn(names: readonly string[], file: string, asked: string | undefined): string {
  const candidates = names.filter((name) => !BOUND.test(name) && (names.length === 1 || !NOT_FORECASTS.has(name)));
  if (names.includes(asked ?? "forecast")) return asked ?? "forecast";
  if (asked === undefined && candidates.length === 1) return candidates[0];
  const problem = asked === undefined ? "has no single forecast column" : `has no column ${quoted(asked)}`;
  const choices = (candidates.length > 0 ? candidates : names).slice(0, 20).map(quoted).join(", ");
  throw new InputError(`${problem}; name one of ${choices} with --column`, { file });
}

function boundColumns(names: readonly string[], forecast: string, level: number): string[] {
  const pair = ["lo", "hi"].map((side) =>
    names.find((name) => {
      const match = BOUND.exec(name);
      return match?.[1] === forecast && match[2] === side && Number(match[3]) === level;
    }),
  );
  return pair.every((name) => name !== undefined) ? pair : [];
}
