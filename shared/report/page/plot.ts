/** What all the page's charts share: axes, sizing, and a legend that shows the values under the pointer. */
import uPlot from "uplot";
import { formatFigure } from "../text.js";
import { colour, element } from "./dom.js";

const FONT = "12px system-ui, sans-serif";
const [SECOND, MINUTE, DAY] = [1000, 60_000, 86_400_000];
/** For each spacing of ticks: their format, then second lines for a new year, month, day, hour, minute and second. */
const TIME_TICKS = [
  [365 * DAY, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * DAY, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [DAY, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [MINUTE, "{HH}:{mm}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
  [SECOND, "{HH}:{mm}:{ss}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
  [1, ":{ss}.{fff}", "\n{HH}:{mm}", null, null, null, "\n{HH}:{mm}", null, 1],
];
const WHOLE_STEPS = Array.from({ length: 30 }, (_, index) => [1, 2, 5][index % 3] * 10 ** Math.floor(index / 3));

export interface LegendEntry {
  readonly label: string;
  readonly colour: string;
  readonly isArea?: boolean;
  /** The columns of the data to read out: one, or the two ends of an interval. */
  readonly columns: readonly number[];
}

export interface PlotOptions extends Omit<uPlot.Options, "width" | "height"> {
  /** One of the heights in styles.css. */
  readonly size: "tall" | "medium" | "short" | "strip";
  readonly timed: boolean;
  readonly entries?: readonly LegendEntry[];
  readonly unit?: string;
}

const observers = new Map<uPlot, ResizeObserver>();

/** Adds a chart to `parent`, which must be in the document, and keeps it as wide as its place. */
export function addPlot(parent: HTMLElement, options: PlotOptions, data: uPlot.AlignedData): uPlot {
  const { size, timed, entries, unit = "" } = options;
  const legend = entries && legendOf(entries, timed, unit);
  const frame = element("div", `plot ${size}`);
  parent.append(...(legend ? [legend.node] : []), frame);
  const measure = (): { width: number; height: number } => ({ width: frame.clientWidth, height: frame.clientHeight });
  const plot = new uPlot(
    {
      axes: [xAxis(timed), yAxis(unit)],
      cursor: { y: false, points: { size: 6 } },
      padding: [10, 20, 0, 0],
      ...options,
      ...measure(),
      ms: 1,
      tzDate: (time) => uPlot.tzDate(new Date(time), "Etc/UTC"),
      scales: { y: { range: yRange }, ...options.scales, x: { time: timed } },
      legend: { show: false },
      hooks: { ...options.hooks, setCursor: legend ? [legend.update] : [] },
    },
    data,
    frame,
  );
  const observer = new ResizeObserver(() => plot.setSize(measure()));
  observer.observe(frame);
  observers.set(plot, observer);
  return plot;
}

export function removePlots(parent: HTMLElement): void {
  for (const [plot, observer] of observers) {
    if (!parent.contains(plot.root)) continue;
    observer.disconnect();
    observers.delete(plot);
    plot.destroy();
  }
  parent.replaceChildren();
}

export function redrawPlots(): void {
  for (const plot of observers.keys()) plot.redraw(false, true);
}

/** A line whose colour follows the theme. A line of few points shows them, so that a single one can be seen. */
export function line(name: string, points: number, style: uPlot.Series = {}): uPlot.Series {
  const stroke = (): string => colour(name);
  return { stroke, width: 1.5, points: { show: points <= 3, size: 7, fill: stroke }, ...style };
}

export function xAxis(timed: boolean): uPlot.Axis {
  const axis = {
    font: FONT,
    stroke: () => colour("muted"),
    grid: { show: false },
    ticks: { stroke: () => colour("rule"), width: 1, size: 5 },
  };
  if (timed) return { ...axis, values: TIME_TICKS, space: 64, size: 44 };
  return { ...axis, incrs: WHOLE_STEPS, size: 30, values: (_, ticks) => ticks.map((tick) => formatFigure(tick)) };
}

function yAxis(unit: string): uPlot.Axis {
  return {
    font: FONT,
    stroke: () => colour("muted"),
    grid: { stroke: () => colour("grid"), width: 1 },
    ticks: { show: false },
    space: 40,
    values: (_, ticks) => ticks.map((tick) => formatTick(tick) + unit),
    size: (_, labels) => 12 + 7 * Math.max(4, ...(labels ?? []).map((label) => label.length)),
  };
}

/** Values that differ only in their last bits are drawn as flat: no tick could be placed between them. */
function yRange(_: uPlot, min: number, max: number): uPlot.Range.MinMax {
  const isFlat = max - min < 1e-11 * Math.abs(max);
  return uPlot.rangeNum(isFlat ? max : min, max, 0.1, true);
}

function formatTick(tick: number): string {
  const size = Math.abs(tick);
  if (size >= 1e15 || (size > 0 && size < 1e-5)) return Number(tick.toPrecision(12)).toExponential();
  return formatFigure(tick, 12);
}

function legendOf(
  entries: readonly LegendEntry[],
  timed: boolean,
  unit: string,
): { node: HTMLElement; update: (plot: uPlot) => void } {
  const keys = entries.map((entry) => element("span", "", swatch(entry), entry.label));
  const readout = element("div", "readout");
  readout.hidden = true;
  const update = (plot: uPlot): void => {
    const { idx, left = 0 } = plot.cursor;
    readout.hidden = idx === null || idx === undefined;
    if (idx === null || idx === undefined) return;
    const rows = entries.flatMap((entry) => {
      const values = entry.columns.map((index) => plot.data[index][idx]).filter((value) => typeof value === "number");
      const text = values.map((value) => formatFigure(value, 5) + unit).join(" to ");
      return text ? [element("div", "", swatch(entry), entry.label, element("b", "", text))] : [];
    });
    readout.replaceChildren(element("div", "caption", formatX(plot.data[0][idx], timed)), ...rows);
    plot.over.append(readout);
    const { offsetWidth } = readout;
    readout.style.left = `${Math.max(-30, left > plot.over.clientWidth / 2 ? left - offsetWidth - 14 : Math.min(left + 14, plot.over.clientWidth - offsetWidth))}px`;
  };
  return { node: element("div", "legend", ...keys), update };
}

function swatch(entry: LegendEntry): HTMLElement {
  const node = element("i", entry.isArea ? "area" : "");
  node.style.background = `var(--${entry.colour})`;
  return node;
}

function formatX(x: number, timed: boolean): string {
  if (!timed) return `step ${formatFigure(x)}`;
  return new Date(x)
    .toISOString()
    .replace(/(T00:00)?(:00)\.000Z$|\.000Z$|Z$/, "")
    .replace("T", " ");
}
