import uPlot from "uplot";
import type { SeriesChart, WeightsChart } from "../charts.js";
import { colour, column, element, unpack } from "./dom.js";
import { addPlot, type LegendEntry, line, type PlotOptions } from "./plot.js";
import { addOverview, whole, zoomButtons } from "./zoom.js";

/** The columns of the chart's data are x, history and forecast, then each band's two edges, then any comparison, then the outliers. */
const FIRST_BAND_COLUMN = 3;

/** A brief chart is smaller, and has no zoom of its own. */
export function showSeries(parent: HTMLElement, chart: SeriesChart, { isBrief = false } = {}): uPlot {
  const heading = element(
    "div",
    "heading",
    element("div", "", element("h2", "", chart.model), element("p", "", chart.explanation)),
  );
  parent.append(...(chart.attention ? [element("p", "concern", chart.attention)] : []), heading);
  const plot = addForecastPlot(parent, chart, isBrief ? "medium" : "tall");
  if (isBrief) return plot;
  const [min, max] = chart.recent;
  plot.setScale("x", { min, max });
  heading.append(
    zoomButtons(plot, [
      ["Recent", chart.recent],
      ["All", whole(plot)],
    ]),
  );
  addOverview(parent, plot, chart.timed);
  parent.append(element("p", "caption", `${chart.caption} Drag across the chart to zoom, or along the strip to move.`));
  if (chart.weights) addWeights(parent, chart.weights, chart.timed);
  return plot;
}

function addForecastPlot(parent: HTMLElement, chart: SeriesChart, size: PlotOptions["size"]): uPlot {
  const { bands, comparison, forecastFrom, timed, outliers = [] } = chart;
  const x = unpack(chart.x);
  const steps = unpack(chart.mean).length;
  const ahead = [
    chart.mean,
    ...bands.flatMap(({ lower, upper }) => [lower, upper]),
    ...(comparison ? [comparison.values] : []),
  ];
  const edges = bands.map((_, index) => [FIRST_BAND_COLUMN + 2 * index, FIRST_BAND_COLUMN + 2 * index + 1] as const);
  const entries: LegendEntry[] = [
    { label: "History", colour: "history", columns: [1] },
    { label: "Forecast", colour: "forecast", columns: [2] },
    ...bands
      .map(({ level }, index) => ({
        label: `${level}% interval`,
        colour: `key${index}`,
        isArea: true,
        columns: edges[index],
      }))
      .reverse(),
    ...(comparison ? [{ label: comparison.label, colour: "line1", columns: [ahead.length + 1] }] : []),
    ...(outliers.length > 0 ? [{ label: "Set aside", colour: "failure", columns: [ahead.length + 2] }] : []),
  ];
  // A band of one step has no area, so its two ends are drawn as points.
  const edge = (): uPlot.Series => (steps === 1 ? line("key1", steps) : { width: 0, points: { show: false } });
  const series = [
    {},
    line("history", forecastFrom, { width: 1.25 }),
    line("forecast", steps, { width: 1.75 }),
    ...bands.flatMap(() => [edge(), edge()]),
    ...(comparison ? [line("line1", steps, { dash: [5, 4] })] : []),
    line("failure", 1, { paths: () => null }),
  ];
  const fills = edges.map(([lower, upper]): uPlot.Band => ({ series: [upper, lower], fill: () => colour("band") }));
  const hooks = {
    drawAxes: [(plot: uPlot) => shadeFrom(plot, (x[forecastFrom] + x[Math.max(0, forecastFrom - 1)]) / 2)],
  };
  const history = column(chart.history, x.length);
  const aside = new Set(outliers);
  return addPlot(parent, { size, timed, entries, series, bands: fills, hooks }, [
    x,
    history,
    ...ahead.map((values) => column(values, x.length, forecastFrom)),
    history.map((value, at) => (aside.has(at) ? value : null)),
  ]);
}

/** Tints the part of the chart that is forecast. */
function shadeFrom(plot: uPlot, x: number): void {
  const { left, top, width, height } = plot.bbox;
  const from = Math.max(left, plot.valToPos(x, "x", true));
  plot.ctx.save();
  plot.ctx.fillStyle = colour("future");
  plot.ctx.fillRect(from, top, Math.max(0, left + width - from), height);
  plot.ctx.restore();
}

function addWeights(parent: HTMLElement, weights: WeightsChart, timed: boolean): void {
  const part = element(
    "div",
    "part",
    element("h2", "", "Subseries weights over time"),
    element("p", "caption", weights.caption),
  );
  parent.append(part);
  const steps = line("forecast", Number.POSITIVE_INFINITY, {
    width: 1,
    fill: () => colour("band"),
    paths: uPlot.paths.stepped?.({ align: 1 }),
  });
  const entries = [{ label: "Weight", colour: "forecast", columns: [1] }];
  const scales: uPlot.Scales = { y: { range: (_, __, max) => [0, 1.1 * max] } };
  addPlot(part, { size: "short", timed, unit: "%", entries, scales, series: [{}, steps] }, [
    unpack(weights.x),
    unpack(weights.percent),
  ]);
}
