/** The script of report.html. scripts/build/pages.ts bundles it, with uPlot. */
import type { Charts } from "../charts.js";
import { showLines, showMatch } from "./lines-view.js";
import { redrawPlots, removePlots } from "./plot.js";
import { showSeries } from "./series-view.js";

const charts = JSON.parse(document.getElementById("charts")?.textContent ?? "") as Charts;

addPicker("series", charts.series, ({ id }) => id, showSeries);
addPicker("matches", charts.matches, ({ title }) => title, showMatch);
const total = document.getElementById("total");
if (total && charts.total) showSeries(total, charts.total, { isBrief: true });
for (const [index, parent] of document.querySelectorAll<HTMLElement>(".curves").entries())
  showLines(parent, charts.curves[index]);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redrawPlots);

function addPicker<Chart>(
  id: string,
  choices: readonly Chart[],
  nameOf: (chart: Chart) => string,
  show: (parent: HTMLElement, chart: Chart) => void,
): void {
  const select = document.querySelector<HTMLSelectElement>(`#${id} select`);
  const parent = document.querySelector<HTMLElement>(`#${id} .picked`);
  if (!select || !parent) return;
  select.append(...choices.map((chart) => new Option(nameOf(chart))));
  select.parentElement?.classList.toggle("single", choices.length === 1);
  select.disabled = choices.length === 1;
  const pick = (index: number): void => {
    select.selectedIndex = (index + choices.length) % choices.length;
    removePlots(parent);
    show(parent, choices[select.selectedIndex]);
  };
  select.addEventListener("change", () => pick(select.selectedIndex));
  for (const arrow of document.querySelectorAll<HTMLElement>(`#${id} [data-step]`)) {
    arrow.addEventListener("click", () => pick(select.selectedIndex + Number(arrow.dataset.step)));
  }
  for (const link of document.querySelectorAll<HTMLElement>(`[href="#${id}"][data-pick]`)) {
    link.addEventListener("click", () => pick(Number(link.dataset.pick)));
  }
  pick(0);
}
