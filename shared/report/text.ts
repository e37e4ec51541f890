/** Words and numbers for people. Nothing here depends on a locale, so the same run gives the same page anywhere. */

/** 1234567 gives "1,234,567". toLocaleString would load ICU's data, which costs a short run a tenth of its time. */
export function formatCount(count: number): string {
  return withCommas(String(count));
}

export function withCommas(number: string): string {
  return number.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

/** To `digits` significant digits, but never fewer than the whole part has. */
export function formatFigure(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-5)) return value.toExponential(digits - 1);
  return formatCount(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** "bottomSeries" gives "bottom series". */
export function wordsOf(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!…]$/.test(text) || text === "" ? "" : ".");
}
