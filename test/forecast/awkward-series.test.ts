/** Kinds of series that have broken other tools, through the whole workflow with each estimated model. */
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { csvOf, dailyRows, linesOf, rowsOf, runForecast, wavy } from "./support.js";

const HORIZON = 14;
const make = (length: number, valueAt: (at: number) => number) => Array.from({ length }, (_, at) => valueAt(at));

async function forecastAll(series: Record<string, number[]>, options: object) {
  const rows = Object.entries(series).flatMap(([id, values]) => dailyRows(id, values));
  const { tables, failures } = await runForecast(csvOf(rows), {
    horizon: HORIZON,
    level: [95],
    fitted: true,
    ...options,
  });
  expect(failures).toEqual([]);
  return (id: string) => {
    const own = (file: string) => rowsOf(tables[file]).flatMap((row) => (row.id === id ? [row.numbers] : []));
    const steps = own("forecast.csv");
    expect(steps).toHaveLength(HORIZON);
    for (const [mean, lower, upper] of steps) {
      expect(Number.isFinite(lower + upper) && lower <= mean && mean <= upper, `${id}: ${lower} ${mean} ${upper}`).toBe(
        true,
      );
    }
    const line = linesOf(tables["models.jsonl"]).find(({ unique_id }) => unique_id === id);
    return { line, steps, mean: steps.map(([mean]) => mean), residuals: own("fitted.csv").map((row) => row[2]) };
  };
}

describe.each(["auto", "arima", "darima", "ets", "holt-winters"])("%s", (model) => {
  test("continues exact patterns, and fits them exactly", async () => {
    const patterns = {
      constant: () => 4.25,
      zeros: () => 0,
      line: (at: number) => 3 + 0.1 * at,
      cycle: (at: number) => [5, 9, 2, 7, 7, 1, 0][at % 7],
    };
    const series = Object.fromEntries(Object.entries(patterns).map(([id, valueAt]) => [id, make(56, valueAt)]));
    const resultOf = await forecastAll(series, { model });
    for (const [id, valueAt] of Object.entries(patterns)) {
      expect(resultOf(id).mean, id).toEqual(make(HORIZON, (step) => expect.closeTo(valueAt(56 + step), 8)));
      expect(Math.max(...resultOf(id).residuals.map(Math.abs)), id).toBeLessThan(1e-8);
    }
  });

  test("gives one to five points a simpler model, and names it", async () => {
    const series = Object.fromEntries([1, 2, 3, 4, 5].map((length) => [`n${length}`, wavy(length, length)]));
    const resultOf = await forecastAll(series, { model });
    for (const [id, values] of Object.entries(series)) {
      expect(resultOf(id).line.fallback.message).toContain(resultOf(id).line.model);
      for (const mean of resultOf(id).mean) expect(Math.abs(mean - values.at(-1)), id).toBeLessThan(25);
    }
  });

  test("stays plausible after a jump, among zeros and through a collapse", async () => {
    const random = seededRandom(4);
    const series = {
      jump: [...make(30, () => 0), 100],
      plateau: [...make(30, () => 0), 100, 104, 98],
      sparse: make(90, () => (random.uniform() < 0.12 ? Math.ceil(9 * random.uniform()) : 0)),
      collapse: wavy(90, 5).map((value, at) => (at >= 60 && at < 80 ? value * 1e-5 : value)),
    };
    const resultOf = await forecastAll(series, { model });
    for (const [id, values] of Object.entries(series)) {
      const { line, steps } = resultOf(id);
      const largest = Math.max(...values);
      for (const [mean, lower, upper] of steps) {
        expect(Math.abs(mean), `${id}: ${line.model}`).toBeLessThan(3 * largest);
        expect(upper - lower, `${id}: ${line.model}`).toBeLessThan(30 * largest);
      }
      if (values.includes(0)) expect(line.model).not.toMatch(/ETS\([^)]*M/);
    }
  });

  test("gives a rescaled series the same model, rescaled", async () => {
    const values = wavy(100, 6);
    const scales = { large: 1e9, small: 1e-9 };
    const scaled = Object.entries(scales).map(([id, scale]) => [id, values.map((value) => value * scale)]);
    const resultOf = await forecastAll({ plain: values, ...Object.fromEntries(scaled) }, { model });
    const plain = resultOf("plain");
    for (const [id, scale] of Object.entries(scales)) {
      expect(resultOf(id).line.model).toBe(plain.line.model);
      expect(
        resultOf(id)
          .steps.flat()
          .map((x) => x / scale),
      ).toEqual(plain.steps.flat().map((x) => expect.closeTo(x, 3)));
    }
  });

  test.each([52, 168, 288, 365])("follows a season of %i", async (season) => {
    const length = Math.round(4.15 * season);
    const { mean, line } = (
      await forecastAll({ a: wavy(length, season, season) }, { model, season: [season], horizon: HORIZON })
    )("a");
    // The wave is near its crest, 8 above the level, and the noise has a deviation of 1.25.
    const errors = mean.map((value, step) =>
      Math.abs(value - 50 - 8 * Math.sin((2 * Math.PI * (length + step)) / season)),
    );
    expect(errors.reduce((sum, error) => sum + error) / HORIZON, line.model).toBeLessThan(2.5);
  });
});
