/** The nearest coherent forecasts whose bottom series are not negative, by block principal pivoting. */
import type { Notice } from "../base/notices.js";
import { type Block, columnOf, copyBlock } from "../numeric/block.js";
import type { GapSystems } from "./gap-systems.js";
import type { Hierarchy } from "./hierarchy.js";
import { type Covariance, Projection } from "./projection.js";

const MAX_PIVOTS = 200;
/** Whole exchanges allowed without progress, before exchanging one series at a time, which cannot cycle. */
const PATIENCE = 3;
/** A value this close to zero, beside the base forecast and its error, is on the boundary. */
const BOUNDARY = 1e-11;

export interface ConstrainedProblem {
  readonly hierarchy: Hierarchy;
  readonly systems: GapSystems;
  readonly covariance: Covariance;
  readonly projection: Projection;
}

const APPROXIMATE: Notice = {
  code: "nonnegative-approximate",
  message:
    "too large for the exact nonnegative shrinkage solution: series were held at zero by their variances alone, " +
    "without their correlations; the sums still hold",
};
const UNFINISHED: Notice = {
  code: "nonnegative-unfinished",
  message: `the nonnegative solution was not found in ${MAX_PIVOTS} pivots, so the last was cut at zero; the sums still hold`,
};

/** Replaces the bottom rows of `projected`, the unconstrained answer for `base`, at the steps where one is negative. */
export function keepNonnegative(problem: ConstrainedProblem, base: Block, projected: Block, maxWork: number): Notice[] {
  const { hierarchy, covariance } = problem;
  const isNegative = (step: number): boolean =>
    columnOf(projected, step).values.some((value, node) => node >= hierarchy.aggregates && value < 0);
  const steps = Array.from({ length: base.columns }, (_, step) => step).filter(isNegative);
  const rank = covariance.loadings?.columns ?? 0;
  const isExact = steps.length * (hierarchy.aggregates + rank) * rank ** 2 <= maxWork;
  const target = isExact ? base : copyBlock(base);
  if (!isExact) problem.projection.removeCorrelatedPart(target);
  const solved = isExact ? problem : { ...problem, covariance: { variances: covariance.variances } };
  const notices = new Set(isExact ? [] : [APPROXIMATE]);
  for (const step of steps) {
    const { values, isOptimal } = pivot(solved, columnOf(target, step), columnOf(projected, step).values);
    for (let node = 0; node < values.length; node++) projected.values[node * base.columns + step] = values[node];
    if (!isOptimal) notices.add(UNFINISHED);
  }
  return [...notices];
}

/** Júdice and Pires' rule: hold every negative series and free every held one that pulls upward, until none is left. */
function pivot(
  { hierarchy, systems, covariance }: ConstrainedProblem,
  base: Block,
  unconstrained: Float64Array,
): { values: Float64Array; isOptimal: boolean } {
  const leaves = Array.from({ length: base.rows - hierarchy.aggregates }, (_, leaf) => hierarchy.aggregates + leaf);
  const isHeld = new Uint8Array(base.rows);
  const slack = base.values.map((value, node) => BOUNDARY * (Math.abs(value) + Math.sqrt(covariance.variances[node])));
  let values = unconstrained;
  let { variances } = covariance;
  let fewest = Number.POSITIVE_INFINITY;
  let patience = PATIENCE;
  for (let pivots = 0; ; pivots++) {
    const wrong = leaves.filter((node) => (isHeld[node] ? values[node] : -values[node]) > slack[node]);
    if (wrong.length === 0 || pivots === MAX_PIVOTS) {
      return { values: values.map((value, node) => (isHeld[node] ? 0 : value)), isOptimal: wrong.length === 0 };
    }
    patience = wrong.length < fewest ? PATIENCE : patience - 1;
    fewest = Math.min(fewest, wrong.length);
    for (const node of patience >= 0 ? wrong : wrong.slice(-1)) isHeld[node] ^= 1;
    const column = copyBlock(base);
    const held = leaves.filter((node) => isHeld[node]);
    const projection = new Projection(hierarchy, systems, { ...covariance, variances }, held);
    projection.apply(column);
    // An aggregate that had to yield goes on yielding; were it rigid again, the pivots could cycle.
    [values, variances] = [column.values, projection.variances];
  }
}
