/** A day's update beside a refit: its cost, and its accuracy after four weeks. LONGCAST_BASELINE may name release 4d2d89f. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isoDate } from "../../shared/series/calendar.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { readCollection } from "../support/collections.js";
import { dataFile } from "../support/data.js";
import { measureLongcast, medianRun } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import { lambdaDollars } from "../support/prices.js";
import type { Bench } from "../support/results.js";

const RETAIL_DAYS = 1941;
const RETAIL_START = Date.UTC(2011, 0, 29) / 86_400_000;

export async function run(bench: Bench): Promise<void> {
  await cost(bench);
  accuracy(bench);
}

async function cost({ quick, scratch, report }: Bench): Promise<void> {
  const [file, test, day, fitted, out] = ["retail.parquet", "later.parquet", "day.csv", "fitted", "out"].map((name) =>
    join(scratch, name),
  );
  runPeer("retail_series.py", [quick ? "20" : "3000", String(RETAIL_DAYS), file, test]);
  const { actuals } = await readCollection("Retail", file, test, 1);
  const rows = actuals.map(
    ([sold], at) => `item${String(at).padStart(5, "0")},${isoDate(RETAIL_START + RETAIL_DAYS)},${sold}\n`,
  );
  writeFileSync(day, `unique_id,ds,y\n${rows.join("")}`);
  const fit = ["forecast", file, "--horizon", "28", "--overwrite", "--out"];
  const refit = measureLongcast([...fit, fitted]).cpuSeconds;
  const update = medianRun(quick ? 1 : 3, () =>
    measureLongcast(["predict", fitted, "--append", day, "--out", out, "--overwrite"]),
  ).cpuSeconds;
  report(`A day's update of ${actuals.length} retail series: CPU s`, update);
  report("  estimated $ of that time in Lambda", lambdaDollars(update));
  report("  over a refit's", update / refit, { atMost: 1 / 3 });
  const release = process.env.LONGCAST_BASELINE;
  if (release)
    report("  over the release's fit", update / measureLongcast([...fit, out], release).cpuSeconds, { atMost: 0.1 });
}

function accuracy({ quick, scratch, report }: Bench): void {
  const days = quick ? 2 : 28;
  const path = (name: string): string => join(scratch, name);
  const { horizon } = runPeer<{ horizon: number }>("daily_updates.py", [
    dataFile("suite/nn5_daily"),
    String(days),
    scratch,
  ]);
  const fit = (file: string, out: string): unknown =>
    measureLongcast(["forecast", path(file), "--horizon", String(horizon), "--out", path(out)]);
  const maseOf = (run: string): number => {
    const files = [path(`${run}/forecast.csv`), "--actual", path("test.parquet"), "--train", path("all.parquet")];
    return JSON.parse(measureLongcast(["evaluate", ...files, "--season", "1", "--json"]).stdout).mean.mase;
  };
  fit("all.parquet", "refit");
  fit("history.parquet", "run-0");
  let refits = 0;
  for (let day = 1; day <= days; day++) {
    measureLongcast([
      "predict",
      path(`run-${day - 1}`),
      "--append",
      path(`day-${day}.csv`),
      "--out",
      path(`run-${day}`),
    ]);
    refits += (JSON.parse(readFileSync(path(`run-${day}/run.json`), "utf8")) as RunRecord).counts.refits ?? 0;
  }
  const updated = maseOf(`run-${days}`);
  report(`nn5_daily after ${days} daily updates: MASE`, updated);
  report("  over a refit's", updated / maseOf("refit"), { atMost: 1.03 });
  report("  series refitted on the way", refits);
}
