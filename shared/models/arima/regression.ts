import { InputError } from "../../base/errors.js";
import type { Notice } from "../../base/notices.js";
import { listed } from "../../base/wording.js";
import { meanOf } from "../../numeric/summaries.js";
import type { Covariate } from "../model.js";

/** A column counts as dependent when less than this share of its length is new. */
const DEPENDENT = 1e-9;

/**
 * Least squares by Gram-Schmidt. The optimiser then works on the orthonormal `basis`, starting from zero, whatever the
 * covariates' units.
 */
export class Regression {
  /** Columns of mean square 1, one for each covariate kept. */
  readonly basis: Float64Array[] = [];
  readonly kept: Covariate[] = [];
  /** The names of constant and collinear covariates. */
  readonly dropped: string[] = [];
  readonly residuals: Float64Array;
  /** Each kept covariate in terms of the basis: the columns of an upper triangle. */
  private readonly triangle: number[][] = [];
  private readonly means: number[] = [];
  private readonly projections: number[];

  /** With `centred`, the covariates' means are left to a constant term. */
  constructor(values: Float64Array, covariates: readonly Covariate[], centred: boolean) {
    for (const covariate of covariates) this.include(covariate, centred);
    this.residuals = this.basis.length > 0 ? values.slice() : values;
    this.projections = this.project(this.residuals);
  }

  /** Whether the covariates already amount to a constant. */
  spansConstant(): boolean {
    if (this.basis.length === 0) return false;
    const ones = new Float64Array(this.residuals.length).fill(1);
    this.project(ones);
    return meanProduct(ones, ones) < 1e-12;
  }

  /** The covariates' weights, given further weights on the basis, and what centring moved into the constant. */
  solve(corrections: readonly number[]): { weights: number[]; offset: number } {
    const weights = this.projections.map((projection, j) => projection + corrections[j]);
    let offset = 0;
    for (let j = weights.length - 1; j >= 0; j--) {
      weights[j] /= this.triangle[j][j];
      for (let i = 0; i < j; i++) weights[i] -= this.triangle[j][i] * weights[j];
      offset += weights[j] * this.means[j];
    }
    return { weights, offset };
  }

  private include(covariate: Covariate, centred: boolean): void {
    const level = centred ? meanOf(covariate.values) : 0;
    const column = covariate.values.map((value) => value - level);
    const before = Math.sqrt(meanProduct(column, column));
    const coordinates = this.project(column);
    const size = Math.sqrt(meanProduct(column, column));
    if (!(size > DEPENDENT * before + 1e-13 * Math.abs(level))) {
      this.dropped.push(covariate.name);
      return;
    }
    this.basis.push(column.map((value) => value / size));
    this.kept.push(covariate);
    this.triangle.push([...coordinates, size]);
    this.means.push(level);
  }

  /** Removes from `column` its part in the basis, and returns the coordinates of that part. */
  private project(column: Float64Array): number[] {
    return this.basis.map((unit) => {
      const coordinate = meanProduct(column, unit);
      for (let t = 0; t < column.length; t++) column[t] -= coordinate * unit[t];
      return coordinate;
    });
  }
}

function meanProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let t = 0; t < a.length; t++) sum += a[t] * b[t];
  return sum / a.length;
}

/** One notice for them all, since a run shows one message for each cause. */
export function droppedCovariates(names: readonly string[]): Notice[] {
  const which = listed(names, names.length);
  const message =
    names.length > 1
      ? `the covariates ${which} are constant, or follow from the others, and were dropped`
      : `the covariate ${which} is constant, or follows from the others, and was dropped`;
  return names.length > 0 ? [{ code: "covariate-dropped", message }] : [];
}

/** A model's regression on covariates, as stored. */
export interface CovariateWeight {
  readonly name: string;
  readonly weight: number;
}

/** Adds sign · Σ weight · covariate to `target`. */
export function addCovariates(
  target: Float64Array,
  sign: 1 | -1,
  weights: readonly CovariateWeight[] = [],
  covariates: readonly Covariate[] = [],
): void {
  for (const { name, weight } of weights) {
    const values = covariates.find((covariate) => covariate.name === name)?.values;
    if (!values || values.length < target.length) {
      throw new InputError(`the model needs ${target.length} values of the covariate "${name}"`, { field: "future" });
    }
    for (let t = 0; t < target.length; t++) target[t] += sign * weight * values[t];
  }
}
