import type uPlot from "uplot";
import type { LinesChart, MatchChart } from "../charts.js";
import { column, element, unpack } from "./dom.js";
import { addPlot, line, type PlotOptions } from "./plot.js";

export function showMatch(parent: HTMLElement, match: MatchChart): uPlot {
  const plot = showLines(parent, match);
  parent.append(element("p", "caption", match.caption));
  return plot;
}

export function showLines(
  parent: HTMLElement,
  { x: packed, lines }: LinesChart,
  look: Pick<PlotOptions, "size" | "timed"> = { size: "medium", timed: false },
): uPlot {
  const x = unpack(packed);
  const entries = lines.map(({ label }, index) => ({ label, colour: `line${index}`, columns: [index + 1] }));
  const series = [{}, ...entries.map((entry) => line(entry.colour, x.length))];
  return addPlot(parent, { ...look, entries, series }, [x, ...lines.map(({ values }) => column(values, x.length))]);
}
