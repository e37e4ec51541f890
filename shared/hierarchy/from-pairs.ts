import { InputError } from "../base/errors.js";
import { quoted } from "../base/wording.js";
import { hierarchyFromMatrix } from "./from-matrix.js";
import { checkSize, type Hierarchy } from "./hierarchy.js";
import { nameLevels } from "./levels.js";
import { columnsIn, type SparseRows, sparseRows } from "./sparse.js";

/** Nodes are numbered as they first appear. */
interface Graph {
  readonly ids: readonly string[];
  readonly children: SparseRows;
}

/**
 * A node is the sum of the distinct bottom series below it, so a child with several parents makes a crossed hierarchy.
 * An empty parent marks a root.
 */
export function hierarchyFromPairs(pairs: Iterable<readonly [parent: string, child: string]>): Hierarchy {
  const graph = graphOf(pairs);
  const { order, depths, isForest } = walkDown(graph);
  const { starts } = graph.children;
  const aggregates = order.filter((node) => starts[node + 1] > starts[node]);
  const leaves = order.filter((node) => starts[node + 1] === starts[node]);
  return isForest ? forestOf(graph, aggregates, leaves, depths) : crossedOf(graph, aggregates, leaves);
}

function graphOf(pairs: Iterable<readonly [string, string]>): Graph {
  const numbers = new Map<string, number>();
  const numberOf = (id: string): number => numbers.get(id) ?? numbers.set(id, numbers.size).size - 1;
  const ends: number[] = [];
  const ownParents = new Set<number>();
  for (const [parent, child] of pairs) {
    if (parent === child) ownParents.add(numberOf(child));
    else if (parent === "") numberOf(child);
    else ends.push(numberOf(parent), numberOf(child));
  }
  checkSize(numbers.size, ends.length / 2);
  if (ownParents.size > 0) checkOwnParents(ownParents, ends, [...numbers.keys()]);
  const listed = sparseRows(numbers.size, (add) => {
    for (let at = 0; at < ends.length; at += 2) add(ends[at], ends[at + 1], 1);
  });
  return { ids: [...numbers.keys()], children: withoutRepeats(listed, numbers.size) };
}

/** Some tables mark every root as its own parent. Any other such pair, beside more children, is two nodes of one name. */
function checkOwnParents(ownParents: ReadonlySet<number>, ends: readonly number[], ids: readonly string[]): void {
  const [parents, children] = [0, 1].map((side) => new Set(ends.filter((_, at) => at % 2 === side)));
  const marksRoots = [...parents].every((node) => children.has(node) || ownParents.has(node));
  const twofold = [...ownParents].find((node) => parents.has(node) && (children.has(node) || !marksRoots));
  if (twofold === undefined) return;
  const id = quoted(ids[twofold]);
  throw new InputError(
    `the pair ${id}, ${id} makes a node its own parent. If they are two nodes, as a state and its city are, rename one`,
  );
}

function withoutRepeats({ starts, columns }: SparseRows, nodes: number): SparseRows {
  return sparseRows(nodes, (add) => {
    const lastParent = new Int32Array(nodes).fill(-1);
    for (let parent = 0; parent < nodes; parent++) {
      for (let at = starts[parent]; at < starts[parent + 1]; at++) {
        if (lastParent[columns[at]] !== parent) add(parent, columns[at], 1);
        lastParent[columns[at]] = parent;
      }
    }
  });
}

/** Breadth first, each node after all its parents. */
function walkDown(graph: Graph): { order: number[]; depths: Int32Array; isForest: boolean } {
  const { starts, columns } = graph.children;
  const waiting = new Int32Array(graph.ids.length);
  for (const child of columns) waiting[child]++;
  const isForest = waiting.every((parents) => parents <= 1);
  const depths = new Int32Array(waiting.length);
  const order = Array.from(waiting.keys()).filter((node) => waiting[node] === 0);
  for (const node of order) {
    for (let at = starts[node]; at < starts[node + 1]; at++) {
      depths[columns[at]] = depths[node] + 1;
      if (--waiting[columns[at]] === 0) order.push(columns[at]);
    }
  }
  if (order.length < waiting.length) {
    throw new InputError(
      `${quoted(graph.ids[nodeOnCycle(graph, waiting)])} is its own ancestor: the pairs form a cycle`,
    );
  }
  return { order, depths, isForest };
}

/** Every node that the walk did not reach has such a parent, so climbing long enough ends on a cycle. */
function nodeOnCycle({ children }: Graph, waiting: Int32Array): number {
  const parentOf = new Int32Array(waiting.length);
  waiting.forEach((parents, node) => {
    if (parents > 0) for (const child of columnsIn(children, node)) parentOf[child] = node;
  });
  let node = waiting.findIndex((parents) => parents > 0);
  for (let climbed = 0; climbed < waiting.length; climbed++) node = parentOf[node];
  return node;
}

/** Keeps each aggregate as the sum of its children, which makes the solve linear whatever the depth. */
function forestOf(graph: Graph, aggregates: number[], leaves: number[], depths: Int32Array): Hierarchy {
  const order = aggregates.concat(leaves);
  const renumbered = new Int32Array(order.length);
  for (let node = 0; node < order.length; node++) renumbered[order[node]] = node;
  const parts = sparseRows(aggregates.length, (add) => {
    for (let node = 0; node < aggregates.length; node++) {
      for (const child of columnsIn(graph.children, order[node])) add(node, renumbered[child], 1);
    }
  });
  const ids = order.map((node) => graph.ids[node]);
  const levels = Int32Array.from(aggregates, (node) => depths[node]);
  return { ids, aggregates: aggregates.length, parts, ...nameLevels(ids, levels) };
}

function crossedOf({ ids, children }: Graph, aggregates: number[], leaves: number[]): Hierarchy {
  const below = new Array<number[]>(ids.length);
  for (let leaf = 0; leaf < leaves.length; leaf++) below[leaves[leaf]] = [leaf];
  const lastOwner = new Int32Array(leaves.length).fill(-1);
  let links = 0;
  for (const node of aggregates.toReversed()) {
    below[node] = [];
    for (const child of columnsIn(children, node)) {
      for (const leaf of below[child]) {
        if (lastOwner[leaf] !== node) below[node].push(leaf);
        lastOwner[leaf] = node;
      }
    }
    links += below[node].sort((a, b) => a - b).length;
    checkSize(ids.length, links);
  }
  return hierarchyFromMatrix(
    leaves.map((node) => ids[node]),
    aggregates.toSorted((a, b) => a - b).map((node) => ({ id: ids[node], leaves: below[node] })),
  );
}
