/**
 * Sample paths that add up. Base errors are drawn with their correlations across nodes and steps, and are reconciled.
 * Each bottom series then takes its own quantiles at those errors' normal scores, and the aggregates are their sums.
 */
import { seededRandom } from "../../base/random.js";
import { type Hierarchy, sumUp } from "../../hierarchy/hierarchy.js";
import type { Reconciled } from "../../hierarchy/reconcile.js";
import { correlatedDraws } from "../../hierarchy/standard-errors.js";
import { runningTotals, scorer, valueAt } from "../../models/joint/law.js";
import type { StepLaw } from "../../models/model.js";
import { type Block, rowOf } from "../../numeric/block.js";

export interface PathProblem extends Pick<Reconciled, "errorMap" | "correlation"> {
  readonly hierarchy: Hierarchy;
  /** Standard errors, before reconciling and after. */
  readonly before: Block;
  readonly after: Block;
  /** Of a node's reconciled forecast. */
  lawOf(node: number): StepLaw;
}

/** Gives the paths of any node. */
export function coherentPaths(
  problem: PathProblem,
  count: number,
  cumulative = false,
): (node: number) => Float64Array[] {
  const { hierarchy, before, after, errorMap, correlation, lawOf } = problem;
  const { rows: nodes, columns: horizon } = before;
  const draws = correlatedDraws(correlation, nodes, count * horizon, seededRandom(1));
  const pathsOf = (node: number): Float64Array[] =>
    Array.from({ length: count }, (_, path) => rowOf(draws, node).subarray(path * horizon, (path + 1) * horizon));
  for (let node = 0; node < nodes; node++) {
    const [scoresOf, errors] = [scorer(lawOf(node).responses), rowOf(before, node)];
    for (const path of pathsOf(node)) path.set(scoresOf(path).map((score, step) => score * errors[step]));
  }
  errorMap.apply(draws);
  for (let node = hierarchy.aggregates; node < nodes; node++) {
    const [law, errors] = [lawOf(node), rowOf(after, node)];
    for (const path of pathsOf(node))
      path.set(path.map((error, step) => valueAt(law, step, errors[step] > 0 ? error / errors[step] : 0)));
  }
  sumUp(hierarchy, draws);
  return (node) => (cumulative ? pathsOf(node).map(runningTotals) : pathsOf(node));
}
