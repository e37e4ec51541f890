/** Small random tables, written in every way that a user might. */
import fc from "fast-check";
import { seededRandom } from "../../shared/base/random.js";
import { ParquetOutput } from "../../shared/tables/write-parquet.js";
import { csvOf, dayLabel, shuffled, wavy } from "../forecast/support.js";

export const DAYS = 45;
export const HORIZON = 4;
export const priceOf = (series: number, day: number) => 1 + ((day * 5 + series) % 7) / 4;

/** How a table is made and read. The laws hold for each. */
export const scenarios = fc
  .record({
    seed: fc.nat(),
    layout: fc.constantFrom("long", "long", "long", "folder", "parquet", "wide", "rows"),
    gaps: fc.constantFrom("fill", "zero", "ignore", "error"),
    /** A gap is an empty cell, and not an absent row. */
    emptyCells: fc.boolean(),
    covariates: fc.boolean(),
    model: fc.constantFrom("seasonal-naive", "ets", "arima", "darima", "auto", "boosted"),
    format: fc.constantFrom("csv", "parquet"),
  })
  .map((drawn) => {
    const isLong = !["wide", "rows"].includes(drawn.layout);
    const covariates = drawn.covariates && isLong && ["arima", "darima", "auto", "boosted"].includes(drawn.model);
    return { ...drawn, covariates, emptyCells: drawn.emptyCells || !isLong };
  });

/** Series start late, have holes and stop early, as far as the gap rule allows. The first has every day. */
export function rowsFor({ seed, gaps, emptyCells }, { endTogether = false, days = DAYS } = {}) {
  const random = seededRandom(seed);
  return ["north", "a b", "z/1", "10"].slice(0, 2 + (seed % 3)).flatMap((id, series) => {
    const first = series === 0 ? 0 : Math.floor(6 * random.uniform());
    const last = series === 0 || endTogether || gaps === "error" ? days : days - Math.floor(5 * random.uniform());
    return wavy(days, seed + series).flatMap((value, day) => {
      const isHole = series > 0 && gaps !== "error" && day > first && day < last - 1 && random.uniform() < 0.1;
      const y = isHole || day >= last ? null : Number((value - 3 * priceOf(series, day)).toFixed(2));
      return day < first || (y === null && !emptyCells) ? [] : { id, day, y, price: priceOf(series, day) };
    });
  });
}

/** The files of a table named `name`. An `order` shuffles its rows, or for a wide table its lines. */
export function filesOf(name: string, rows, { layout }, order?: number) {
  const mixed = (items) => (order === undefined ? items : shuffled(items, order));
  const ids = [...new Set(rows.map(({ id }) => id))];
  const days = [...new Set(rows.map(({ day }) => day))].sort((a, b) => a - b);
  const cell = (id, day) => rows.find((row) => row.id === id && row.day === day)?.y ?? "";
  const long = (some) =>
    csvOf(
      some.map(({ id, day, y, price }) => [id, dayLabel(day), y, price].join()),
      "unique_id,ds,y,price",
    );
  if (layout === "wide") {
    const lines = days.map((day) => [dayLabel(day), ...ids.map((id) => cell(id, day))].join());
    return { [name]: csvOf(mixed(lines), ["ds", ...ids].join()) };
  }
  if (layout === "rows") {
    const lines = ids.map((id) => [id, ...days.map((day) => cell(id, day))].join());
    return { [name]: csvOf(mixed(lines), ["unique_id", ...days.map(dayLabel)].join()) };
  }
  const all = mixed(rows);
  if (layout === "long") return { [name]: long(all) };
  if (layout === "folder")
    return Object.fromEntries(
      [0, 1].map((part) => [`${name}/part-${part}.csv`, long(all.filter((_, at) => at % 2 === part))]),
    );
  const types = { unique_id: "text", ds: "local-time", y: "number", price: "number" };
  const file = new ParquetOutput(Object.entries(types).map(([name, type]) => ({ name, type })));
  const columns = [
    ({ id }) => id,
    ({ day }) => Date.parse(dayLabel(day)),
    ({ y }) => y ?? Number.NaN,
    ({ price }) => price,
  ];
  return { [name]: Buffer.concat([...file.add(columns.map((pick) => all.map(pick))), file.finish()]) };
}

/** Prices for every series of a table, well past its end. */
export function futureFor(rows) {
  const ids = [...new Set(rows.map(({ id }) => id))];
  const lines = ids.flatMap((id, series) =>
    Array.from({ length: DAYS + 20 }, (_, day) => [id, dayLabel(day), priceOf(series, day)].join()),
  );
  return csvOf(lines, "unique_id,ds,price");
}

export function hierarchyFor(rows) {
  const ids = [...new Set(rows.map(({ id }) => id))];
  return csvOf(["all,some", ...ids.map((id, at) => `${at === 0 ? "all" : "some"},${id}`)], "parent,child");
}
