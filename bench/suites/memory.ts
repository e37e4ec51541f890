/** The peak resident memory of each kind of call, in jobs that fill their tasks, against dev's settings, which are the least. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ENVIRONMENTS } from "../../infra/environments.js";
import { resolveProps } from "../../infra/props.js";
import { isoDate } from "../../shared/series/calendar.js";
import { dataFile } from "../support/data.js";
import { walkFile } from "../support/joins.js";
import { runPeer } from "../support/peers.js";
import { type CallPeak, measureRun, withHandlers } from "../support/pipeline.js";
import type { Bench } from "../support/results.js";

const { taskMemory, joinMemory, combineMemory } = resolveProps(ENVIRONMENTS.dev);
const SETTINGS: Record<string, number> = {
  split: combineMemory,
  combine: combineMemory,
  fit: taskMemory,
  join: joinMemory,
};
const FIRST_DAY = 15_000;

export async function run({ quick, scratch, report }: Bench): Promise<void> {
  const peaks = new Map<string, CallPeak>();
  await withHandlers(async (handlers) => {
    const { objects } = handlers.aws;
    async function measure(job: Record<string, unknown>): Promise<string> {
      const run = await measureRun(handlers, job);
      for (const [kind, peak] of run.peaks) {
        const name = `${job.workflow === "join" ? "join, " : ""}${peak.handler === "combine" ? "combine" : kind}`;
        if (peak.megabytes > (peaks.get(name)?.megabytes ?? 0)) peaks.set(name, peak);
      }
      for (const key of objects.keys()) if (key.startsWith("work/")) objects.delete(key);
      return run.runId;
    }
    const [shops, later] = ["shops", "later"].map((name) => join(scratch, `${name}.parquet`));
    runPeer("retail_table.py", [quick ? "3" : "400", "1941", shops, later]);
    objects.set("data/shops", readFileSync(shops)).set("data/later", readFileSync(later));
    objects.set("data/load", readFileSync(dataFile("gefcom2017/CT_train.csv")));
    objects.set("data/walk", readFileSync(walkFile(scratch, 1, quick ? 1000 : 4_000_000)));
    objects.set("data/query", readFileSync(walkFile(scratch, 2, 1000)));
    objects.set("data/orders", byDate(quick ? 10 : 4000, 0, 3200));
    // Many files, each with rows of all the series, are what brings a sorting round at this size.
    for (let file = 0; file < (quick ? 10 : 34_000); file++)
      objects.set(`data/days/part-${file}.csv`, byDate(120, file, 1));

    const run = await measure({ input: "data/shops", horizon: 28 });
    await measure({ workflow: "predict", run, append: "data/later" });
    const shopJob = { input: "data/shops", horizon: 28, model: "seasonal-naive" };
    await measure({
      ...shopJob,
      workflow: "reconcile",
      levels: ["state", "store", "category", "department", "item"],
    });
    await measure({ ...shopJob, workflow: "backtest", model: ["theta"] });
    await measure({ input: "data/load", horizon: 2879 });
    await measure({ input: "data/orders", horizon: 4, model: "naive", every: "week" });
    await measure({ input: "data/days", horizon: 4, model: "naive", format: "parquet" });
    await measure({
      workflow: "join",
      input: "data/walk",
      other: "data/query",
      minLength: 200,
      threshold: 0.99,
      top: 20,
    });
  });
  for (const [name, { handler, megabytes }] of peaks)
    report(`${name}: peak MB`, megabytes, { atMost: SETTINGS[handler] });
}

function byDate(series: number, first: number, days: number): Buffer {
  const ofDay = (day: number): Buffer => {
    const date = isoDate(FIRST_DAY + day);
    return Buffer.from(
      Array.from({ length: series }, (_, id) => `item-${id},${date},${((id + 1) * (day + 7) * day) % 1013}.5\n`).join(
        "",
      ),
    );
  };
  return Buffer.concat([
    Buffer.from("unique_id,ds,y\n"),
    ...Array.from({ length: days }, (_, day) => ofDay(first + day)),
  ]);
}
