/** Products of moments outside this range could underflow or overflow. */
export const [SMALLEST_MOMENT, LARGEST_MOMENT] = [1e-120, 1e120];

/** Running totals of values less their mean. A gap counts as the mean: no match holds it, so any value would do. */
export class RunningSums {
  readonly centred: Float64Array;
  readonly squares: Float64Array;
  /** What each point of a window can add to the error of its sum of squares. */
  readonly errorPerPoint: number;
  private readonly sums: Float64Array;

  constructor(values: Float64Array) {
    const mean = meanOfPresent(values);
    this.centred = new Float64Array(values.length);
    this.sums = new Float64Array(values.length + 1);
    this.squares = new Float64Array(values.length + 1);
    let peak = 0;
    for (let index = 0; index < values.length; index++) {
      const value = Number.isNaN(values[index]) ? 0 : values[index] - mean;
      this.centred[index] = value;
      this.sums[index + 1] = this.sums[index] + value;
      this.squares[index + 1] = this.squares[index] + value * value;
      peak = Math.max(peak, value * value);
    }
    this.errorPerPoint = 4 * Number.EPSILON * (values.length + 4) * peak;
  }

  sum(start: number, length: number): number {
    return this.sums[start + length] - this.sums[start];
  }

  /** The sum of squares about the window's own mean. */
  centredSquares(start: number, length: number): number {
    const sum = this.sum(start, length);
    return this.squares[start + length] - this.squares[start] - (sum * sum) / length;
  }
}

function meanOfPresent(values: Float64Array): number {
  let total = 0;
  let present = 0;
  for (let index = 0; index < values.length; index++) {
    if (Number.isNaN(values[index])) continue;
    total += values[index];
    present++;
  }
  return total / Math.max(present, 1);
}
