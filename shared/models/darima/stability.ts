/** An average of stable autoregressions can be explosive. This finds out, and repairs it. */

import type { Notice } from "../../base/notices.js";
import { power } from "../../numeric/power.js";
import { growsLessThan } from "./autoregression.js";
import { aroundTrend, averageForms, type LinearForm } from "./linear-form.js";

/**
 * Differencing puts roots on the unit circle, so a little growth must be allowed, and more for a repeated root, which
 * rounding and truncation scatter further. Indexed by the number of differences that every subseries takes.
 */
const ALLOWED_GROWTH = [2e-5, 2e-5, 1e-4, 3e-3];

export interface Stabilised {
  readonly form: LinearForm;
  /** The share of the weight that was moved to the anchor. */
  readonly shift: number;
  readonly warnings: Notice[];
}

/** Moves an explosive model toward `anchor`, a single subseries' model; failing that, damps the anchor around `level`. */
export function stabilise(combined: LinearForm, anchor: LinearForm, differences: number, level: number): Stabilised {
  const growth = ALLOWED_GROWTH[Math.min(differences, ALLOWED_GROWTH.length - 1)];
  const repaired = (form: LinearForm, shift: number, how: string): Stabilised => ({
    form,
    shift,
    warnings: [{ code: "explosive-repaired", message: `the combined model was explosive, so ${how}` }],
  });
  if (growsLessThan(combined.ar, growth)) return { form: combined, shift: 0, warnings: [] };
  for (const shift of [0.25, 0.5, 0.75, 1]) {
    const form = averageForms([1 - shift, shift], (index) => (index === 0 ? combined : anchor));
    if (growsLessThan(form.ar, growth))
      return repaired(form, shift, `${100 * shift}% of the weight went to the newest subseries`);
  }
  // Scaling lag i by ρ^i moves every root outward by 1 / ρ. At ρ = 0 nothing is left to explode.
  for (let loss = 1e-4; ; loss = Math.min(1, 2 * loss)) {
    const ar = combined.ar.map((weight, i) => (loss === 1 ? 0 : weight * power(1 - loss, i + 1)));
    if (loss === 1 || growsLessThan(ar, 0))
      return repaired(aroundTrend(ar, level, 0), 0, "it was damped toward the recent level");
  }
}
