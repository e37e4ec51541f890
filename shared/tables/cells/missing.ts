import { isMissing, parseNumber } from "./number.js";

/** The cells that mean "no reading": the usual ones, and those of --missing. */
export class MissingCodes {
  private readonly texts: ReadonlySet<string>;
  private readonly numbers: readonly number[];

  constructor(codes: readonly (string | number)[] = []) {
    const numbers = codes.flatMap((code) => (typeof code === "number" ? code : (parseNumber(code, "point") ?? [])));
    // A file may hold -999.9 in 32 bits.
    this.numbers = [...new Set([...numbers, ...numbers.map(Math.fround)])];
    this.texts = new Set(codes.map((code) => String(code).trim().toLowerCase()));
  }

  has(text: string): boolean {
    return isMissing(text) || this.names(text);
  }

  /** Only the user's own codes. */
  names(text: string): boolean {
    return (
      this.texts.size > 0 &&
      (this.texts.has(text.toLowerCase()) || (text !== "" && this.numbers.includes(Number(text))))
    );
  }

  /** In place. */
  erase(values: Float64Array): Float64Array {
    for (const code of this.numbers) {
      for (let at = values.indexOf(code); at >= 0; at = values.indexOf(code, at + 1)) values[at] = Number.NaN;
    }
    return values;
  }
}
