import { ENVIRONMENTS } from "../../infra/environments.js";
import { resolveProps } from "../../infra/props.js";

/** Dollars, at US East list prices. */
export const PRICES = {
  gigabyteSecond: 0.0000166667,
  call: 0.2e-6,
  transition: 0.025e-3,
  read: 0.0004e-3,
  write: 0.005e-3,
  gigabyteMonth: 0.023,
};

/** For time in the tasks' function alone: no waiting, requests or transitions. */
export function lambdaDollars(seconds: number): number {
  return ((seconds * resolveProps(ENVIRONMENTS.prod).taskMemory) / 1024) * PRICES.gigabyteSecond;
}
