/**
 * The simulation study of Wang, Kang, Hyndman and Li (2023, section 5) with fewer than its 1,000 series of each
 * frequency, and its sweep over the number of subseries (section 4.5). SIMULATION_SCALE multiplies the series.
 */
import { seededRandom } from "../../shared/base/random.js";
import { medianOf } from "../../shared/numeric/summaries.js";
import { ZONES } from "../support/data.js";
import {
  type Choice,
  countedHoldout,
  earlier,
  gefcomHoldout,
  meanScore,
  type Score,
  scoreAll,
  scoreOf,
} from "../support/holdouts.js";
import type { Bench } from "../support/results.js";
import { simulateSeasonalArima } from "../support/simulate.js";

interface Design {
  readonly name: string;
  readonly season: number;
  readonly length: number;
  readonly horizon: number;
  readonly subseries: number;
  readonly series: number;
  /** Whole-series ARIMA and ETS are slow at these lengths, and run on this many of the series. */
  readonly slowSeries: number;
}

const DESIGNS: readonly Design[] = [
  { name: "Daily", season: 7, length: 8000, horizon: 100, subseries: 21, series: 150, slowSeries: 50 },
  { name: "Hourly", season: 24, length: 100_000, horizon: 2000, subseries: 138, series: 50, slowSeries: 6 },
  { name: "Half-hourly", season: 48, length: 200_000, horizon: 4000, subseries: 138, series: 30, slowSeries: 3 },
];
const SWEEP = [10, 50, 100, 150, 200, 300, 350, 500];
const SWEEP_ZONES = 3;
/** No honest forecast of these processes comes near this MASE; the paper's explosions reach 1e32. */
const EXPLODED = 1000;
const NOMINAL = 0.95;

export async function run(bench: Bench): Promise<void> {
  for (const design of DESIGNS) {
    const scale = Number(process.env.SIMULATION_SCALE ?? 1);
    const sized = { ...design, series: design.series * scale, slowSeries: design.slowSeries * scale };
    simulate(
      bench,
      bench.quick ? { ...design, length: 8000, subseries: 8, horizon: 100, series: 1, slowSeries: 1 } : sized,
    );
  }
  await sweep(bench);
}

function simulate(bench: Bench, { name, season, length, horizon, subseries, series, slowSeries }: Design): void {
  const random = seededRandom(season);
  const holdouts = Array.from({ length: series }, () =>
    countedHoldout(simulateSeasonalArima(random, season, length + horizon), horizon, season, [season]),
  );
  const scores = (choice: Choice, count: number): Score[] =>
    holdouts.slice(0, count).map((one) => scoreOf(one, choice));
  const darima = scores({ model: "darima", subseries }, series);
  const auto = scores({ model: "auto" }, series);
  reportMethod(bench, `${name}, ${series} series: auto`, auto, true);
  reportMethod(bench, `${name}, ${series} series: DARIMA`, darima, false);
  reportMethod(
    bench,
    `${name}, ${series} series: plain averaging`,
    scores({ model: "darima", subseries, combine: "mean" }, series),
    false,
  );
  const few = `${name}, the first ${slowSeries} series`;
  reportMethod(bench, `${few}: whole-series ARIMA`, scores({ model: "arima", estimator: "css" }, slowSeries), false);
  reportMethod(bench, `${few}: ETS`, scores({ model: "ets" }, slowSeries), false);
  bench.report(`${few}: DARIMA, MASE`, meanScore(darima.slice(0, slowSeries)).mase);
  bench.report(`${few}: auto, MASE`, meanScore(auto.slice(0, slowSeries)).mase);
}

/** Only the automatic model promises its coverage: DARIMA keeps the paper's intervals. */
function reportMethod({ report }: Bench, name: string, scores: readonly Score[], isCalibrated: boolean): void {
  const { mase, msis, coverage } = meanScore(scores);
  report(`${name}, MASE`, mase);
  report("  median MASE", medianOf(Float64Array.from(scores, (score) => score.mase)));
  report("  MSIS", msis);
  report("  distance of coverage from 0.95", Math.abs(coverage - NOMINAL), isCalibrated ? { atMost: 0.05 } : undefined);
  report("  exploded forecasts", scores.filter((score) => !(score.mase < EXPLODED)).length, { atMost: 0 });
}

async function sweep({ report, quick }: Bench): Promise<void> {
  const all = await Promise.all(ZONES.slice(0, quick ? 1 : SWEEP_ZONES).map(gefcomHoldout));
  // A quick run scores only the end of a training file.
  const zones = quick ? all.map((zone) => earlier(zone, 24, 24)) : all;
  for (const subseries of quick ? [150] : SWEEP) {
    const choices: [string, Choice][] = [
      ["DARIMA", { model: "darima", subseries }],
      ["plain averaging", { model: "darima", subseries, combine: "mean" }],
      ["auto", { model: "auto", subseries }],
    ];
    for (const [name, choice] of choices) {
      const { mase, msis } = scoreAll(zones, choice);
      report(`GEFCom2017, ${zones.length} zones, ${subseries} subseries: ${name}, MASE`, mase);
      report("  MSIS", msis);
    }
  }
}
