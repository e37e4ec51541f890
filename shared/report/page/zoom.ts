/** Zooming that also works by touch and keyboard: buttons, and a strip of the whole series with a window to drag. */
import type uPlot from "uplot";
import { button, element } from "./dom.js";
import { addPlot, line, xAxis } from "./plot.js";

const FEWEST_POINTS = 4;

type Range = readonly [number, number];

export function zoomButtons(plot: uPlot, presets: readonly (readonly [string, Range])[]): HTMLElement {
  const scale = (factor: number): void => {
    const [min, max] = shown(plot);
    const [first = 0, last = 0] = plot.series[0].idxs ?? [];
    if (factor < 1 && last - first < FEWEST_POINTS) return;
    // A view that includes the end of the forecast keeps it.
    const centre = max >= whole(plot)[1] ? max : (min + max) / 2;
    showAround(plot, centre, (max - min) * factor);
  };
  return element(
    "div",
    "zoom",
    ...presets.map(([name, [min, max]]) => button(name, name, () => plot.setScale("x", { min, max }))),
    button("−", "Zoom out", () => scale(2)),
    button("+", "Zoom in", () => scale(0.5)),
  );
}

/** Draws the first two lines of `plot` in full below it, and marks the part that `plot` shows. */
export function addOverview(parent: HTMLElement, plot: uPlot, timed: boolean): void {
  const series = [
    {},
    line("history", Number.POSITIVE_INFINITY, { width: 0.6 }),
    line("forecast", Number.POSITIVE_INFINITY, { width: 1 }),
  ];
  const axes = [xAxis(timed), { show: false }];
  const data = plot.data.slice(0, 3) as uPlot.AlignedData;
  const strip = addPlot(
    parent,
    { size: "strip", timed, series, axes, cursor: { show: false }, padding: [4, 20, 0, 32] },
    data,
  );
  const marker = element("div", "window");
  strip.over.append(marker);
  const [first, last] = whole(plot);
  const mark = (): void => {
    const [min, max] = shown(plot);
    marker.style.right = `${(100 * (last - max)) / (last - first)}%`;
    marker.style.width = `${(100 * (max - min)) / (last - first)}%`;
  };
  plot.hooks.setScale = [...(plot.hooks.setScale ?? []), mark];
  const follow = (event: PointerEvent): void => {
    if (event.type === "pointerdown") strip.over.setPointerCapture(event.pointerId);
    if (!strip.over.hasPointerCapture(event.pointerId)) return;
    const [min, max] = shown(plot);
    showAround(plot, strip.posToVal(event.clientX - strip.over.getBoundingClientRect().left, "x"), max - min);
  };
  strip.over.addEventListener("pointerdown", follow);
  strip.over.addEventListener("pointermove", follow);
}

function showAround(plot: uPlot, centre: number, width: number): void {
  const [first, last] = whole(plot);
  const min = Math.max(first, Math.min(centre - width / 2, last - width));
  plot.setScale("x", { min, max: min + width >= last - 1e-3 ? last : min + width });
}

export function shown({ scales }: uPlot): Range {
  return [scales.x.min ?? 0, scales.x.max ?? 0];
}

export function whole({ data: [x] }: uPlot): Range {
  return [x[0], x[x.length - 1]];
}
