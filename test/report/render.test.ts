import fc from "fast-check";
import { expect, test } from "vitest";
import type { Charts } from "../../shared/report/charts.js";
import { explainModel } from "../../shared/report/models.js";
import { renderReport } from "../../shared/report/render.js";
import { formatFigure } from "../../shared/report/text.js";
import { thin } from "../../shared/report/thin.js";
import { MARKUP, preview, report, reportSaying, wave } from "./samples.js";

const chartsOf = (html: string): Charts => JSON.parse(/id="charts">(.*?)<\/script>/s.exec(html)[1]);
const unpack = (packed: string) => [...new Float64Array(new Uint8Array(Buffer.from(packed, "base64")).buffer)];

test("thinning keeps the ends and the extremes, in order and within its budget", () => {
  const numbers = fc.array(fc.integer(), { minLength: 1, maxLength: 300, size: "max" });
  fc.assert(
    fc.property(numbers, fc.integer({ min: 4, max: 60 }), (values, budget) => {
      const kept = thin(Float64Array.from(values), budget);
      expect(kept.length).toBeLessThanOrEqual(budget);
      expect(kept).toEqual([...new Set(kept)].sort((a, b) => a - b));
      expect([kept[0], kept.at(-1)]).toEqual([0, values.length - 1]);
      expect(kept.map((position) => values[position])).toEqual(
        expect.arrayContaining([Math.min(...values), Math.max(...values)]),
      );
    }),
    { seed: 1 },
  );
});

test.each([
  ["a forecast", 50_000, 50_000],
  ["a backtest", 50_000, 45_000],
])("every point drawn for %s is the series' own, at its own time", (_, length, origin) => {
  const series = preview("a", length, 5000, { origin, times: undefined });
  const [chart] = chartsOf(renderReport(report({ series: [series] }))).series;
  const positions = unpack(chart.x).map((x) => x - 1);
  const ahead = positions.slice(chart.forecastFrom).map((position) => position - origin);
  expect([ahead[0], ahead.at(-1)]).toEqual([0, 4999]);
  expect(unpack(chart.history)).toEqual(positions.filter((at) => at < length).map((at) => series.history[at]));
  expect(unpack(chart.mean)).toEqual(ahead.map((step) => series.forecast.mean[step]));
  expect(chart.bands.map(({ level }) => level)).toEqual([95, 80]);
  expect(unpack(chart.bands[0].upper)).toEqual(ahead.map((step) => series.forecast.upper[1][step]));
});

test("a page is under 2 MB however much it is handed", () => {
  const text = "<".repeat(2000);
  const many = <Item>(count: number, item: Item) => Array.from({ length: count }, () => item);
  const long = wave(20_000, 0, 5);
  const notices = many(300, { code: "any", message: text, count: 1e6, series: many(5, text) });
  const subseries = Array.from({ length: 2000 }, (_, start) => ({ start, length: 1, model: text, weight: 1 / 2000 }));
  const forecast = { mean: long, lower: many(20, long), upper: many(20, long) };
  const html = renderReport(
    report({
      input: text,
      levels: Array.from({ length: 20 }, (_, index) => 50 + index),
      series: many(
        30,
        preview(text, 20_000, 20_000, {
          model: text,
          reason: text,
          forecast,
          subseries,
          comparison: { label: text, values: long },
        }),
      ),
      matches: many(30, { aStart: 0, bStart: 0, correlation: 1, a: long, b: wave(20_000, 3, 9) }),
      curves: many(10, { title: text, lines: many(10, { label: text, values: long }) }),
      tables: many(10, { title: text, note: text, columns: many(5, text), rows: many(300, many(5, text)) }),
      notes: many(300, text),
      warnings: notices,
      fallbacks: notices,
      failures: notices,
    }),
  );
  expect(Buffer.byteLength(html)).toBeLessThan(2_000_000);
  expect(html).toContain("more are in run.json");
});

test("users' text never becomes markup", () => {
  const html = renderReport(reportSaying(MARKUP));
  expect(html).not.toMatch(/<img|<!--/);
  expect(html.match(/<\/script>/g)).toHaveLength(2);
  expect(chartsOf(html).series[0].id).toBe(MARKUP);
});

test("the page does not depend on where the input was", () => {
  const series = [preview("a", 100, 10)];
  expect(renderReport(report({ series, input: "/home/load.csv" }))).toBe(
    renderReport(report({ series, input: "load.csv" })),
  );
});

test("a join without matches says so", () => {
  expect(renderReport(report({ workflow: "join", counts: { matches: 0 } }))).toContain("No stretches");
});

test.each([
  ["ARIMA(0,1,1)(0,1,1)[12]", "a season of 12 steps"],
  ["ETS(A,N,N)", "no trend and no season"],
  ["Seasonal naive[7]", "repeats the last season"],
])("%s is put in plain words", (name, words) => {
  expect(explainModel(name)).toContain(words);
});

test("figures are short and have no locale", () => {
  expect([1234567.8, -1234.567, 0.123456, 0, 2e-9, Number.NaN].map((value) => formatFigure(value))).toEqual([
    "1,234,568",
    "-1,235",
    "0.1235",
    "0",
    "2.000e-9",
    "–",
  ]);
});
