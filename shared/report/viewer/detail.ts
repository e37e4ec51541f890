/** One row of the list, drawn with the report's own charts. */
import type uPlot from "uplot";
import { button, element } from "../page/dom.js";
import { showLines, showMatch } from "../page/lines-view.js";
import { removePlots } from "../page/plot.js";
import { showSeries } from "../page/series-view.js";
import { shown, whole, zoomButtons } from "../page/zoom.js";
import { formatCount } from "../text.js";
import type { Detail, DetailQuery, Link } from "../viewer-api.js";
import { byId, choice, downloadLink, labelled, rowLink, showProblem } from "./controls.js";
import { addressOf, latestOf } from "./requests.js";
import { whatIfForm } from "./what-if.js";

const EFFECTS =
  "What each adds to the forecast, against its usual value. This is the model's attribution, not proof of cause.";

export class DetailView {
  private query: DetailQuery = { row: 0 };
  private plot?: uPlot;
  private readonly ask = latestOf<Detail>("detail");

  constructor(private readonly showParts: (whole: Link) => void) {}

  async open(row: number): Promise<void> {
    this.query = { row };
    const detail = await this.redraw({});
    if (!detail) return;
    const { title, plan, windows, family } = detail;
    const hadFocus = byId("detail").contains(document.activeElement);
    const address = (): string => addressOf("detail.csv", { ...this.query, range: this.plot && shown(this.plot) });
    byId("name").textContent = title;
    byId("actions").replaceChildren(
      ...(windows ? [this.windowPicker(windows)] : []),
      ...(this.plot ? [downloadLink("Download what is shown", "shown.csv", address)] : []),
    );
    byId("family").replaceChildren(...(family ? this.relatives({ row, id: title }, family) : []));
    byId("what-if").replaceChildren(
      ...(plan ? [whatIfForm(plan, async (changes) => (await this.redraw({ changes }))?.plan)] : []),
    );
    if (hadFocus) byId("name").focus();
  }

  private async redraw(changes: Partial<DetailQuery>): Promise<Detail | undefined> {
    const query = { ...this.query, ...changes };
    const detail = await this.ask(query);
    if (!detail) return undefined;
    this.query = query;
    const zoom = changes.changes && this.plot && shown(this.plot);
    const [chart, below] = [byId("chart"), byId("effects")];
    for (const part of [chart, below]) removePlots(part);
    byId("detail").hidden = false;
    showProblem();
    const { series, match, effects, notes } = detail;
    chart.append(...notes.map((note) => element("p", "concern", note)));
    this.plot = series
      ? showSeries(chart, series)
      : match && showZoomable(chart, match.title, () => showMatch(chart, match));
    if (zoom) this.plot?.setScale("x", { min: zoom[0], max: zoom[1] });
    if (series && effects) {
      showZoomable(below, "Effects", () => showLines(below, effects, { size: "short", timed: series.timed }));
      below.append(element("p", "caption", EFFECTS));
    }
    return detail;
  }

  private windowPicker({ cutoffs, shown: at }: NonNullable<Detail["windows"]>): HTMLElement {
    const select = choice("window", cutoffs, at);
    select.addEventListener("change", () => this.redraw({ window: select.selectedIndex }).catch(showProblem));
    return labelled("Forecast after", select);
  }

  private relatives(own: Link, { wholes, parts, partCount }: NonNullable<Detail["family"]>): HTMLElement[] {
    const line = (heading: string, links: readonly Link[], ...more: HTMLElement[]): HTMLElement[] =>
      links.length > 0
        ? [
            element(
              "p",
              "",
              element("span", "caption", heading),
              ...links.map(({ row, id }) => rowLink(row, id)),
              ...more,
            ),
          ]
        : [];
    const text = `List all ${formatCount(partCount)}`;
    return [
      ...line("Part of", wholes),
      ...line(
        "Made of",
        parts,
        button(text, text, () => this.showParts(own)),
      ),
    ];
  }
}

function showZoomable(parent: HTMLElement, title: string, show: () => uPlot): uPlot {
  const heading = element("div", "heading", element("h2", "", title));
  parent.append(heading);
  const plot = show();
  heading.append(zoomButtons(plot, [["All", whole(plot)]]));
  return plot;
}
