import { SCRIPT, SCRIPT_HASH, STYLES } from "../generated/report-assets.js";
import type { Charts } from "./charts.js";
import { MAX_PREVIEWS, type ReportData } from "./data.js";
import { linesChart, matchChart, matchesTable } from "./line-charts.js";
import { overviewSection } from "./overview.js";
import {
  countsSection,
  curvesSection,
  escapeHtml,
  failureBanner,
  noticesSection,
  pickerSection,
  tableSection,
} from "./sections.js";
import { seriesChart } from "./series-chart.js";
import { formatCount } from "./text.js";

/** What all charts or tables of a kind share. At 11 bytes a number, these keep any page under 2 MB. */
const NUMBERS = { series: 80_000, oneSeries: 32_000, total: 3_000, matches: 24_000, curves: 9_000 };
const TABLE_BYTES = 160_000;
const MAX_CURVES = 6;
const MAX_TABLES = 8;

export const TITLES = new Map([
  ["forecast", "Forecast"],
  ["backtest", "Backtest"],
  ["reconcile", "Reconciled forecast"],
  ["join", "Matching stretches"],
  ["predict", "Updated forecast"],
]);

/** The page may run its own script and nothing else, and may fetch nothing. */
const POLICY = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src '${SCRIPT_HASH}'`;

/** report.html: one self-contained page. The same data gives the same bytes. */
export function renderReport(data: ReportData): string {
  const title = TITLES.get(data.workflow) ?? "Report";
  const input = escapeHtml(data.input.split(/[/\\]/).findLast(Boolean) ?? data.input);
  const charts = chartsOf(data);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${title}: ${input}</title><link rel="icon" href="data:,"><style>${STYLES}</style></head>
<body><main><header><div><p class="brand">Longcast</p><h1>${title} <span>${input}</span></h1></div>${countsSection(data)}</header>
<noscript><p class="banner">The charts need JavaScript.</p></noscript>
${sectionsOf(data, charts).filter(Boolean).join("\n")}
<footer>The tables beside this page hold every result, and run.json the job as it ran.</footer></main>
<script type="application/json" id="charts">${JSON.stringify(charts).replaceAll("<", "\\u003c")}</script>
<script>${SCRIPT}</script></body></html>
`;
}

function chartsOf({ series = [], matches = [], curves = [], levels = [], total }: ReportData): Charts {
  const share = (numbers: number, count: number): number => Math.floor(numbers / Math.min(count, MAX_PREVIEWS));
  const perSeries = Math.min(NUMBERS.oneSeries, share(NUMBERS.series, series.length));
  return {
    series: series.slice(0, MAX_PREVIEWS).map((preview) => seriesChart(preview, levels, perSeries)),
    total: total && seriesChart(total, [], NUMBERS.total),
    matches: matches
      .slice(0, MAX_PREVIEWS)
      .map((match, index) => matchChart(match, index + 1, share(NUMBERS.matches, matches.length))),
    curves: curves.slice(0, MAX_CURVES).map(({ lines }) => linesChart(lines, share(NUMBERS.curves, curves.length))),
  };
}

function sectionsOf(data: ReportData, { series, matches, total }: Charts): string[] {
  const listed = data.matches?.length ? [matchesTable(data.matches.slice(0, MAX_PREVIEWS))] : [];
  const tables = [...(data.tables ?? []), ...listed].slice(0, MAX_TABLES);
  const sample = (shown: number, all = 0): string =>
    all > shown ? `Showing ${shown} of ${formatCount(all)}; “longcast view” opens them all` : "";
  const noMatches = data.workflow === "join" ? "<section><p>No stretches reached the threshold.</p></section>" : "";
  return [
    failureBanner(data),
    overviewSection(data),
    series.length > 0 ? pickerSection("series", "Series", sample(series.length, data.counts.series)) : "",
    matches.length > 0 ? pickerSection("matches", "Match", sample(matches.length, data.counts.matches)) : noMatches,
    total ? '<section id="total"></section>' : "",
    ...tables.map((table) => tableSection(table, TABLE_BYTES / tables.length)),
    ...(data.curves ?? []).slice(0, MAX_CURVES).map(({ title }) => curvesSection(title)),
    noticesSection(data),
  ];
}
