/** Shows a join: a row for each match, and its two stretches over one another. */
import { matchChart } from "../../shared/report/line-charts.js";
import { formatCount } from "../../shared/report/text.js";
import type { DetailQuery } from "../../shared/report/viewer-api.js";
import { JOINED_FILE, type Joined, readJoined } from "../../shared/workflows/join/joined-file.js";
import { numbersOf, RunTable } from "../run-table.js";
import { csvLine, Listing } from "./listing.js";
import { CHART_NUMBERS, type OpenRun, type RunView, type Shown } from "./run-view.js";

const MOST_LISTED = 1_000_000;

export async function viewMatches({ store, record }: OpenRun): Promise<RunView> {
  const rows = await (await RunTable.open(store, record.files, "matches"))?.all(MOST_LISTED);
  const [aStarts, bStarts, lengths, correlations] = ["a_start", "b_start", "length", "correlation"].map((name) =>
    rows ? numbersOf(rows, name) : new Float64Array(0),
  );
  const [aTimes, bTimes] = ["a_time", "b_time"]
    .map((name) => rows?.texts.get(name))
    .map((times) => (times?.[0] ? times : undefined));
  let joined: Promise<Joined> | undefined;

  const show = async ({ row, range }: DetailQuery): Promise<Shown> => {
    const title = `Match ${formatCount(row + 1)}`;
    if (!record.files.includes(JOINED_FILE))
      return { detail: { title, notes: ["This run kept no values to draw its matches from."] }, csv: () => [] };
    joined ??= readJoined(store);
    const { a, b = a } = await joined;
    const [aStart, bStart, length] = [aStarts[row], bStarts[row], lengths[row]];
    const stretches = { a: a.subarray(aStart, aStart + length), b: b.subarray(bStart, bStart + length) };
    const match = { aStart, bStart, aTime: aTimes?.[row], bTime: bTimes?.[row], correlation: correlations[row] };
    function* csv(): Iterable<string> {
      yield csvLine(["step", "a", "b"]);
      const [first, last] = range ?? [1, length];
      for (let step = Math.max(1, Math.ceil(first)); step <= Math.min(length, last); step++)
        yield csvLine([step, stretches.a[step - 1], stretches.b[step - 1]]);
    }
    return { detail: { title, notes: [], match: matchChart({ ...match, ...stretches }, row + 1, CHART_NUMBERS) }, csv };
  };

  const listing = new Listing([
    { label: "A from", cells: aTimes ?? aStarts },
    { label: "B from", cells: bTimes ?? bStarts },
    { label: "Steps", cells: lengths },
    { label: "Correlation", cells: correlations },
  ]);
  const isCut = record.counts.matches > MOST_LISTED;
  const note = isCut ? `Only the first ${formatCount(MOST_LISTED)} of matches.csv are listed.` : undefined;
  return { subject: "matches", note, listing, show };
}
