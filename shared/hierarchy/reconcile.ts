import type { Notice } from "../base/notices.js";
import { type Block, copyBlock, rowOf, scaleRow, zeroBlock } from "../numeric/block.js";
import { gapSystems } from "./gap-systems.js";
import { gapsOf, type Hierarchy, leafCounts, sumUp } from "./hierarchy.js";
import { BUDGETS, type Budgets } from "./limits.js";
import type { Method } from "./methods.js";
import { keepNonnegative } from "./nonnegative.js";
import { type Covariance, Projection } from "./projection.js";
import { type Correlation, correlationOf, shrinkageIntensity } from "./residuals.js";
import { type ErrorMap, reconciledErrors } from "./standard-errors.js";
import { TopDown } from "./top-down.js";

/** Every block and array has a row for each node, in the hierarchy's order. */
export interface BaseForecasts {
  /** A column for each step. */
  readonly mean: Block;
  /** Standard errors. Without them there are none in the result. */
  readonly errors?: Block;
  /** Mean squared residuals, which `wls` needs. */
  readonly meanSquares?: Float64Array;
  /** A column for each time, NaN where absent; `shrink` needs them. They are overwritten. */
  readonly residuals?: Block;
  /** The average of each history, for the shares of `top-down`. */
  readonly averages?: Float64Array;
}

export interface ReconcileSettings {
  readonly method: Method;
  readonly nonnegative?: boolean;
  /** Of each bottom series. */
  readonly min?: number;
  readonly max?: number;
  readonly budgets?: Partial<Budgets>;
}

export interface Reconciled {
  readonly mean: Block;
  readonly errors?: Block;
  /** For `shrink`: 1 ignores the correlations, 0 trusts them fully. */
  readonly intensity?: number;
  readonly notices: readonly Notice[];
  /** Turns errors of the base forecasts into those of the reconciled ones. */
  readonly errorMap: ErrorMap;
  readonly correlation?: Correlation;
}

/** A method's result before the aggregates are summed: only the bottom rows count. */
type Solution = Omit<Reconciled, "errors">;

/** A gap below this share of its aggregate is rounding error. */
const ROUNDING = 1e-12;

/** Aggregates are always computed last, from the bottom series, so they add up whatever happened before. */
export function reconcileForecasts(hierarchy: Hierarchy, base: BaseForecasts, settings: ReconcileSettings): Reconciled {
  const budgets = { ...BUDGETS, ...settings.budgets };
  const { method } = settings;
  const correlation =
    base.residuals && (base.errors || method === "shrink") ? correlationOf(base.residuals) : undefined;
  const { mean, errorMap, intensity, notices } = solve(hierarchy, base, correlation, { ...settings, budgets });
  const [low, high] = bottomLimits(settings);
  for (let at = 0; at < mean.values.length; at++) mean.values[at] = Math.min(high, Math.max(low, mean.values[at]));
  sumUp(hierarchy, mean);
  const coherentErrors: ErrorMap = {
    work: errorMap.work + hierarchy.parts.columns.length,
    apply(errors: Block): void {
      errorMap.apply(errors);
      sumUp(hierarchy, errors);
    },
  };
  const result = { mean, intensity, notices, errorMap: coherentErrors, correlation };
  if (!base.errors) return result;
  const reconciled = reconciledErrors(coherentErrors, base.errors, correlation, budgets.intervalWork);
  return { ...result, errors: reconciled.errors, notices: [...notices, ...reconciled.notices] };
}

function bottomLimits({ nonnegative, min = -Infinity, max = Infinity }: ReconcileSettings): [number, number] {
  return [nonnegative ? Math.min(max, Math.max(0, min)) : min, max];
}

/** The least and the greatest value of each node, as two columns. An aggregate's follow from its parts'. */
export function limitsOf({ ids, aggregates, parts }: Hierarchy, settings: ReconcileSettings): Block {
  const limits = zeroBlock(ids.length, 2);
  const { values } = limits;
  for (let node = aggregates; node < ids.length; node++) values.set(bottomLimits(settings), 2 * node);
  for (let node = aggregates - 1; node >= 0; node--) {
    for (let at = parts.starts[node]; at < parts.starts[node + 1]; at++) {
      const ends = rowOf(limits, parts.columns[at]).map((limit) => parts.weights[at] * limit || 0);
      values[2 * node] += Math.min(ends[0], ends[1]);
      values[2 * node + 1] += Math.max(ends[0], ends[1]);
    }
  }
  return limits;
}

function solve(
  hierarchy: Hierarchy,
  base: BaseForecasts,
  correlation: Correlation | undefined,
  { method, nonnegative, budgets }: ReconcileSettings & { budgets: Budgets },
): Solution {
  if (method === "bottom-up") return { mean: copyBlock(base.mean), errorMap: { work: 0, apply() {} }, notices: [] };
  if (method === "top-down") return topDown(hierarchy, base, nonnegative);
  const { intensity, ...covariance } = covarianceOf(hierarchy, base, correlation, method);
  const systems = gapSystems(hierarchy, budgets.factorWork);
  const projection = new Projection(hierarchy, systems, covariance);
  const mean = copyBlock(base.mean);
  // Sharing out rounding error would only turn exact zeros into tiny negative numbers.
  if (!addsUp(hierarchy, mean)) projection.apply(mean);
  const problem = { hierarchy, systems, covariance, projection };
  const notices = nonnegative ? keepNonnegative(problem, base.mean, mean, budgets.nonnegativeWork) : [];
  return { mean, errorMap: projection, intensity, notices };
}

function addsUp(hierarchy: Hierarchy, block: Block): boolean {
  return gapsOf(hierarchy, block).values.every((gap, at) => Math.abs(gap) <= ROUNDING * Math.abs(block.values[at]));
}

function covarianceOf(
  hierarchy: Hierarchy,
  { meanSquares }: BaseForecasts,
  correlation: Correlation | undefined,
  method: Method,
): Covariance & { intensity?: number } {
  const equal = { variances: new Float64Array(hierarchy.ids.length).fill(1) };
  if (method === "ols") return equal;
  if (method === "structural") return { variances: leafCounts(hierarchy) };
  const variances = method === "wls" ? meanSquares : correlation?.variances;
  if (!variances) throw new Error(`${method} needs residuals`);
  // Variances that are all zero are all equal.
  if (!variances.some((variance) => variance > 0)) return equal;
  return method === "shrink" && correlation ? shrunk(correlation) : { variances };
}

/** W = intensity * diag(V) + (1 - intensity) * V, for the residual covariance V. */
function shrunk(correlation: Correlation): Covariance & { intensity: number } {
  const { factor, variances } = correlation;
  const intensity = shrinkageIntensity(correlation);
  if (intensity === 1) return { variances, intensity };
  // Scaled in place, to hold one copy of the residuals; the intervals bring each row back to length 1.
  for (let node = 0; node < factor.rows; node++) scaleRow(factor, node, Math.sqrt((1 - intensity) * variances[node]));
  return { variances: variances.map((variance) => intensity * variance), loadings: factor, intensity };
}

function topDown(hierarchy: Hierarchy, base: BaseForecasts, nonnegative: boolean | undefined): Solution {
  const sizes =
    base.averages ?? Float64Array.from(hierarchy.ids, (_, node) => rowOf(base.mean, node).reduce((a, b) => a + b));
  const method = new TopDown(hierarchy, nonnegative ? sizes.map((size) => Math.max(0, size)) : sizes);
  const mean = copyBlock(base.mean);
  method.split(mean);
  const message = "with no history, top-down took its shares from the base forecasts of the bottom series";
  return {
    mean,
    errorMap: { work: 4 * sizes.length, apply: (errors) => method.splitErrors(errors) },
    notices: base.averages ? [] : [{ code: "shares-from-forecasts", message }],
  };
}
