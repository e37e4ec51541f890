/** What reduce makes of the parts of a pass: the tasks that long series still need, and the results in order of id. */
import { groupsOf } from "../base/groups.js";
import { compareIds } from "../series/rows.js";
import type { PassPlan } from "./batches.js";
import { type Extent, type Span, sizeOf } from "./bundle.js";
import type { PassResult } from "./pass.js";
import { Tally } from "./tally.js";
import type { Combination, PassWork, TaskContents } from "./tasks.js";

/** About the most bytes of series that one step combines. */
const BYTES_PER_COMBINE = 2 ** 24;

export interface TaskPart extends TaskContents {
  readonly key: string;
  /** It holds rows that were sent on. */
  readonly sends: boolean;
}

export function pieceTasks({ long }: PassPlan): PassWork[] {
  return long.flatMap(({ id, key, pieces, shared }) =>
    pieces.map(
      (list): PassWork => ({ kind: "pieces", id, pieces: { ...list, key }, shared: shared && { ...shared, key } }),
    ),
  );
}

/** `parts` start with those of pieceTasks. */
export function combineTasks({ long }: PassPlan, parts: readonly TaskPart[], mostAtOnce: number): PassWork[] {
  let used = 0;
  const combinations = long.flatMap(({ id, key, pieces, whole }): Combination[] => {
    used += pieces.length;
    const results = parts
      .slice(used - pieces.length, used)
      .map((part) => ({ ...(part.results as Extent), key: part.key }));
    return whole ? [{ id, whole: { ...whole, key }, results }] : [];
  });
  const share = ({ whole }: Combination): number => Math.max(sizeOf(whole) / BYTES_PER_COMBINE, 1 / mostAtOnce);
  return groupsOf(combinations, share).map((series) => ({ kind: "combine", series }));
}

/** The sort is stable, so the segments of one series' pieces stay in their order. */
export function inOrder(parts: readonly TaskPart[]): Pick<PassResult, "summary" | "stored"> {
  const segments = parts.flatMap(({ key, segments = [] }) => segments.map((segment) => ({ ...segment, key })));
  const tally = new Tally();
  const stored: Record<string, Span[]> = {};
  for (const { key, blocks, summary } of segments.sort((a, b) => compareIds(a.firstId, b.firstId))) {
    tally.merge(summary);
    for (const [name, block] of Object.entries(blocks)) {
      stored[name] ??= [];
      stored[name].push({ ...block, key });
    }
  }
  return { summary: tally.summary(), stored };
}
