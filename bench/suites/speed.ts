/** The default model and the join beside their peers; and, if LONGCAST_BASELINE names release 4d2d89f, four jobs beside it. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { meanOf } from "../../shared/numeric/summaries.js";
import { type Collection, readCollection, readForecasts } from "../support/collections.js";
import { joinCommand, loadFile, walkFile } from "../support/joins.js";
import { measureLongcast, medianRun } from "../support/measure.js";
import { paperCommand } from "../support/paper.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";
import { timesOver } from "../support/rounds.js";

interface Rival {
  readonly model: "ets" | "arima";
  readonly season: number;
  /** How many series it fits, evenly spaced. */
  readonly sample: number;
  readonly times: number;
}

export async function run(bench: Bench): Promise<void> {
  const { quick, scratch } = bench;
  const [retail, daily, test] = ["retail", "daily", "test"].map((name) => join(scratch, `${name}.parquet`));
  runPeer("retail_series.py", [quick ? "20" : "3000", "1941", retail, test]);
  const shops = await readCollection("Retail", retail, test, 1);
  await besideStatsforecast(bench, shops, { model: "ets", season: 7, sample: 60, times: 20 });
  runPeer("daily_workload.py", [quick ? "50" : "15000", daily, test]);
  const workload = await readCollection("Daily workload", daily, test, 1);
  await besideStatsforecast(bench, workload, { model: "arima", season: 1, sample: 60, times: 200 });

  const points = quick ? 1500 : 60_000;
  besideScamp(
    bench,
    "walks",
    [1, 2].map((seed) => walkFile(scratch, seed, points)),
  );
  besideScamp(
    bench,
    "load",
    ["CT", "NEMASSBOST"].map((zone) => loadFile(scratch, zone, points)),
  );
  if (process.env.LONGCAST_BASELINE) besideRelease(bench, process.env.LONGCAST_BASELINE, daily);
}

async function besideStatsforecast(
  { quick, scratch, report }: Bench,
  collection: Collection,
  rival: Rival,
): Promise<void> {
  const { name, file, horizon, histories, actuals } = collection;
  const [out, sampleFile] = [join(scratch, name), join(scratch, "sample.json")];
  const { cpuSeconds } = measureLongcast(["forecast", file, "--horizon", String(horizon), "--out", out]);
  const ours = await readForecasts(collection, out);
  const count = quick ? 2 : rival.sample;
  const positions = Array.from({ length: count }, (_, at) => Math.floor(((at + 0.5) * histories.length) / count));
  writeFileSync(sampleFile, JSON.stringify(positions.map((series) => Array.from(histories[series]))));
  const peerArgs = [sampleFile, rival.model, String(rival.season), String(horizon)];
  const theirs = runPeer<{ cpuSeconds: number; forecasts: number[][] }>("many_statsforecast.py", peerArgs);
  const rmse = (forecasts: readonly ArrayLike<number>[]): number =>
    Math.sqrt(
      meanOf(positions.map((series, at) => meanOf(actuals[series].map((y, step) => (y - forecasts[at][step]) ** 2)))),
    );
  const [own, peer] = [cpuSeconds / histories.length, theirs.cpuSeconds / count];
  report(`${name}, ${histories.length} series: CPU ms a series`, 1000 * own);
  report(`  statsforecast's ${rival.model}, on ${count}`, 1000 * peer);
  report("  times less CPU", peer / own, { atLeast: rival.times });
  report(
    "  RMSE over statsforecast's, on those",
    rmse(positions.map((series) => ours[series])) / rmse(theirs.forecasts),
    { atMost: 1 },
  );
}

function besideScamp({ quick, report }: Bench, data: string, files: readonly string[]): void {
  const request = JSON.stringify([{ peer: "scamp", files, lengths: [200] }]);
  const [scamp] = runPeer<{ secondsPerLength: number; best: number }[]>("join.py", [request]);
  const { cpuSeconds, stdout } = medianRun(quick ? 1 : 3, () =>
    measureLongcast([...joinCommand(files, 200, 200), "--top", "20"]),
  );
  report(`Join of ${data}, length 200, top 20: CPU s`, cpuSeconds);
  report("  times less CPU than SCAMP", scamp.secondsPerLength / cpuSeconds, { atLeast: 1.2 });
  const best = Number(stdout.split("\n")[1].split(",")[3]);
  report("  best correlation, difference from SCAMP's", Math.abs(best - scamp.best), { atMost: 1e-6 });
}

function besideRelease({ quick, scratch, report }: Bench, release: string, daily: string): void {
  const byDate = join(scratch, "by-date.parquet");
  runPeer("retail_table.py", [quick ? "3" : "1000", "1941", byDate, join(scratch, "test.parquet")]);
  const jobs: [string, string[], number][] = [
    ["naive, sorted by date", ["forecast", byDate, "--horizon", "28", "--model", "naive"], 2],
    ["darima, one zone", paperCommand("NEMASSBOST"), 1.25],
    ["arima, daily workload", ["forecast", daily, "--horizon", "7", "--model", "arima", "--season", "1"], 1.25],
    [
      "join, 201 lengths",
      joinCommand([loadFile(scratch, "CT", 8192), loadFile(scratch, "NEMASSBOST", 2048)], 100, 300),
      1.25,
    ],
  ];
  for (const [name, args, atLeast] of jobs) {
    const { cpu } = timesOver(release, [...args, "--out", join(scratch, "out"), "--overwrite"], quick);
    report(`${name}: times less CPU than the release`, 1 / cpu, { atLeast });
  }
}
