/** The default model beside arima, on generated series where arima is hard to beat. */
import { fitModel } from "../../shared/models/dispatch.js";
import type { Bench } from "../support/results.js";
import { generated, PROCESSES } from "../support/short-series.js";

/** Each series is fitted by itself. */
function errorRatio(process: string, lengths: readonly number[], horizon: number, seasons: number[]): number {
  const [auto, arima] = ["auto", "arima"].map((model) =>
    lengths.reduce((sum, length, at) => {
      // Seeds that the constants were not tuned on.
      const values = generated(process, length + horizon, 10_000 + at);
      const { mean } = fitModel({ values: values.subarray(0, length), seasons }, { model, horizon }).forecast;
      return mean.reduce((total, forecast, step) => total + Math.abs(values[length + step] - forecast), sum);
    }, 0),
  );
  return auto / arima;
}

export function run({ quick, report }: Bench): void {
  const short = Array.from({ length: quick ? 13 : 520 }, (_, at) => 14 + (at % 13));
  for (const process of Object.keys(PROCESSES)) {
    const seasons =
      process
        .match(/season of (\d+)/)
        ?.slice(1)
        .map(Number) ?? [];
    report(`14 to 26 points of ${process}: auto's error over arima's`, errorRatio(process, short, 6, seasons), {
      atMost: 1.05,
    });
  }
  for (const horizon of [24, 200]) {
    const ratio = errorRatio("AR(0.95)", new Array(quick ? 1 : 40).fill(8000), horizon, []);
    report(`8,000 points of AR(0.95), ${horizon} steps`, ratio, { atMost: 1.05 });
  }
}
