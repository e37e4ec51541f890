/** Text that a spreadsheet would run, or such text behind apostrophes (so that guarding can be undone exactly). */
const FORMULA = /^'*[=+\-@\t\r]/;
const PLAIN_NUMBER = /^'*[+-]\d+(\.\d+)?$/;
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

export interface ForecastColumns {
  readonly mean: ArrayLike<number>;
  /** One array for each level. */
  readonly lower: readonly ArrayLike<number>[];
  readonly upper: readonly ArrayLike<number>[];
}

const isFormula = (text: string): boolean => FORMULA.test(text) && !PLAIN_NUMBER.test(text);

/** Text as one CSV field. Text that starts like a formula gets an apostrophe in front, which the reader takes off. */
export function csvField(text: string): string {
  const guarded = isFormula(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** Undoes the apostrophe of csvField. */
export function unguardFormula(text: string): string {
  return text.startsWith("'") && isFormula(text) ? text.slice(1) : text;
}

/** The shortest text that reads back as the same number. What is not finite becomes an empty cell. */
export function formatNumber(value: number): string {
  return Number.isFinite(value) ? String(value) : "";
}

/** The names of a forecast table's columns of numbers. */
export function forecastColumnNames(levels: readonly number[]): string[] {
  return ["forecast", ...levels.flatMap((level) => [`forecast-lo-${level}`, `forecast-hi-${level}`])];
}

/** Ends with a newline. */
export function forecastHeader(levels: readonly number[]): string {
  return `unique_id,ds,${forecastColumnNames(levels).join(",")}\n`;
}

/** A line for each label, each ending with a newline. */
export function forecastRows(id: string, labels: readonly string[], { mean, lower, upper }: ForecastColumns): string {
  const field = csvField(id);
  let text = "";
  for (let row = 0; row < labels.length; row++) {
    text += `${field},${labels[row]},${formatNumber(mean[row])}`;
    for (let level = 0; level < lower.length; level++) {
      text += `,${formatNumber(lower[level][row])},${formatNumber(upper[level][row])}`;
    }
    text += "\n";
  }
  return text;
}
