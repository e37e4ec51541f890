/** Numbers as people and spreadsheets write them. Plain ones take the shorter way of numeric/kernels/csv. */
import type { DecimalMark } from "../options.js";

const MISSING = new Set([
  "",
  "na",
  "n/a",
  "n.a.",
  "#n/a",
  "#na",
  "<na>",
  "nan",
  "-nan",
  "nat",
  "null",
  "none",
  "nil",
  "\\n",
  "-",
  "--",
  "–",
  "—",
  "?",
  ".",
  "..",
  "...",
  "…",
  ":",
]);
const LONGEST_NUMBER = 400;

const shape = (decimal: string, group: string): RegExp =>
  new RegExp(
    `^(?:(?:\\d+|[1-9]\\d{0,2}(?:[${group} ']\\d{2,3})*[${group} ']\\d{3})(?:[${decimal}]\\d*)?|[${decimal}]\\d+)(?:[eE][+-]?\\d+)?$`,
  );
const SHAPES = { point: shape(".", ","), comma: shape(",", ".") };

/** A statistical office's mark after a value: `86 b` (a break), `86 (p)` (provisional), `86*`, `: c` (confidential). */
const FLAGGED = /^([^a-z]*[\d:.])(?: [bcdefnprsuz]{1,3}| ?\([a-z]{1,3}\)| ?\[[a-z]{1,3}\]| ?\*{1,3})$/i;

/** The number, or sign of a missing one, in a cell that has a flag. A capital after a space may mean billions. */
export function withoutFlag(text: string): string | undefined {
  const bare = text.length <= 40 && !/ [A-Z]+$/.test(text) ? FLAGGED.exec(text)?.[1] : undefined;
  return bare !== undefined && (isMissing(bare) || isNumber(bare)) ? bare : undefined;
}

export function isMissing(text: string): boolean {
  return text.length <= 12 && MISSING.has(text.trim().toLowerCase());
}

/** Undefined if the text is no finite number under this decimal mark. Currency and percent signs are dropped. */
export function parseNumber(text: string, mark: DecimalMark): number | undefined {
  if (text.length > LONGEST_NUMBER) return undefined;
  const { sign, digits } = splitSign(text);
  if (!SHAPES[mark].test(digits)) return undefined;
  const plain = mark === "point" ? digits.replace(/[, ']/g, "") : digits.replace(/[. ']/g, "").replace(",", ".");
  const value = sign * Number(plain);
  return Number.isFinite(value) ? value : undefined;
}

export function isNumber(text: string): boolean {
  return /^-?\d{1,300}(\.\d+)?$/.test(text) || (parseNumber(text, "point") ?? parseNumber(text, "comma")) !== undefined;
}

/** The decimal mark that a cell proves, "either" for one such as 1,234, and undefined if it says nothing. */
export function markShownBy(text: string): DecimalMark | "either" | undefined {
  const [point, comma] = [parseNumber(text, "point"), parseNumber(text, "comma")];
  if (point === comma) return undefined;
  if (point === undefined) return "comma";
  return comma === undefined ? "point" : "either";
}

function splitSign(text: string): { sign: number; digits: string } {
  const ascii = /^[ -~]*$/.test(text) ? text : text.normalize("NFKC").replace(/[−–]/g, "-").replace("’", "'");
  const bare = ascii.trim().replace(/^([(+-]?) ?[$€£¥₹] ?| ?[$€£¥₹%](?=\)?$)/, "$1");
  if (bare.startsWith("(") && bare.endsWith(")")) return { sign: -1, digits: bare.slice(1, -1) };
  if (bare.startsWith("-")) return { sign: -1, digits: bare.slice(1) };
  if (bare.endsWith("-")) return { sign: -1, digits: bare.slice(0, -1) };
  return { sign: 1, digits: bare.startsWith("+") ? bare.slice(1) : bare };
}
