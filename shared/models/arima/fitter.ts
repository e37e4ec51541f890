import { meanOf } from "../../numeric/summaries.js";
import { type Differences, differencingPolynomial } from "./differencing.js";
import { arimaKernel, doubles, indexOf } from "./kernel.js";

export type Estimator = "css" | "ml";

export interface Orders {
  readonly p: number;
  readonly q: number;
  readonly P: number;
  readonly Q: number;
  readonly constant: boolean;
}

/** Orders with their parameters, as the kernel holds them: AR (negated), MA, seasonal AR (negated), seasonal MA, mean, regressors. */
export interface ArimaCandidate extends Orders {
  readonly parameters: readonly number[];
  readonly estimator: Estimator;
  /** The objective at unit scale: the log variance, plus the mean log determinant for "ml". Infinity if the fit failed. */
  readonly value: number;
  /** AICc, less a term that all candidates of one estimator share. */
  readonly score: number;
  /** Whether every root lies beyond ROOT_MARGIN. */
  readonly admissible: boolean;
}

export interface ArimaStoppingRule {
  /** Stop when AIC can fall by no more than this. */
  readonly tolerance: number;
  /** In a search, the score to beat: a candidate that cannot, or that has left the admissible region, is cut short. */
  readonly rival?: number;
}

export const ROOT_MARGIN = 1.01;

/** A differenced series, loaded into the kernel at unit scale. Only the newest ArimaFitter can be used. */
export class ArimaFitter {
  readonly length: number;
  readonly scale: number;
  readonly centre: number;
  readonly regressorCount: number;
  /** The number of terms in the exact likelihood. */
  readonly observed: number;
  private readonly kernel = arimaKernel();
  private readonly parametersAt = indexOf(this.kernel.parameters);

  constructor(
    differenced: Float64Array,
    regressors: readonly Float64Array[],
    readonly differences: Differences,
    missing: readonly number[],
    largest: Orders,
  ) {
    const { kernel } = this;
    const { season } = differences;
    const polynomial = differencingPolynomial(differences);
    this.length = differenced.length;
    this.observed = this.length - missing.length;
    this.regressorCount = regressors.length;
    this.centre = meanOf(differenced);
    this.scale = scaleOf(differenced, this.centre);
    const reach = Math.max(largest.p + largest.P * season, largest.q + largest.Q * season);
    kernel.prepare(
      this.length,
      season,
      reach,
      regressors.length,
      polynomial.length - 1,
      missing.length,
      this.centre / this.scale,
    );
    const memory = doubles();
    const series = indexOf(kernel.series);
    for (let t = 0; t < this.length; t++) memory[series + t] = differenced[t] / this.scale;
    for (const [j, column] of regressors.entries()) memory.set(column, series + (j + 1) * indexOf(kernel.trackBytes));
    memory.set(polynomial, indexOf(kernel.differencing));
    if (missing.length === 0) return;
    const flags = new Uint8Array(kernel.memory.buffer, kernel.missing.value as number);
    for (const position of missing) flags[position] = 1;
  }

  coefficientCount({ p, q, P, Q, constant }: Orders): number {
    return p + q + P + Q + Number(constant) + this.regressorCount;
  }

  /** The number of residuals that the conditional sum of squares adds up. */
  cssTerms({ p, P }: Orders): number {
    return this.length - p - P * this.differences.season;
  }

  /** The small-sample penalty of AICc; the variance counts as a parameter. */
  penalty(orders: Orders, points: number): number {
    const k = this.coefficientCount(orders) + 1;
    return points > k + 1 ? 2 * k + (2 * k * (k + 1)) / (points - k - 1) : Number.POSITIVE_INFINITY;
  }

  /** Fits from the coefficients that `orders` shares with `start`, and zeros. */
  fit(
    orders: Orders,
    estimator: Estimator,
    start: ArimaCandidate | undefined,
    { tolerance, rival }: ArimaStoppingRule,
  ): ArimaCandidate {
    const { kernel } = this;
    const { p, q, P, Q, constant } = orders;
    kernel.setOrders(p, q, P, Q, constant);
    this.loadStart(orders, start);
    if (start) kernel.pullRootsOut();
    const points = estimator === "ml" ? this.observed : this.length;
    const penalty = this.penalty(orders, points);
    const toBeat = rival === undefined ? Number.POSITIVE_INFINITY : (rival - penalty) / points;
    const radius = rival === undefined ? 0 : ROOT_MARGIN;
    const found = (estimator === "ml" ? kernel.fitLikelihood : kernel.fitCss)(tolerance / points, toBeat, radius);
    const memory = doubles();
    const parameters: number[] = [];
    let check = found;
    for (let j = 0, count = this.coefficientCount(orders); j < count; j++) {
      parameters.push(memory[this.parametersAt + j]);
      check += parameters[j];
    }
    const value = Number.isFinite(check) ? found : Number.POSITIVE_INFINITY;
    const admissible =
      Number.isFinite(value) && Boolean(kernel.isStationary(ROOT_MARGIN) && kernel.isInvertible(ROOT_MARGIN));
    return { p, q, P, Q, constant, parameters, estimator, value, score: points * value + penalty, admissible };
  }

  /** Runs a fitted model over the series once, leaving its residuals and state in the kernel. */
  evaluate(candidate: ArimaCandidate, estimator: Estimator): number {
    const { p, q, P, Q, constant } = candidate;
    this.kernel.setOrders(p, q, P, Q, constant);
    this.loadStart(candidate, candidate);
    return (estimator === "ml" ? this.kernel.fitLikelihood : this.kernel.fitCss)(Number.POSITIVE_INFINITY, 0, 0);
  }

  private loadStart(orders: Orders, start: ArimaCandidate | undefined): void {
    const memory = doubles();
    let to = this.parametersAt;
    let from = 0;
    const copy = (wanted: number, available: number): void => {
      for (let j = 0; j < wanted; j++) memory[to++] = start && j < available ? start.parameters[from + j] : 0;
      from += available;
    };
    copy(orders.p, start?.p ?? 0);
    copy(orders.q, start?.q ?? 0);
    copy(orders.P, start?.P ?? 0);
    copy(orders.Q, start?.Q ?? 0);
    copy(Number(orders.constant), Number(start?.constant ?? false));
    copy(this.regressorCount, this.regressorCount);
  }
}

/** The mean absolute deviation, which cannot overflow; the level itself, or 1, if there is next to none. */
function scaleOf(values: Float64Array, centre: number): number {
  let sum = 0;
  for (let t = 0; t < values.length; t++) sum += Math.abs(values[t] - centre);
  return Math.max(sum / values.length, 1e-13 * Math.abs(centre)) || 1;
}
