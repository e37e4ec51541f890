/** The page's markup. All text that comes from a run goes through escapeHtml. */
import { type NoticeCount, summaryOf } from "../base/notices.js";
import type { ReportData, ReportTable } from "./data.js";
import { clip, formatCount, formatFigure, sentence, wordsOf } from "./text.js";

const MAX_COUNTS = 8;
const MAX_COLUMNS = 30;
const MAX_ROWS = 200;
const BYTES_PER_NOTICE_LIST = 25_000;

export function escapeHtml(text: string, length = 300): string {
  return clip(text, length).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function countsSection({ counts }: ReportData): string {
  const tiles = Object.entries(counts)
    .filter(([, count], index) => count > 0 || index === 0)
    .slice(0, MAX_COUNTS)
    .map(([name, count]) => `<div><dt>${escapeHtml(wordsOf(name))}</dt><dd>${formatFigure(count)}</dd></div>`);
  return `<dl class="counts">${tiles.join("")}</dl>`;
}

/** A series without a result must not be missed at the foot of the page. */
export function failureBanner({ failures }: ReportData): string {
  const count = failures.reduce((sum, failure) => sum + failure.count, 0);
  return count === 0
    ? ""
    : `<p class="banner">${formatCount(count)} series got no result. <a href="#notices">See why</a>.</p>`;
}

/** A card that the page's script fills: `id` is "series" or "matches". */
export function pickerSection(id: string, label: string, note: string): string {
  return `<section id="${id}"><div class="picker"><select aria-label="${label}"></select>
<button type="button" data-step="-1" aria-label="Previous">‹</button><button type="button" data-step="1" aria-label="Next">›</button>
<span class="caption">${note}</span></div><div class="picked"></div></section>`;
}

export function curvesSection(title: string): string {
  return `<section><h2>${escapeHtml(title)}</h2><div class="curves"></div></section>`;
}

export function tableSection({ title, note, columns, rows }: ReportTable, bytes: number): string {
  const shown = columns.slice(0, MAX_COLUMNS);
  const formats = shown.map((_, column) => numberFormat(rows.slice(0, MAX_ROWS).map((row) => row[column])));
  const cell = (tag: string, value: string | number | null | undefined, column: number): string => {
    const format = formats[column];
    const text = typeof value === "number" && format ? format(value) : escapeHtml(String(value ?? "–"), 120);
    return `<${tag}${format ? ' class="n"' : ""}>${text}</${tag}>`;
  };
  const line = (tag: string, row: ReportTable["rows"][number]): string =>
    `<tr>${shown.map((_, column) => cell(tag, row[column], column)).join("")}</tr>`;
  const [head = "", ...body] = within(bytes, [
    line("th", shown),
    ...rows.slice(0, MAX_ROWS).map((row) => line("td", row)),
  ]);
  const rest = body.length < rows.length ? `The first ${body.length} of ${formatCount(rows.length)} rows.` : "";
  const caption = `${escapeHtml(note ?? "", 600)} ${rest}`.trim();
  return `<section><h2>${escapeHtml(title)}</h2>${caption && `<p class="caption">${caption}</p>`}
<div class="scroll" tabindex="0"><table><thead>${head}</thead><tbody>${body.join("")}</tbody></table></div></section>`;
}

/** One number of decimals for a whole column, so that its digits line up. Undefined for a column of text. */
function numberFormat(cells: readonly (string | number | null)[]): ((value: number) => string) | undefined {
  const numbers = cells.filter((value) => typeof value === "number");
  if (numbers.length === 0) return undefined;
  const largest = Math.max(...numbers.filter(Number.isFinite).map(Math.abs));
  if (numbers.every(Number.isInteger) || !(largest >= 0.01 && largest < 1e3)) return formatFigure;
  const decimals = Math.min(4, 3 - Math.floor(Math.log10(largest)));
  return (value) => (Number.isFinite(value) ? value.toFixed(decimals) : "–");
}

export function noticesSection({ failures, fallbacks, warnings, notes }: ReportData): string {
  const lists = [
    noticeList("failure", "No result", failures.map(noticeItem)),
    noticeList("warning", "A simpler model was used", fallbacks.map(noticeItem)),
    noticeList("warning", "Warnings", warnings.map(noticeItem)),
    noticeList(
      "note",
      "What was inferred",
      notes.map((note) => `<li>${escapeHtml(note, 600)}</li>`),
    ),
  ].join("");
  const calm = failures.length + fallbacks.length + warnings.length === 0 ? "<p>The run gave no warnings.</p>" : "";
  return `<section id="notices"><h2>About this run</h2>${calm}${lists}</section>`;
}

function noticeItem(notice: NoticeCount): string {
  const { count, series } = notice;
  const message = summaryOf(notice);
  const names = series.map((id) => `<code>${escapeHtml(id, 80)}</code>`).join(" ");
  const more = count > series.length ? ` and ${formatCount(count - series.length)} more` : "";
  const whom = names ? `Series ${names}${more}` : count > 1 ? `${formatCount(count)} times` : "";
  return `<li>${escapeHtml(sentence(message), 600)}${whom && `<span class="caption">${whom}</span>`}</li>`;
}

function noticeList(kind: string, title: string, items: readonly string[]): string {
  if (items.length === 0) return "";
  const shown = within(BYTES_PER_NOTICE_LIST, items);
  const rest =
    shown.length < items.length ? `<li>${formatCount(items.length - shown.length)} more are in run.json.</li>` : "";
  return `<h3>${title}</h3><ul class="${kind}">${shown.join("")}${rest}</ul>`;
}

/** As many of the first pieces as fit in `bytes`. */
function within(bytes: number, pieces: readonly string[]): string[] {
  let left = bytes;
  return pieces.filter((piece) => {
    left -= Buffer.byteLength(piece);
    return left >= 0;
  });
}
