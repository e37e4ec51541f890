/** The script of report.html. scripts/build/report.ts bundles it, with uPlot. */
import type { Charts, LinesChart, MatchChart } from "../charts.js";
import { column, element, unpack } from "./dom.js";
import { addPlot, line, redrawPlots, removePlots } from "./plot.js";
import { showSeries } from "./series-view.js";

const charts = JSON.parse(document.getElementById("charts")?.textContent ?? "") as Charts;

addPicker("series", charts.series, ({ id }) => id, showSeries);
addPicker("matches", charts.matches, ({ title }) => title, showMatch);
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
  pick(0);
}

function showMatch(parent: HTMLElement, match: MatchChart): void {
  showLines(parent, match);
  parent.append(element("p", "caption", match.caption));
}

function showLines(parent: HTMLElement, { x: packed, lines }: LinesChart): void {
  const x = unpack(packed);
  const entries = lines.map(({ label }, index) => ({ label, colour: `line${index}`, columns: [index + 1] }));
  const series = [{}, ...entries.map((entry) => line(entry.colour, x.length))];
  addPlot(parent, { size: "medium", timed: false, entries, series }, [
    x,
    ...lines.map(({ values }) => column(values, x.length)),
  ]);
}
