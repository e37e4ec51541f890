/** What the command says to its user. All of it goes to standard error, which leaves standard output to the table. */
import { type NoticeCount, summaryOf } from "../shared/base/notices.js";
import { formatCount } from "../shared/report/text.js";

export { formatCount };

/** Control characters, and the marks that reverse the direction of the text after them. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out characters that a terminal would obey, so that an id or a file name cannot repaint the screen. */
export function harmless(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Prints each argument as one line. */
export function say(...lines: string[]): void {
  process.stderr.write(lines.map((line) => `${harmless(line)}\n`).join(""));
}

/** What a run guessed, repaired or gave up on. A RunRecord is one. */
export interface Findings {
  readonly notes?: readonly string[];
  readonly warnings?: readonly NoticeCount[];
  readonly fallbacks?: readonly NoticeCount[];
  readonly failures?: readonly NoticeCount[];
}

export function printFindings({ notes = [], warnings = [], fallbacks = [], failures = [] }: Findings): void {
  say(
    ...notes.map((note) => `note: ${note}`),
    ...warnings.map((notice) => `warning: ${describeNotice(notice)}`),
    ...fallbacks.map((notice) => `fallback: ${describeNotice(notice)}`),
    ...failures.map((notice) => `failed: ${describeNotice(notice)}`),
  );
}

function describeNotice(notice: NoticeCount): string {
  const { count, series } = notice;
  const message = summaryOf(notice);
  if (series.length === 0) return count > 1 ? `${message} (${formatCount(count)} times)` : message;
  const names = series.map((id) => `"${id}"`).join(", ");
  const others = count - series.length;
  return `${message} (series ${names}${others > 0 ? ` and ${formatCount(others)} more` : ""})`;
}

export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${seconds < 10 ? Number(seconds.toFixed(2)) : whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}
