/** Levels for a hierarchy that does not name them: groups of aggregates that do not overlap. */
import type { Hierarchy } from "./hierarchy.js";
import { columnsIn, type SparseRows, transpose } from "./sparse.js";

type Levels = Pick<Hierarchy, "levelNames" | "levelOf">;

/** Names the aggregates' levels after their first nodes, and puts every bottom series in a last one. */
export function nameLevels(ids: readonly string[], aggregateLevels: Int32Array): Levels {
  const firsts: string[] = [];
  const sizes: number[] = [];
  aggregateLevels.forEach((level, node) => {
    firsts[level] ??= ids[node];
    sizes[level] = (sizes[level] ?? 0) + 1;
  });
  const levelNames = firsts.map((id, level) => `level ${level} (${id}${sizes[level] > 1 ? ", ..." : ""})`);
  const levelOf = new Int32Array(ids.length).fill(levelNames.length);
  levelOf.set(aggregateLevels);
  return { levelNames: [...levelNames, "bottom"], levelOf };
}

/** For aggregates whose parts are all bottom series. */
export function inferLevels(ids: readonly string[], parts: SparseRows): Levels {
  const listed = levelsAsListed(ids.length, parts);
  return nameLevels(ids, listed ? withTotalFirst(listed) : levelsByContainment(ids.length, parts));
}

/** Reverses levels that were listed from the bottom up. */
function withTotalFirst(levels: Int32Array): Int32Array {
  const last = levels[levels.length - 1];
  const size = (wanted: number): number => levels.filter((level) => level === wanted).length;
  return size(last) === 1 && size(0) > 1 ? levels.map((level) => last - level) : levels;
}

/** Summing matrices usually list a level at a time: runs of rows that hold every bottom series exactly once. */
function levelsAsListed(nodes: number, parts: SparseRows): Int32Array | undefined {
  const levels = new Int32Array(parts.starts.length - 1);
  const coveredBy = new Int32Array(nodes).fill(-1);
  let level = 0;
  let covered = 0;
  for (let node = 0; node < levels.length; node++) {
    for (const leaf of columnsIn(parts, node)) {
      if (coveredBy[leaf] === level) return undefined;
      coveredBy[leaf] = level;
      covered++;
    }
    levels[node] = level;
    if (covered === nodes - levels.length) [level, covered] = [level + 1, 0];
  }
  return covered === 0 ? levels : undefined;
}

/** Largest first, each aggregate joins the first level at its depth that holds nothing it overlaps. */
function levelsByContainment(nodes: number, parts: SparseRows): Int32Array {
  const size = (node: number): number => parts.starts[node + 1] - parts.starts[node];
  const levels = new Int32Array(parts.starts.length - 1).fill(-1);
  const owners = transpose(parts, nodes);
  const depths: number[] = [];
  const levelsAtDepth: number[][] = [];
  for (const node of Array.from(levels.keys()).sort((a, b) => size(b) - size(a) || a - b)) {
    const taken = new Set<number>();
    let depth = 0;
    for (const [other, shared] of overlapsOf(node, parts, owners)) {
      if (levels[other] < 0) continue;
      taken.add(levels[other]);
      if (shared === size(node)) depth = Math.max(depth, depths[levels[other]] + 1);
    }
    levelsAtDepth[depth] ??= [];
    levels[node] = levelsAtDepth[depth].find((level) => !taken.has(level)) ?? depths.length;
    if (levels[node] === depths.length) levelsAtDepth[depth].push(depths.push(depth) - 1);
  }
  const rank = new Map(levelsAtDepth.flat().map((level, position) => [level, position]));
  return levels.map((level) => rank.get(level) as number);
}

/** How many bottom series a node shares with each aggregate that it overlaps. */
function overlapsOf(node: number, parts: SparseRows, owners: SparseRows): Map<number, number> {
  const overlaps = new Map<number, number>();
  for (const leaf of columnsIn(parts, node)) {
    for (const other of columnsIn(owners, leaf)) overlaps.set(other, (overlaps.get(other) ?? 0) + 1);
  }
  return overlaps;
}
