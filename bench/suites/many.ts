/** Automatic ARIMA and ETS on many series: accuracy and CPU time beside statsforecast and R. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type Collection,
  forecastCollection,
  m4Hourly,
  meanError,
  readCollection,
  tourism,
} from "../support/collections.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

type Target = Parameters<Bench["report"]>[2];

const PEERS = { statsforecast: "many_statsforecast.py", R: "many_arima.R" };

interface Comparison {
  readonly peer: keyof typeof PEERS;
  /** How many series the peer fits, evenly spaced. */
  readonly sample: number;
  readonly speedUp?: Target;
  readonly errorRatio?: Target;
}

/** The MASE bounds on tourism are 1.01 times what statsforecast scores on all its series: 0.903 and 0.895. */
export async function run(bench: Bench): Promise<void> {
  const visits = await tourism();
  await compare(bench, visits, "arima", { atMost: 0.912 }, [
    { peer: "statsforecast", sample: 20, speedUp: { atLeast: 75 } },
  ]);
  await compare(bench, visits, "ets", { atMost: 0.904 }, [
    { peer: "statsforecast", sample: 80, speedUp: { atLeast: 5 } },
  ]);

  // One fit of statsforecast's ARIMA to these takes over ten seconds.
  const hourly = await m4Hourly();
  if (!bench.quick) await compare(bench, hourly, "arima", { atMost: 1.03 }, [{ peer: "statsforecast", sample: 2 }]);
  await compare(bench, hourly, "ets", undefined, [{ peer: "statsforecast", sample: 10 }]);

  const [train, test] = ["train", "test"].map((part) => join(bench.scratch, `${part}.parquet`));
  runPeer("daily_workload.py", [bench.quick ? "50" : "10000", train, test]);
  await compare(bench, await readCollection("Daily workload", train, test, 1), "arima", undefined, [
    { peer: "statsforecast", sample: 150, speedUp: { atLeast: 75 }, errorRatio: { atMost: 1.02 } },
    { peer: "R", sample: 100 },
  ]);
}

/** Longcast's time is that of its whole process, reading and intervals included; a peer's is that of its fits alone. */
async function compare(
  bench: Bench,
  collection: Collection,
  model: string,
  error: Target,
  comparisons: readonly Comparison[],
): Promise<void> {
  const { name, histories, season, horizon } = collection;
  const title = `${name}, ${model}`;
  const own = await forecastCollection(collection, model, bench.scratch);
  const ownSeconds = own.cpuSeconds / histories.length;
  bench.report(
    `${title}: mean ${season === 1 ? "MAE" : "MASE"} of ${histories.length} series`,
    meanError(collection, own.forecasts),
    error,
  );
  bench.report(`${title}: CPU ms per series`, 1000 * ownSeconds);

  for (const { peer, sample, speedUp, errorRatio } of comparisons) {
    const count = bench.quick ? 2 : sample;
    const positions = Array.from({ length: count }, (_, at) => Math.floor(((at + 0.5) * histories.length) / count));
    const file = join(bench.scratch, "sample.json");
    writeFileSync(file, JSON.stringify(positions.map((series) => Array.from(histories[series]))));
    const theirs = runPeer<{ cpuSeconds: number; forecasts: number[][] }>(PEERS[peer], [
      file,
      model,
      String(season),
      String(horizon),
    ]);
    const ownError = meanError(
      collection,
      positions.map((series) => own.forecasts[series]),
      positions,
    );
    bench.report(`${title}: ${peer} CPU ms per series, on ${count}`, (1000 * theirs.cpuSeconds) / count);
    bench.report(`${title}: times less CPU than ${peer}`, theirs.cpuSeconds / count / ownSeconds, speedUp);
    bench.report(
      `${title}: error over ${peer}'s, same ${count}`,
      ownError / meanError(collection, theirs.forecasts, positions),
      errorRatio,
    );
  }
}
