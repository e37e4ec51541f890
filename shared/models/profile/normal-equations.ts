/** Weighted least squares of several targets on shared terms, built a row at a time, with forgetting. */
export class NormalEquations {
  /** X'WX, lower triangle. */
  private readonly gram: Float64Array;
  /** X'WY, a line of targets for each term. */
  private readonly moments: Float64Array;
  private readonly factor: Float64Array;
  /** Rows wait here, their terms and then their targets, since four are added in little more time than one. */
  private readonly waiting: Float64Array;
  private readonly weights = [0, 0, 0, 0];
  private held = 0;

  constructor(
    private readonly width: number,
    private readonly targets: number,
  ) {
    this.gram = new Float64Array(width * width);
    this.factor = new Float64Array(width * width);
    this.moments = new Float64Array(width * targets);
    this.waiting = new Float64Array(4 * (width + targets));
  }

  add(terms: Float64Array, values: Float64Array, weight: number): void {
    const { waiting, width, targets, held } = this;
    for (let i = 0; i < width; i++) waiting[4 * i + held] = terms[i];
    for (let k = 0; k < targets; k++) waiting[4 * (width + k) + held] = values[k];
    this.weights[held] = weight;
    if (weight !== 0 && ++this.held === 4) this.flush();
  }

  private flush(): void {
    const { gram, moments, waiting, width, targets, weights, held } = this;
    if (held === 0) return;
    for (let lane = held; lane < 4; lane++) for (let at = lane; at < waiting.length; at += 4) waiting[at] = 0;
    for (let i = 0; i < width; i++) {
      const a = weights[0] * waiting[4 * i];
      const b = weights[1] * waiting[4 * i + 1];
      const c = weights[2] * waiting[4 * i + 2];
      const d = weights[3] * waiting[4 * i + 3];
      if (a === 0 && b === 0 && c === 0 && d === 0) continue;
      for (let from = 0, at = i * width; from <= 4 * i; from += 4, at++)
        gram[at] += a * waiting[from] + b * waiting[from + 1] + c * waiting[from + 2] + d * waiting[from + 3];
      for (let from = 4 * width, at = i * targets; from < waiting.length; from += 4, at++)
        moments[at] += a * waiting[from] + b * waiting[from + 1] + c * waiting[from + 2] + d * waiting[from + 3];
    }
    this.held = 0;
  }

  /** Adds many rows at once, from the sums of products of their columns: the terms, and then the targets. */
  addProducts(product: (term: number, column: number) => number): void {
    const { gram, moments, width, targets } = this;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j <= i; j++) gram[i * width + j] += product(i, j);
      for (let k = 0; k < targets; k++) moments[i * targets + k] += product(i, width + k);
    }
  }

  /** Multiplies the weight of every row so far. */
  discount(share: number): void {
    this.flush();
    const { gram, moments } = this;
    for (let at = 0; at < gram.length; at++) gram[at] *= share;
    for (let at = 0; at < moments.length; at++) moments[at] *= share;
  }

  /** Coefficients, a line of targets for each term. `ridge` joins the diagonal; a redundant term gets zeros. */
  solve(ridge: number): Float64Array {
    this.flush();
    this.factorise(ridge);
    const { factor, width } = this;
    const solution = this.moments.slice();
    for (let i = 0; i < width; i++) {
      for (let j = 0; j < i; j++) this.subtractLine(solution, i, j, factor[i * width + j]);
      this.scaleLine(solution, i);
    }
    for (let i = width - 1; i >= 0; i--) {
      for (let j = i + 1; j < width; j++) this.subtractLine(solution, i, j, factor[j * width + i]);
      this.scaleLine(solution, i);
    }
    return solution;
  }

  /** Cholesky's method, keeping the reciprocal of each pivot on the diagonal. */
  private factorise(ridge: number): void {
    const { gram, factor, width } = this;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j <= i; j++) {
        let sum = gram[i * width + j];
        for (let k = 0; k < j; k++) sum -= factor[i * width + k] * factor[j * width + k];
        if (j < i) factor[i * width + j] = sum * factor[j * width + j];
        else factor[i * width + i] = sum + ridge > 1e-10 * gram[i * width + i] ? 1 / Math.sqrt(sum + ridge) : 0;
      }
    }
  }

  private subtractLine(lines: Float64Array, from: number, line: number, times: number): void {
    const { targets } = this;
    for (let k = 0; k < targets; k++) lines[from * targets + k] -= times * lines[line * targets + k];
  }

  private scaleLine(lines: Float64Array, line: number): void {
    const { targets } = this;
    for (let k = 0; k < targets; k++) lines[line * targets + k] *= this.factor[line * this.width + line];
  }
}
