import { join } from "node:path";
import { wordsOf } from "../shared/report/text.js";
import type { RunRecord } from "../shared/workflows/run/record.js";
import { formatCount, formatDuration, say } from "./print.js";
import { tableFiles } from "./tables.js";

/** Says what a run did and, if it has a folder, where its results are. */
export function printSummary(record: RunRecord, seconds: number, out?: string): void {
  const counts = Object.entries(record.counts)
    .filter(([, count], index) => count > 0 || index === 0)
    .map(([name, count]) => `${formatCount(count)} ${count === 1 ? singular(wordsOf(name)) : wordsOf(name)}`);
  say(`Done in ${formatDuration(seconds)}${counts.length > 0 ? `: ${counts.join(", ")}` : ""}.`);
  if (out === undefined) return;
  const parts = tableFiles(record.files);
  const table = parts[0].includes("/") ? `${parts[0].split("/")[0]}/ (${formatCount(parts.length)} parts)` : parts[0];
  say(`  Results  ${join(out, table)}`, `  Report   ${join(out, "report.html")}`);
}

/** For a terminal. The notes have named the columns and the seasons. */
export function printChoices({ chosen, counts: { series } }: RunRecord): void {
  if (!chosen) return;
  const [steps, models] = [chosen.steps, chosen.models].map((kinds) => {
    const rest = kinds.reduce((left, [, count]) => left - count, series);
    const named = kinds.map(([name, count]) => (count === series ? name : `${name} (${formatCount(count)} series)`));
    return [...named, ...(rest > 0 ? [`others (${formatCount(rest)} series)`] : [])].join("; ");
  });
  say("", `Step   ${steps}`, `Model  ${models}`);
}

/** Enough grammar for the names of counts: "points", "matches", "series". */
function singular(words: string): string {
  return words.endsWith("series") ? words : words.replace(/(?<=ch)es$|s$/, "");
}
