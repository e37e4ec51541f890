/** Text that a spreadsheet would run, or such text behind apostrophes (so that guarding can be undone exactly). */
const FORMULA = /^'*[=+\-@\t\r]/;
const PLAIN_NUMBER = /^'*[+-]\d+(\.\d+)?$/;
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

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

/** The same for several cells of a line. This is quicker, since `String` keeps each text in a cache that outlives it. */
export function formatNumbers(values: readonly number[]): string {
  const text = JSON.stringify(values).slice(1, -1);
  return text.includes("n") ? text.replaceAll("null", "") : text;
}
