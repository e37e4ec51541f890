import type { Labels } from "../table.js";

/** Two names may be equal, since "a/b" and "c" join as "a" and "b/c" do. */
export interface JoinedLabels extends Labels {
  /** For each name, how many separators each of its cells holds, as in "1,0". Absent if none holds any. */
  readonly splits?: readonly string[];
}

/** The labels of several columns as one, with `separator` between their names. */
export function joinLabels(parts: readonly Labels[], separator: string): JoinedLabels {
  if (parts.length === 1) return parts[0];
  // Rows are told apart by their codes alone, so a name is built once, and not once for each column.
  // The finest column goes first, since the others then split few of its groups.
  const [finest, ...others] = parts.toSorted((a, b) => b.names.length - a.names.length);
  let groups: RowGroups = { codes: finest.codes, firstRows: [] };
  for (const [at, column] of others.entries()) {
    groups = splitGroups(groups.codes, at === 0 ? finest.names.length : groups.firstRows.length, column);
  }
  const { codes, firstRows } = groups;
  const names = firstRows.map((row) => parts.map((part) => part.names[part.codes[row]]).join(separator));
  if (!parts.some((part) => part.names.some((name) => name.includes(separator)))) return { names, codes };
  const splitOf = (row: number): string =>
    parts.map((part) => part.names[part.codes[row]].split(separator).length - 1).join();
  return { names, codes, splits: firstRows.map(splitOf) };
}

/** Groups of rows, numbered in order of appearance. */
interface RowGroups {
  readonly codes: Int32Array;
  readonly firstRows: number[];
}

function splitGroups(groups: Int32Array, count: number, { names, codes: labels }: Labels): RowGroups {
  const codes = new Int32Array(groups.length);
  const firstRows: number[] = [];
  // A group's first label needs no lookup, and most groups have no other.
  const [firstLabel, firstCode] = [new Int32Array(count).fill(-1), new Int32Array(count)];
  const otherCodes = new Map<number, number>();
  for (let row = 0; row < codes.length; row++) {
    const group = groups[row];
    if (firstLabel[group] < 0) {
      firstLabel[group] = labels[row];
      firstCode[group] = firstRows.push(row) - 1;
    }
    if (firstLabel[group] === labels[row]) {
      codes[row] = firstCode[group];
      continue;
    }
    const pair = group * names.length + labels[row];
    codes[row] = otherCodes.get(pair) ?? firstRows.push(row) - 1;
    if (firstRows[codes[row]] === row) otherCodes.set(pair, codes[row]);
  }
  return { codes, firstRows };
}
