/** A hierarchy from columns of labels. Columns nest where one's label decides another's, and cross otherwise. */
import { InputError } from "../base/errors.js";
import { quoted } from "../base/wording.js";
import { checkSize, type Hierarchy } from "./hierarchy.js";
import { sparseRows } from "./sparse.js";

export interface LabelColumn {
  readonly name: string;
  /** One for each bottom series. */
  readonly labels: readonly string[];
  /** Its labels mean something only inside the column before it, as store 1 does in each region. */
  readonly isInner?: boolean;
}

/** A division of the bottom series into groups, numbered as they first appear. */
interface Partition {
  readonly groupOf: Int32Array;
  readonly firsts: readonly number[];
}

interface Grouping extends Partition {
  readonly columns: readonly LabelColumn[];
}

const TOTAL = "Total";

/** The bottom series keep their order. They are named by `leafIds`, or else by their labels joined with "/". */
export function hierarchyFromColumns(columns: readonly LabelColumn[], leafIds?: readonly string[]): Hierarchy {
  const leaves = columns[0].labels.length;
  const groupings = groupingsOf(columns);
  const aggregates = groupings.reduce((sum, { firsts }) => sum + firsts.length, 0);
  checkSize(aggregates + leaves, groupings.length * leaves);
  const levelOf = new Int32Array(aggregates + leaves).fill(groupings.length);
  const parts = sparseRows(aggregates, (add) => {
    let first = 0;
    groupings.forEach(({ groupOf, firsts }, level) => {
      for (let leaf = 0; leaf < leaves; leaf++) add(first + groupOf[leaf], aggregates + leaf, 1);
      levelOf.fill(level, first, first + firsts.length);
      first += firsts.length;
    });
  });
  const nameOf = (chosen: readonly LabelColumn[]): string => chosen.map(({ name }) => name).join("/") || TOTAL;
  const levelNames = [...groupings.map((grouping) => nameOf(grouping.columns)), leafIds ? "bottom" : nameOf(columns)];
  return { ids: distinctIds(columns, groupings, leafIds), aggregates, parts, levelNames, levelOf };
}

/** Every set of columns that includes whatever its members decide, coarsest first. */
function groupingsOf(columns: readonly LabelColumn[]): Grouping[] {
  const leaves = columns[0].labels.length;
  const whole = partitionBy(leaves, () => 0);
  const partitions: Partition[] = [];
  for (const { labels, isInner } of columns) {
    const own = partitionBy(leaves, (leaf) => labels[leaf]);
    partitions.push(isInner ? intersect(partitions[partitions.length - 1], own) : own);
  }
  const decidedBy = (fine: Partition): number =>
    partitions.reduce((set, coarse, column) => (decides(fine, coarse) ? set | (1 << column) : set), 0);
  const [constant, ...decided] = [whole, ...partitions].map(decidedBy);
  const groupings: Grouping[] = [];
  for (let set = 0; set < 1 << columns.length; set++) {
    const isIn = (_: unknown, column: number): boolean => (set & (1 << column)) !== 0;
    if (decided.filter(isIn).reduce((all, next) => all | next, constant) !== set) continue;
    const partition = partitions.filter(isIn).reduce(intersect, whole);
    if (partition.firsts.length < leaves) groupings.push({ ...partition, columns: columns.filter(isIn) });
    checkSize(leaves, groupings.length * leaves);
  }
  return groupings.sort((a, b) => a.firsts.length - b.firsts.length);
}

function partitionBy(leaves: number, keyOf: (leaf: number) => string | number): Partition {
  const groups = new Map<string | number, number>();
  const groupOf = new Int32Array(leaves);
  const firsts: number[] = [];
  for (let leaf = 0; leaf < leaves; leaf++) {
    const key = keyOf(leaf);
    if (!groups.has(key)) groups.set(key, firsts.push(leaf) - 1);
    groupOf[leaf] = groups.get(key) as number;
  }
  return { groupOf, firsts };
}

function intersect(a: Partition, b: Partition): Partition {
  if (decides(b, a)) return b;
  return partitionBy(a.groupOf.length, (leaf) => a.groupOf[leaf] * b.firsts.length + b.groupOf[leaf]);
}

function decides(fine: Partition, coarse: Partition): boolean {
  return fine.groupOf.every((group, leaf) => coarse.groupOf[leaf] === coarse.groupOf[fine.firsts[group]]);
}

/** Where labels alone would give two nodes one id, as store 1 and item 1, each is written as column=label. */
function distinctIds(columns: readonly LabelColumn[], groupings: Grouping[], leafIds?: readonly string[]): string[] {
  const idsWith = (write: (column: LabelColumn, leaf: number) => string): string[] => {
    const idOf = (chosen: readonly LabelColumn[], leaf: number): string =>
      chosen.length === 0 ? TOTAL : chosen.map((column) => write(column, leaf)).join("/");
    return groupings
      .flatMap((grouping) => grouping.firsts.map((leaf) => idOf(grouping.columns, leaf)))
      .concat(leafIds ?? columns[0].labels.map((_, leaf) => idOf(columns, leaf)));
  };
  const plain = idsWith(({ labels }, leaf) => labels[leaf]);
  if (firstRepeat(plain) === undefined) return plain;
  const qualified = idsWith(({ name, labels }, leaf) => `${name}=${labels[leaf]}`);
  const repeat = firstRepeat(qualified);
  if (repeat !== undefined) throw new InputError(`two nodes of the hierarchy would both be named ${quoted(repeat)}`);
  return qualified;
}

function firstRepeat(ids: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return ids.find((id) => seen.size === seen.add(id).size);
}
