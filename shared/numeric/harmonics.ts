/** The weights of one harmonic's cosine and sine. */
export interface Harmonic {
  readonly cosine: number;
  readonly sine: number;
}

/** The discrete Fourier transform of a cycle of any whole period, a harmonic at a time. Each costs one pass. */
export class HarmonicBasis {
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;

  constructor(private readonly period: number) {
    const angles = new Float64Array(period).map((_, phase) => (2 * Math.PI * phase) / period);
    this.cosines = angles.map(Math.cos);
    this.sines = angles.map(Math.sin);
  }

  /** 2, for harmonic k and its mirror image; but 1 at half the period, where they coincide and the sine vanishes. */
  multiplicity(k: number): number {
    return 2 * k === this.period ? 1 : 2;
  }

  /**
   * Σ times · values[t] · cos(2πk (from + t) / period) / over, and likewise for the sine, for k below the period.
   * `times` and `over` apply to each term, so they round differently from each other and from scaling the sums.
   */
  project(values: Float64Array, k: number, { from = 0, times = 1, over = 1 } = {}): Harmonic {
    const { cosines, sines, period } = this;
    let cosine = 0;
    let sine = 0;
    for (let t = 0, angle = (k * from) % period; t < values.length; t++, angle += k) {
      if (angle >= period) angle -= period;
      const value = times * values[t];
      // Dividing by 1 would be the slowest step of the loop.
      cosine += over === 1 ? value * cosines[angle] : (value * cosines[angle]) / over;
      sine += over === 1 ? value * sines[angle] : (value * sines[angle]) / over;
    }
    return { cosine, sine };
  }

  /** Adds `times` harmonic k to `target`, whose first point is at position `from`. */
  add(target: Float64Array, k: number, { cosine, sine }: Harmonic, { from = 0, times = 1 } = {}): void {
    const { cosines, sines, period } = this;
    for (let t = 0, angle = (k * from) % period; t < target.length; t++, angle += k) {
      if (angle >= period) angle -= period;
      target[t] += times * (cosine * cosines[angle] + sine * sines[angle]);
    }
  }
}

export function powerOf({ cosine, sine }: Harmonic): number {
  return cosine ** 2 + sine ** 2;
}
