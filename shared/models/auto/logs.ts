import { meanAbsoluteChange, meanOf } from "../../numeric/summaries.js";
import type { History } from "../model.js";

const BLOCKS = 100;
const SMALLEST_BLOCK = 24;
/** In standard errors. */
const NEEDED_SCORE = 3;

/** A flag's effect may multiply, but a number's would grow without limit. */
export function canTakeLogs({ values, covariates = [] }: History): boolean {
  return (
    covariates.every((column) => column.values.every((cell) => cell === 0 || cell === 1)) &&
    values.every((value) => value > 0)
  );
}

/** Whether changes grow with the level, at least as its square root and a little more, across blocks of the series. */
export function varianceGrowsWithLevel({ values, seasons: [season = 1] }: History): boolean {
  const wanted = Math.max(SMALLEST_BLOCK, values.length / BLOCKS);
  const block = season < values.length / 10 ? season * Math.ceil(wanted / season) : Math.ceil(wanted);
  const levels: number[] = [];
  const changes: number[] = [];
  for (let from = 0; from + block <= values.length; from += block) {
    const stretch = values.subarray(from, from + block);
    levels.push(Math.log(meanOf(stretch)));
    changes.push(Math.log(meanAbsoluteChange(stretch, 1)));
  }
  const variance = covariance(levels, levels);
  const slope = covariance(levels, changes) / variance;
  const slopeError = Math.sqrt(Math.max(0, covariance(changes, changes) / variance - slope ** 2) / (levels.length - 2));
  return slope > Math.max(0.6, NEEDED_SCORE * slopeError);
}

function covariance(first: readonly number[], second: readonly number[]): number {
  const [firstMean, secondMean] = [meanOf(first), meanOf(second)];
  return meanOf(first.map((value, at) => (value - firstMean) * (second[at] - secondMean)));
}
