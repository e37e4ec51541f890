/** What the report leads with: the job's total, its accuracy on held-out points, and the series that need a look. */
import type { ReportData } from "./data.js";
import { escapeHtml } from "./sections.js";
import { formatCount, formatFigure, sentence } from "./text.js";

export function overviewSection(data: ReportData): string {
  const { attention, forecastTotal, counts } = data;
  if (!attention) return "";
  const tiles = [
    forecastTotal &&
      tile(
        "Forecast in all",
        formatFigure(forecastTotal.sum),
        `over ${formatCount(forecastTotal.steps)} step${forecastTotal.steps === 1 ? "" : "s"}`,
      ),
    ...accuracyTiles(data),
    tile(
      "Need a look",
      formatCount(attention.count),
      `of ${formatCount((counts.series ?? 0) + (counts.failures ?? 0))} series`,
    ),
  ];
  return `<section id="overview"><dl class="figures">${tiles.filter(Boolean).join("")}</dl>${attentionList(data, attention)}</section>`;
}

function tile(name: string, figure: string, caption: string): string {
  return `<div><dt>${name}</dt><dd>${figure}</dd><dd class="caption">${caption}</dd></div>`;
}

function accuracyTiles({ holdout }: ReportData): string[] {
  if (!holdout?.points) return [tile("Held-out error", "–", "not measured by this run; use “longcast backtest”")];
  const { points, actual, error, naive } = holdout;
  return [
    tile(
      "Held-out error",
      actual > 0 ? `${formatFigure((100 * error) / actual, 3)}%` : "–",
      `of the actual values, at ${formatCount(points)} points`,
    ),
    tile("Against seasonal naive", formatFigure(error / naive, 2), "times its error there; under 1 is better"),
  ];
}

function attentionList({ series = [] }: ReportData, { count, first }: NonNullable<ReportData["attention"]>): string {
  if (count === 0) return "";
  const items = first.map(({ id, reason, detail }) => {
    const place = series.findIndex((preview) => preview.id === id);
    const name = escapeHtml(id, 80);
    const link = place < 0 ? `<b>${name}</b>` : `<a href="#series" data-pick="${place}">${name}</a>`;
    return `<li>${link}<em>${escapeHtml(reason)}</em><span class="caption">${escapeHtml(sentence(detail), 240)}</span></li>`;
  });
  const rest =
    count > first.length
      ? `<p class="caption">The ${first.length} with most at stake. attention.csv lists the rest.</p>`
      : "";
  return `<ul class="attention">${items.join("")}</ul>${rest}`;
}
