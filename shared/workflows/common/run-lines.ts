/** Reads a finished run's file of a line for each series, whether it is whole or in parts. */
import { InputError } from "../../base/errors.js";
import { readSpan } from "../../engine/bundle.js";
import type { Engine } from "../../engine/engine.js";
import { type IndexPage, idOfLine, indexFileOf, pageOf, readIndex } from "../../engine/sink/line-index.js";
import { type IdLine, linesInPlace } from "../../engine/source/lines.js";
import type { Source } from "../../engine/source/source.js";
import { folderPrefix, type Store } from "../../store/store.js";

export class RunLines {
  /** What to call it in a message. */
  readonly file: string;
  readonly parts: readonly string[];
  private pages?: Promise<IndexPage[]>;

  /** `files` are all of the run's. */
  constructor(
    private readonly results: Store,
    private readonly name: string,
    private readonly files: readonly string[],
  ) {
    this.file = `${name}.jsonl`;
    this.parts = files.filter((file) => new RegExp(`^${name}(/part-\\d+)?\\.jsonl$`).test(file));
  }

  /** Only indexed lines are known to be in order of id. */
  get isIndexed(): boolean {
    return this.files.includes(indexFileOf(this.name));
  }

  /** In the order stored. */
  async *all(): AsyncIterable<IdLine> {
    for (const file of this.parts) {
      if ((await this.results.size(file)) === undefined) throw new InputError("is missing from the run", { file });
      yield* linesOf(this.results.stream(file), file);
    }
  }

  /** From a little before `id`, if there is an index; `most` bounds the pages read. */
  async *from(id: string, most = Number.POSITIVE_INFINITY): AsyncIterable<IdLine> {
    if (!this.isIndexed) return yield* this.all();
    const pages = await this.index();
    const first = pageOf(pages, id);
    for (const page of pages.slice(first, first + most)) yield* linesOf([await readSpan(this.results, page)], page.key);
  }

  async find(id: string): Promise<IdLine | undefined> {
    for await (const line of this.from(id, 1)) if (line.id === id) return line;
    return undefined;
  }

  /** The text of each of a few ids that has a line. Each page is read once. */
  async findAll(ids: readonly string[]): Promise<Map<string, string>> {
    const found = new Map<string, string>();
    for (const wanted of ids) {
      if (found.has(wanted)) continue;
      for await (const { id, text } of this.from(wanted, 1)) if (ids.includes(id)) found.set(id, text);
    }
    return found;
  }

  /** The `count` lines as a source; `folder` is the run's among the engine's inputs. With `only`, that series' alone. */
  source(engine: Engine, folder: string, count: number, only?: string): Promise<Source> {
    return engine.once(async () => {
      if (only !== undefined) return engine.readLines([(await this.find(only)) ?? []].flat(), this.file);
      if (!(await this.isIndexCurrent())) return engine.readLines(this.all(), this.file);
      const pages = (await this.index()).map((page) => ({ ...page, key: folderPrefix(folder) + page.key }));
      return linesInPlace(pages, count, this.file);
    });
  }

  /** Someone may have taken lines out, or lost the index. */
  private async isIndexCurrent(): Promise<boolean> {
    if (!this.isIndexed || (await this.results.size(indexFileOf(this.name))) === undefined) return false;
    const ends = new Map((await this.index()).map(({ key, end }) => [key, end]));
    const sizes = await Promise.all(this.parts.map((part) => this.results.size(part)));
    return this.parts.every((part, at) => sizes[at] === ends.get(part));
  }

  private async index(): Promise<IndexPage[]> {
    this.pages ??= readIndex(this.results, this.name);
    const pages = await this.pages;
    if (pages.every(({ key }) => this.parts.includes(key))) return pages;
    throw new InputError("names a file that the run lacks", { file: indexFileOf(this.name) });
  }
}

async function* linesOf(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>, file: string): AsyncIterable<IdLine> {
  const decoder = new TextDecoder();
  let unfinished = "";
  for await (const chunk of chunks) {
    const lines = decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    for (const text of lines) if (text.trim()) yield { id: idOfLine(text, file), text };
  }
  if (unfinished.trim()) yield { id: idOfLine(unfinished, file), text: unfinished };
}
