/**
 * The typed face of the ARIMA kernel. Loading a series gives an ArimaFitter, which alone can fit; a fit gives an
 * ArimaCandidate, which alone can test roots or filter. A candidate reloads its own parameters, so calls may come in
 * any order. Once the kernel is given another series, the fitter and its candidates throw.
 */
import { meanOf } from "../../numeric/summaries.js";
import { type Differences, differencingPolynomial } from "./differencing.js";
import { type ArimaKernel, indexOf, KernelLease } from "./kernel.js";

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
  /** Whether every MA root lies beyond `radius`. */
  isInvertible(radius: number): boolean;
  isSeasonallyInvertible(radius: number): boolean;
  evaluate(estimator: Estimator): ArimaObjective;
  /** The Kalman filter over the series; undefined if the model is not stationary. */
  filter(): KalmanOutput | undefined;
  /** The conditional residuals at each undifferenced point, in the series' units; 0 where there is none. */
  residuals(): Float64Array;
}

/** At unit scale. */
export interface ArimaObjective {
  readonly value: number;
  /** The sum of squared residuals; for "ml", each over its relative variance. */
  readonly squares: number;
}

export interface KalmanOutput {
  /** The innovation at each undifferenced point; 0 where there is none. Like `state`, in the series' units. */
  readonly errors: Float64Array;
  readonly state: readonly number[];
  /** Of the final state, over the innovation variance, for i ≤ j. */
  covariance(i: number, j: number): number;
}

export interface ArimaStoppingRule {
  /** Stop when AIC can fall by no more than this. */
  readonly tolerance: number;
  /** In a search, the score to beat: a candidate that cannot, or that has left the admissible region, is cut short. */
  readonly rival?: number;
}

export const ROOT_MARGIN = 1.01;

/** A differenced series, loaded into the kernel at unit scale. */
export class ArimaFitter {
  readonly length: number;
  readonly scale: number;
  readonly centre: number;
  readonly regressorCount: number;
  /** The number of terms in the exact likelihood. */
  readonly observed: number;
  /** The points lost to differencing. */
  private readonly lost: number;
  private readonly lease = new KernelLease();
  private readonly parametersAt = indexOf(this.lease.kernel.parameters);
  /** The pass whose residuals or filter state the kernel now holds. */
  private lastPass?: ArimaObjective & { readonly candidate: ArimaCandidate; readonly estimator: Estimator };

  constructor(
    differenced: Float64Array,
    regressors: readonly Float64Array[],
    readonly differences: Differences,
    missing: readonly number[],
    largest: Orders,
  ) {
    const { kernel } = this.lease;
    const { season } = differences;
    const polynomial = differencingPolynomial(differences);
    this.length = differenced.length;
    this.lost = polynomial.length - 1;
    this.observed = this.length - missing.length;
    this.regressorCount = regressors.length;
    this.centre = meanOf(differenced);
    this.scale = scaleOf(differenced, this.centre);
    const reach = Math.max(largest.p + largest.P * season, largest.q + largest.Q * season);
    kernel.prepare(this.length, season, reach, regressors.length, this.lost, missing.length, this.centre / this.scale);
    const memory = this.lease.doubles;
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
    const { p, q, P, Q, constant } = orders;
    const kernel = this.load(orders, start);
    if (start) kernel.pullRootsOut();
    const points = estimator === "ml" ? this.observed : this.length;
    const penalty = this.penalty(orders, points);
    const toBeat = rival === undefined ? Number.POSITIVE_INFINITY : (rival - penalty) / points;
    const radius = rival === undefined ? 0 : ROOT_MARGIN;
    const found = (estimator === "ml" ? kernel.fitLikelihood : kernel.fitCss)(tolerance / points, toBeat, radius);
    const memory = this.lease.doubles;
    const parameters: number[] = [];
    let check = found;
    for (let j = 0, count = this.coefficientCount(orders); j < count; j++) {
      parameters.push(memory[this.parametersAt + j]);
      check += parameters[j];
    }
    const value = Number.isFinite(check) ? found : Number.POSITIVE_INFINITY;
    const admissible =
      Number.isFinite(value) && Boolean(kernel.isStationary(ROOT_MARGIN) && kernel.isInvertible(ROOT_MARGIN));
    const candidate: ArimaCandidate = {
      p,
      q,
      P,
      Q,
      constant,
      parameters,
      estimator,
      value,
      score: points * value + penalty,
      admissible,
      isInvertible: (radius) => Boolean(this.load(candidate, candidate).isInvertible(radius)),
      isSeasonallyInvertible: (radius) => Boolean(this.load(candidate, candidate).isSeasonallyInvertible(radius)),
      evaluate: (estimator) => this.pass(candidate, estimator),
      filter: () => this.filter(candidate),
      residuals: () => this.residuals(candidate),
    };
    return candidate;
  }

  /** Runs a fitted model over the series, unless the kernel still holds that very pass. */
  private pass(candidate: ArimaCandidate, estimator: Estimator): ArimaObjective {
    const { kernel } = this.lease;
    if (this.lastPass?.candidate === candidate && this.lastPass.estimator === estimator) return this.lastPass;
    this.load(candidate, candidate);
    const value = (estimator === "ml" ? kernel.fitLikelihood : kernel.fitCss)(Number.POSITIVE_INFINITY, 0, 0);
    const isFiltered = estimator === "ml" && value !== Number.POSITIVE_INFINITY;
    const squares = isFiltered ? kernel.weightedSquares() : Math.exp(value) * this.cssTerms(candidate);
    this.lastPass = { candidate, estimator, value, squares };
    return this.lastPass;
  }

  /** The kernel keeps two lanes; the first is this model's. */
  private filter(candidate: ArimaCandidate): KalmanOutput | undefined {
    if (this.pass(candidate, "ml").value === Number.POSITIVE_INFINITY) return undefined;
    const { kernel, doubles } = this.lease;
    const { length, lost, scale } = this;
    const dimension = kernel.dimension.value as number;
    const [innovationsAt, stateAt, covarianceAt] = [kernel.innovations, kernel.state, kernel.covariance].map(indexOf);
    const errors = new Float64Array(lost + length);
    for (let t = 0; t < length; t++) errors[lost + t] = scale * doubles[innovationsAt + 2 * t];
    const state: number[] = [];
    for (let i = 0; i < dimension; i++) state.push(scale * doubles[stateAt + 2 * i]);
    // Read in place, since the matrix can be large and few entries are wanted.
    const covariance = (i: number, j: number): number => {
      this.pass(candidate, "ml");
      return this.lease.doubles[covarianceAt + 2 * (i * (dimension + 1) + j)];
    };
    return { errors, state, covariance };
  }

  private residuals(candidate: ArimaCandidate): Float64Array {
    this.pass(candidate, "css");
    const { kernel, doubles } = this.lease;
    const terms = this.cssTerms(candidate);
    const first = indexOf(kernel.residuals);
    const errors = new Float64Array(this.lost + this.length);
    for (let t = 0; t < terms; t++) errors[errors.length - terms + t] = doubles[first + t] * this.scale;
    return errors;
  }

  /** Sets the orders, with the coefficients that they share with `start`, and zeros. */
  private load(orders: Orders, start: ArimaCandidate | undefined): ArimaKernel {
    const { kernel } = this.lease;
    this.lastPass = undefined;
    kernel.setOrders(orders.p, orders.q, orders.P, orders.Q, orders.constant);
    const memory = this.lease.doubles;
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
    return kernel;
  }
}

/** The mean absolute deviation, which cannot overflow; the level itself, or 1, if there is next to none. */
function scaleOf(values: Float64Array, centre: number): number {
  let sum = 0;
  for (let t = 0; t < values.length; t++) sum += Math.abs(values[t] - centre);
  return Math.max(sum / values.length, 1e-13 * Math.abs(centre)) || 1;
}
