/** Covariates and static columns that hold text. */
import { codeOfText } from "../../base/categories.js";
import { isMissing, isNumber, parseNumber } from "../cells/number.js";
import type { CellBlock } from "../table.js";
import type { ColumnProfile } from "./profile.js";
import type { NumberStyle } from "./values.js";

/** A column of more different numbers than this is a measurement, and a word in it is a mistake. */
const MOST_CODES = 4;
/** Among numbers this means a missing one, but it is a fair name for a kind of promotion. */
const NONE = /^\s*(none|nil)\s*$/i;

/** Whether words may stand in a column: it is mostly words, or its numbers are a few codes, as in 0, a, b. */
export function mayHoldText({ block, kinds }: ColumnProfile, column: number): boolean {
  if (kinds[column] !== "number") return true;
  const numbers = block.labels(column).names.filter(isNumber);
  return numbers.length <= MOST_CODES && numbers.every((text) => /^\d(\.0)?$/.test(text));
}

/** Numbers stay numbers, and each other text gets its code. */
export function readCodes(block: CellBlock, column: number, { mark, missing }: NumberStyle): Float64Array {
  const { names, codes } = block.labels(column);
  const values = names.map((text) =>
    missing.names(text) || (isMissing(text) && !NONE.test(text))
      ? Number.NaN
      : (parseNumber(text, mark ?? "point") ?? codeOfText(text)),
  );
  const cells = new Float64Array(codes.length);
  for (let row = 0; row < cells.length; row++) cells[row] = values[codes[row]];
  return cells;
}
