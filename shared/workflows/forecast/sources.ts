/** The tables that a forecast reads: its input, and those that go with it (future covariates, new observations). */
import { isInputError } from "../../base/errors.js";
import type { Store } from "../../store/store.js";
import { type InputLayout, type InputPlan, planInput, type ReadOptions, readRows } from "../../tables/read.js";
import { RowSorter, type SortedRows } from "./shuffle/rows.js";

export interface Plans {
  readonly input: InputPlan;
  readonly future?: InputPlan;
}

export interface SideLayout {
  readonly layout: InputLayout;
  /** The table names no series, so its rows serve any. */
  readonly shared: boolean;
}

export interface Layouts {
  readonly input: InputLayout;
  readonly future?: SideLayout;
}

export function layoutsOf({ input, future }: Plans): Layouts {
  return { input: input.layout, future: future && sideLayoutOf(future) };
}

export function sideLayoutOf({ layout }: InputPlan): SideLayout {
  return { layout, shared: layout.shape === "long" && layout.idColumns.length === 0 && !layout.namedByFile };
}

/** Plans a table that probably has the columns and the format of the input, and infers them anew if it has not. */
export async function planSideTable(
  store: Store,
  key: string,
  like: ReadOptions,
  own: ReadOptions,
  chunkRows?: number,
): Promise<InputPlan> {
  const { dateOrder, timeUnit, decimal, duplicates } = like;
  for (const guess of [like, { ...like, id: undefined }]) {
    try {
      return await planInput(store, key, { ...guess, ...own }, chunkRows);
    } catch (error) {
      if (!isInputError(error)) throw error;
    }
  }
  return planInput(store, key, { dateOrder, timeUnit, decimal, duplicates, ...own }, chunkRows);
}

/** All the rows of a table, in memory, or undefined if it has more than `most`. */
export async function readAll(
  store: Store,
  { layout, chunks }: InputPlan,
  most: number,
): Promise<SortedRows | undefined> {
  const sorter = new RowSorter();
  for (const chunk of chunks) {
    for await (const batch of readRows(store, layout, chunk)) {
      sorter.addBatch(batch);
      if (sorter.rows > most) return undefined;
    }
  }
  return sorter.sort();
}
