/**
 * Stands for these functions of Math in longcast/core. Engines round them differently, and a search can turn a last bit
 * into another model. All but the sine and cosine give Node's own bits.
 */
import cos from "@stdlib/math-base-special-cos";
import exp from "@stdlib/math-base-special-exp";
import expm1 from "@stdlib/math-base-special-expm1";
import ln from "@stdlib/math-base-special-ln";
import log1p from "@stdlib/math-base-special-log1p";
import sin from "@stdlib/math-base-special-sin";

// esbuild injects only a module's own bindings, not what it imports from CommonJS.
const [COS, EXP, EXPM1, LOG, LOG1P, SIN] = [cos, exp, expm1, ln, log1p, sin];

export {
  COS as "Math.cos",
  EXP as "Math.exp",
  EXPM1 as "Math.expm1",
  LOG as "Math.log",
  LOG1P as "Math.log1p",
  SIN as "Math.sin",
};
