/** The rows of matches.csv. */
import { blocksOfRows } from "../../engine/sink/encoders.js";
import { columnsOf, type Output, resultTable } from "../../engine/sink/outputs.js";
import type { Match } from "../../join/matches.js";
import { timeLabel } from "../../series/grid.js";
import type { Side, Sides } from "./sides.js";

const CACHED_LABELS = 1 << 18;

export function startTime({ grid }: Side, position: number): string | undefined {
  return grid && timeLabel(grid, position);
}

export function matchTable({ a, b = a }: Sides): Output<Match> {
  const hasTimes = Boolean(a.grid || b.grid);
  const [aTime, bTime] = [cachedTimes(a), cachedTimes(b)];
  const times = hasTimes ? columnsOf("text", "a_time", "b_time") : [];
  const columns = [...columnsOf("number", "a_start", "b_start", "length", "correlation"), ...times];
  return resultTable("matches", "csv", columns, ({ aStart, bStart, length, correlation }) =>
    hasTimes
      ? [aStart, bStart, length, correlation, aTime(aStart), bTime(bStart)]
      : [aStart, bStart, length, correlation],
  );
}

export async function* matchBlocks(sides: Sides, matches: Iterable<Match>): AsyncIterable<Uint8Array> {
  yield* blocksOfRows(matchTable(sides), matches);
}

/** Many rows share a start, and a label costs more to write than the rest of its row. */
function cachedTimes(side: Side): (position: number) => string {
  const labels = new Map<number, string>();
  return (position) => {
    let label = labels.get(position);
    if (label === undefined) {
      if (labels.size >= CACHED_LABELS) labels.clear();
      label = startTime(side, position) ?? "";
      labels.set(position, label);
    }
    return label;
  };
}
