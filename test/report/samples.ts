import { seededRandom } from "../../shared/base/random.js";
import type { ReportData, SeriesPreview } from "../../shared/report/data.js";

export const MARKUP = `</script><img src=x onerror="document.title='ran'"><b>'&amp;<!--`;
const HOUR = 3_600_000;

export function wave(length: number, from = 0, noise = 0, seed = 1) {
  const random = seededRandom(seed);
  return Float64Array.from({ length }, (_, index) => {
    const t = from + index;
    return (
      500 + 80 * Math.sin((2 * Math.PI * t) / 24) + 60 * Math.sin((2 * Math.PI * t) / 8766) + noise * random.normal()
    );
  });
}

export function preview(id: string, length: number, horizon: number, more: Partial<SeriesPreview> = {}): SeriesPreview {
  const mean = wave(horizon, more.origin ?? length);
  const edge = (width: number) => mean.map((value, step) => value + width * (step + 1) ** 0.25);
  return {
    id,
    model: "ARIMA(1,1,1)(0,1,1)[24]",
    history: wave(length, 0, 12),
    times: Float64Array.from({ length: length + horizon }, (_, index) => Date.UTC(2011, 0, 1) + index * HOUR),
    forecast: { mean, lower: [edge(-13), edge(-20)], upper: [edge(13), edge(20)] },
    ...more,
  };
}

export function report(more: Partial<ReportData>): ReportData {
  const quiet = { notes: [], warnings: [], fallbacks: [], failures: [] };
  return { workflow: "forecast", input: "data/load.csv", counts: { series: 1 }, levels: [80, 95], ...quiet, ...more };
}

/** A report with `text` in every place where a run's words are shown. */
export function reportSaying(text: string): ReportData {
  const notice = { code: "any", message: text, count: 7, series: [text, "b"] };
  const subseries = [0, 100].map((start) => ({ start, length: 100, model: text, weight: 0.5 }));
  const comparison = { label: text, values: wave(24, 202) };
  return report({
    input: text.replaceAll("/", ""),
    counts: { series: 40, [text]: 2 },
    series: [preview(text, 200, 24, { model: text, reason: text, subseries, comparison }), preview("b", 30, 6)],
    matches: [{ aStart: 0, bStart: 5, aTime: text, correlation: 0.98, a: wave(60, 0, 9), b: wave(60, 0, 9, 2) }],
    curves: [{ title: text, lines: [{ label: text, values: wave(12) }] }],
    tables: [
      {
        title: text,
        note: text,
        columns: [text, "MASE"],
        rows: [
          [text, 0.91],
          ["b", null],
        ],
      },
    ],
    notes: [text],
    warnings: [notice],
    fallbacks: [notice],
    failures: [notice],
  });
}
