/** The index of a file such as models.jsonl, whose lines are in order of id: it finds a series among millions with one ranged get. */
import { InputError } from "../../base/errors.js";
import { checkFormatVersion, FORMAT_VERSION } from "../../base/format-version.js";
import { getJson, putJson, type Store } from "../../store/store.js";
import type { Span } from "../bundle.js";

export const indexFileOf = (name: string): string => `${name}-index.json`;
const NEWLINE = 10;
/** How Longcast starts a line. Any other is parsed whole to find its id. */
const LEADING_ID = /^\{"unique_id":("(?:[^"\\]|\\.)*")/;

export function idOfLine(text: string, file: string): string {
  const leading = LEADING_ID.exec(text)?.[1];
  const id = leading ? parseLine(leading, file) : (parseLine(text, file) as { unique_id?: unknown } | null)?.unique_id;
  return typeof id === "string" ? id : "";
}

export function parseLine(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError("has a line that is not JSON, so it is damaged", { file });
  }
}

/** A stretch of whole lines. */
export interface IndexPage extends Span {
  readonly firstId: string;
}

/** Cuts one file into pages, as it is written. */
export class PageCutter {
  private readonly starts: { firstId: string; start: number }[] = [];
  private size = 0;
  private nextPage = 0;

  constructor(
    private readonly key: string,
    private readonly pageBytes: number,
  ) {}

  /** Passes on the file's chunks, each of which must hold whole lines. */
  async *watch(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    for await (const lines of chunks) {
      this.add(lines);
      yield lines;
    }
  }

  private add(lines: Uint8Array): void {
    while (this.nextPage < this.size + lines.length) {
      const earliest = this.nextPage - this.size;
      const start = earliest <= 0 ? 0 : lines.indexOf(NEWLINE, earliest - 1) + 1;
      if (start === lines.length) break;
      const line = new TextDecoder().decode(lines.subarray(start, lines.indexOf(NEWLINE, start)));
      this.starts.push({ firstId: idOfLine(line, this.key), start: this.size + start });
      this.nextPage = this.size + start + this.pageBytes;
    }
    this.size += lines.length;
  }

  pages(): IndexPage[] {
    return this.starts.map((page, at) => ({ ...page, end: this.starts[at + 1]?.start ?? this.size, key: this.key }));
  }
}

/** Writes the index, unless the lines fit in one page. Returns the keys written. */
export async function writeIndex(results: Store, name: string, pages: readonly IndexPage[]): Promise<string[]> {
  if (pages.length <= 1) return [];
  await putJson(results, indexFileOf(name), { formatVersion: FORMAT_VERSION, pages });
  return [indexFileOf(name)];
}

export async function readIndex(results: Store, name: string): Promise<IndexPage[]> {
  const index = await getJson<{ formatVersion: number; pages: IndexPage[] }>(results, indexFileOf(name));
  checkFormatVersion(index, indexFileOf(name));
  return index.pages;
}

/** The position of the only page that can hold `id`. */
export function pageOf(pages: readonly IndexPage[], id: string): number {
  return Math.max(
    0,
    pages.findLastIndex(({ firstId }) => firstId <= id),
  );
}
