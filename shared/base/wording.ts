const LONGEST_QUOTE = 60;

/** A user's text for a message: in quotes, cut short, with control characters escaped. */
export function quoted(text: string): string {
  const shown = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return JSON.stringify(shown).replace(/[\x7f-\x9f]/g, "?");
}

/** "1,234 rows", whatever the machine's locale. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}

const MOST_LISTED = 5;

/** The first few of some names, quoted, and how many others there are. */
export function listed(names: readonly string[], most = MOST_LISTED): string {
  const shown = names.slice(0, most).map(quoted).join(", ");
  return names.length > most ? `${shown} and ${counted(names.length - most, "other")}` : shown;
}
