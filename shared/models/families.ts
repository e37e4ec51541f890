/** The families that Longcast ships. Code outside models/ reaches the registry through this file, which fills it. */

import { arimaFamily } from "./arima/family.js";
import { autoFamily } from "./auto/family.js";
import { naiveFamily, seasonalNaiveFamily } from "./baselines/family.js";
import { boostedFamily } from "./boosted/family.js";
import { crostonFamily } from "./croston/family.js";
import { darimaFamily } from "./darima/family.js";
import { etsFamily, holtWintersFamily } from "./ets/family.js";
import { allFamilies, registerFamily } from "./registry.js";
import { thetaFamily } from "./theta/family.js";

const SHIPPED = [
  autoFamily,
  boostedFamily,
  darimaFamily,
  arimaFamily,
  etsFamily,
  holtWintersFamily,
  thetaFamily,
  crostonFamily,
  seasonalNaiveFamily,
  naiveFamily,
];
for (const family of SHIPPED) registerFamily(family);

export type ModelName = (typeof SHIPPED)[number]["name"];

export function modelNames(): ModelName[] {
  return allFamilies().map(({ name }) => name as ModelName);
}

export { allFamilies, familyNamed, predictorOf, registerFamily } from "./registry.js";
