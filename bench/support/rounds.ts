import { medianOf } from "../../shared/numeric/summaries.js";
import { type Measurement, measureLongcast } from "./measure.js";

/** A job is repeated, within these bounds, until it has had about this long. */
const SECONDS_PER_JOB = 16;
const [LEAST_ROUNDS, MOST_ROUNDS] = [3, 21];

/** This build's times over another's. They take turns and each ratio is within a round, so that a drift in the machine's speed cancels. */
export function timesOver(baseline: string, args: readonly string[], quick: boolean): { cpu: number; wall: number } {
  const rounds: Measurement[][] = [];
  const isEnough = (): boolean =>
    rounds.length >= (quick ? 1 : MOST_ROUNDS) ||
    (rounds.length >= LEAST_ROUNDS && rounds.flat().reduce((sum, one) => sum + one.wallSeconds, 0) > SECONDS_PER_JOB);
  while (!isEnough()) rounds.push([measureLongcast(args), measureLongcast(args, baseline)]);
  const ratioOf = (figure: "cpuSeconds" | "wallSeconds"): number =>
    medianOf(Float64Array.from(rounds, ([ours, theirs]) => ours[figure] / theirs[figure]));
  return { cpu: ratioOf("cpuSeconds"), wall: ratioOf("wallSeconds") };
}
