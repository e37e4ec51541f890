/** A source of JSON lines, each with a `unique_id`: the models or the histories that a run stored. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { compareIds, isInRange } from "../../series/rows.js";
import { EMPTY_SURVEY, factsOf } from "../../series/survey.js";
import type { Store } from "../../store/store.js";
import { MAX_ID_LENGTH } from "../../tables/limits.js";
import { BundleWriter, sizeOf } from "../bundle.js";
import { type IndexPage, idOfLine } from "../sink/line-index.js";
import { blocksOf, type RangeReads, type RowBlock } from "./blocks.js";
import { type SortedLines, type Source, type SourceFacts, UNTIMED } from "./source.js";

export interface IdLine {
  readonly id: string;
  readonly text: string;
}

/** A character of a line takes about an eighth of the memory of a row. */
const CHARACTERS_PER_ROW = 8;
const AFTER_ALL_IDS = "\uffff".repeat(MAX_ID_LENGTH + 1);

/** Copies the lines of `file`, in any order, into blocks under `key`. */
export async function storeLines(
  lines: AsyncIterable<IdLine> | Iterable<IdLine>,
  file: string,
  work: Store,
  key: string,
  blockRows: number,
): Promise<Source> {
  const bundle = new BundleWriter();
  const blocks: RowBlock[] = [];
  let held: IdLine[] = [];
  let rows = 0;
  const flush = (): void => {
    const { ids, lines } = sorted(held, file);
    const extent = bundle.add([new TextEncoder().encode(lines.join("\n"))]);
    if (rows > 0)
      blocks.push({ ...extent, key, firstId: ids[0], lastId: ids[ids.length - 1], series: ids.length, rows });
    [held, rows] = [[], 0];
  };
  async function* bytes(): AsyncIterable<Uint8Array> {
    for await (const line of lines) {
      held.push(line);
      rows += line.text.length / CHARACTERS_PER_ROW;
      if (rows < blockRows) continue;
      flush();
      yield* bundle.drain();
    }
    flush();
    yield* bundle.drain();
  }
  await work.put(key, bytes());
  return {
    facts: lineFacts(
      blocks.reduce((sum, { series }) => sum + series, 0),
      file,
    ),
    blocks,
  };
}

/** The `count` lines of an indexed file among the inputs, which tasks then read where it lies. */
export function linesInPlace(pages: readonly IndexPage[], count: number, file: string): Source {
  const bytes = pages.reduce((sum, page) => sum + sizeOf(page), 0);
  const blocks = pages.map((page, at) => ({
    ...page,
    lastId: pages[at + 1]?.firstId ?? AFTER_ALL_IDS,
    series: Math.ceil((count * sizeOf(page)) / bytes),
    rows: sizeOf(page) / CHARACTERS_PER_ROW,
  }));
  return { facts: { ...lineFacts(count, file), liesInInputs: true }, blocks };
}

export async function readLines(store: Store, range: RangeReads, file: string): Promise<SortedLines> {
  const found: IdLine[] = [];
  for await (const bytes of blocksOf(store, range)) {
    for (const text of new TextDecoder().decode(bytes).split("\n")) {
      if (text === "") continue;
      const id = idOfLine(text, file);
      if (isInRange(id, range)) found.push({ id, text });
    }
  }
  return sorted(found, file);
}

export function linesInMemory(lines: readonly IdLine[], file = "models.jsonl"): Source {
  return { facts: lineFacts(lines.length, file), blocks: [], held: sorted(lines, file) };
}

function lineFacts(count: number, file: string): SourceFacts {
  return { ...factsOf(UNTIMED, EMPTY_SURVEY), estimatedSeries: count, file, holdsLines: true };
}

function sorted(lines: readonly IdLine[], file: string): SortedLines {
  const inOrder = lines.toSorted((a, b) => compareIds(a.id, b.id));
  const twice = inOrder.find(({ id }, at) => id === inOrder[at + 1]?.id);
  if (twice) throw new InputError(`holds two lines of series ${quoted(twice.id)}`, { file });
  return { ids: inOrder.map(({ id }) => id), lines: inOrder.map(({ text }) => text) };
}
