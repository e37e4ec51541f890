/** The script of `longcast view`. scripts/build/pages.ts bundles it into page.html. */
import { element } from "../page/dom.js";
import { redrawPlots } from "../page/plot.js";
import { formatCount, wordsOf } from "../text.js";
import type { RunOverview } from "../viewer-api.js";
import { byId, showProblem } from "./controls.js";
import { DetailView } from "./detail.js";
import { ListView } from "./list.js";
import { ask } from "./requests.js";

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redrawPlots);
ask<RunOverview>("run").then(start).catch(showProblem);

async function start(run: RunOverview): Promise<void> {
  document.title = `${run.title}: ${run.input}`;
  byId("title").replaceChildren(`${run.title} `, element("span", "", run.input));
  for (const [name, count] of Object.entries(run.counts).filter(([, one]) => one > 0))
    byId("counts").append(element("div", "", element("dt", "", wordsOf(name)), element("dd", "", formatCount(count))));

  const list = new ListView(run);
  const detail = new DetailView((whole) => list.showParts(whole));
  const follow = async (): Promise<void> => {
    list.mark();
    if (/^#\d+$/.test(location.hash)) await detail.open(Number(location.hash.slice(1))).catch(showProblem);
  };
  addEventListener("hashchange", follow);
  await list.change({});
  if (!location.hash && list.firstRow !== undefined) history.replaceState(null, "", `#${list.firstRow}`);
  await follow();
}
