/**
 * Text in a column of covariates. It travels among the numbers as a hash, in a range far above any measurement, so that
 * every task, file and later run gives one text the same code without sharing a dictionary.
 */
import { hashOf } from "./hash.js";

const FIRST_CODE = 2 ** 1000;

/** An empty cell in a row that is present. NaN stands for a row that is not. */
export const BLANK = FIRST_CODE;

const TRUTHS = new Map([
  ["true", 1],
  ["yes", 1],
  ["false", 0],
  ["no", 0],
]);

/** True and false become 1 and 0. Case and surrounding spaces do not count. */
export function codeOfText(text: string): number {
  const plain = text.trim().toLowerCase();
  if (plain === "") return BLANK;
  return TRUTHS.get(plain) ?? FIRST_CODE * (1 + (hashOf(plain) * 2 ** 19 + (hashOf(plain, 1) >>> 13) + 1) / 2 ** 52);
}

export function isCategory(value: number): boolean {
  return value > BLANK;
}

export function isQuantity(value: number): boolean {
  return value < BLANK;
}

export function isHole(value: number): boolean {
  return Number.isNaN(value) || value === BLANK;
}
