/** The text of matches.csv. */
import type { Match } from "../../join/matches.js";
import { timeLabels } from "../../series/grid.js";
import { formatNumber } from "../../tables/write.js";
import type { Side, Sides } from "./sides.js";

const CHUNK_CHARACTERS = 1 << 16;
const CACHED_LABELS = 1 << 18;

export function startTime({ grid }: Side, position: number): string | undefined {
  return grid && timeLabels(grid, position, 1)[0];
}

export function matchHeader({ a, b }: Sides): string {
  return `a_start,b_start,length,correlation${a.grid || b?.grid ? ",a_time,b_time" : ""}\n`;
}

/** The rows, in chunks of whole lines. */
export async function* matchRows({ a, b = a }: Sides, matches: Iterable<Match>): AsyncIterable<string> {
  const hasTimes = Boolean(a.grid || b.grid);
  const [aTime, bTime] = [cachedTimes(a), cachedTimes(b)];
  let text = "";
  for (const { aStart, bStart, length, correlation } of matches) {
    const times = hasTimes ? `,${aTime(aStart)},${bTime(bStart)}` : "";
    text += `${aStart},${bStart},${length},${formatNumber(correlation)}${times}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = "";
  }
  if (text) yield text;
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
