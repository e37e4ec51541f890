/** A source of JSON lines, each with a `unique_id`: the stored models of a run. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { compareIds, isInRange } from "../../series/rows.js";
import { EMPTY_SURVEY, factsOf } from "../../series/survey.js";
import { decodePacket } from "../../store/packet.js";
import type { Store } from "../../store/store.js";
import { BundleWriter } from "../bundle.js";
import { blocksOf, type RangeReads, type RowBlock } from "./blocks.js";
import { type SortedLines, type Source, type SourceFacts, UNTIMED } from "./source.js";

export interface IdLine {
  readonly id: string;
  readonly text: string;
}

/** A character of a line takes about an eighth of the memory of a row. */
const CHARACTERS_PER_ROW = 8;

/** Copies lines, in any order, into blocks under `key`. */
export async function storeLines(
  lines: AsyncIterable<IdLine> | Iterable<IdLine>,
  work: Store,
  key: string,
  blockRows: number,
): Promise<Source> {
  const bundle = new BundleWriter();
  const blocks: RowBlock[] = [];
  let held: IdLine[] = [];
  let rows = 0;
  const flush = (): void => {
    const { ids, lines } = sorted(held);
    const extent = bundle.addPacket([JSON.stringify(ids), new TextEncoder().encode(lines.join("\n"))]);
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
  return { facts: lineFacts(blocks.reduce((sum, { series }) => sum + series, 0)), blocks };
}

export async function readLines(work: Store, range: RangeReads): Promise<SortedLines> {
  const found: IdLine[] = [];
  for await (const bytes of blocksOf(work, range)) {
    const [ids, text] = decodePacket<[string, Uint8Array]>(bytes);
    const texts = new TextDecoder().decode(text).split("\n");
    for (const [at, id] of (JSON.parse(ids) as string[]).entries()) {
      if (isInRange(id, range)) found.push({ id, text: texts[at] });
    }
  }
  return sorted(found);
}

export function linesInMemory(lines: readonly IdLine[]): Source {
  return { facts: lineFacts(lines.length), blocks: [], held: sorted(lines) };
}

function lineFacts(count: number): SourceFacts {
  const facts = factsOf(UNTIMED, EMPTY_SURVEY);
  return { ...facts, estimatedSeries: count, file: "models.jsonl", holdsLines: true };
}

function sorted(lines: readonly IdLine[]): SortedLines {
  const inOrder = lines.toSorted((a, b) => compareIds(a.id, b.id));
  const twice = inOrder.find(({ id }, at) => id === inOrder[at + 1]?.id);
  if (twice) throw new InputError(`holds two models of series ${quoted(twice.id)}`);
  return { ids: inOrder.map(({ id }) => id), lines: inOrder.map(({ text }) => text) };
}
