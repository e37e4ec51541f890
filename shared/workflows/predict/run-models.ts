/** Reads the models of a finished run, whether they are one file or parts. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { readSpan } from "../../engine/bundle.js";
import { INDEX_FILE, type IndexPage, pageOf, readIndex } from "../../engine/sink/line-index.js";
import type { IdLine } from "../../engine/source/lines.js";
import { compareIds } from "../../series/rows.js";
import type { Store } from "../../store/store.js";
import { type ModelLine, parseModelLine } from "../common/model-line.js";
import { RUN_FILE, type RunRecord, readRunRecord } from "../run/record.js";

const MODELS_FILE = "models.jsonl";
const MODEL_FILE_NAME = /^models(\/part-\d+)?\.jsonl$/;

/** How Longcast starts a line. Any other is parsed whole to find its id. */
const LEADING_ID = /^\{"unique_id":("(?:[^"\\]|\\.)*")/;

export function idLineOf(line: ModelLine): IdLine {
  return { id: line.unique_id, text: JSON.stringify(line) };
}

export interface SeriesPage {
  readonly series: { readonly unique_id: string; readonly model: string }[];
  /** Pass it as `after` for the next page. Absent on the last. */
  readonly next?: string;
}

export class RunModels {
  private constructor(
    private readonly results: Store,
    /** Absent if models.jsonl was copied out of its run. */
    readonly record: RunRecord | undefined,
    private readonly files: readonly string[],
  ) {}

  static async open(results: Store): Promise<RunModels> {
    const record = await readRunRecord(results).catch(refuseDamagedRecord);
    if (!record) {
      if ((await results.size(MODELS_FILE)) !== undefined) return new RunModels(results, undefined, [MODELS_FILE]);
      throw new InputError(`is not a run: it has no ${RUN_FILE} or ${MODELS_FILE}`);
    }
    if (record.state !== "succeeded") {
      throw new InputError(`the run ${record.state === "failed" ? "failed" : "has not finished"}, so it has no models`);
    }
    const files = record.files.filter((file) => MODEL_FILE_NAME.test(file));
    if (files.length === 0) throw new InputError("the run stored no models");
    return new RunModels(results, record, files);
  }

  get isReconciled(): boolean {
    return this.record?.job?.workflow === "reconcile";
  }

  /** The text of every model, in the order stored. */
  async *lines(): AsyncIterable<IdLine> {
    for (const file of this.files) {
      if ((await this.results.size(file)) === undefined) throw new InputError("is missing from the run", { file });
      for await (const text of linesOf(this.results.stream(file))) {
        const id = LEADING_ID.exec(text)?.[1];
        yield { id: id ? (JSON.parse(id) as string) : parseModelLine(text, file).unique_id, text };
      }
    }
  }

  async first(): Promise<ModelLine> {
    for await (const line of this.all()) return line;
    throw new InputError("is empty", { file: MODELS_FILE });
  }

  /** Without an id, the run's only model. */
  async find(id?: string): Promise<ModelLine | undefined> {
    if (id === undefined) return this.only();
    const pages = await this.index();
    for await (const line of pages ? this.inPages([pages[pageOf(pages, id)]]) : this.all()) {
      if (line.unique_id === id) return line;
    }
    return undefined;
  }

  async list({ after, limit }: { readonly after?: string; readonly limit: number }): Promise<SeriesPage> {
    const pages = await this.index();
    const found: SeriesPage["series"] = [];
    for await (const { unique_id, model } of pages
      ? this.inPages(pages.slice(pageOf(pages, after ?? "")))
      : this.all()) {
      if (after === undefined || unique_id > after) found.push({ unique_id, model });
      // Only indexed models are known to be in order.
      if (pages && found.length > limit) break;
    }
    const series = found.sort((a, b) => compareIds(a.unique_id, b.unique_id)).slice(0, limit);
    return found.length > limit ? { series, next: series.at(-1)?.unique_id } : { series };
  }

  private async *all(): AsyncIterable<ModelLine> {
    for await (const { text } of this.lines()) yield parseModelLine(text, MODELS_FILE);
  }

  private async only(): Promise<ModelLine | undefined> {
    let first: ModelLine | undefined;
    for await (const line of this.all()) {
      if (first) {
        const reason = `series is required: the run has several, such as ${quoted(first.unique_id)}`;
        throw new InputError(reason, { field: "series" });
      }
      first = line;
    }
    return first;
  }

  private async index(): Promise<IndexPage[] | undefined> {
    return this.record?.files.includes(INDEX_FILE) ? readIndex(this.results) : undefined;
  }

  private async *inPages(pages: readonly IndexPage[]): AsyncIterable<ModelLine> {
    for (const page of pages) {
      if (!this.files.includes(page.key)) throw new InputError("names a file that the run lacks", { file: INDEX_FILE });
      for await (const text of linesOf([await readSpan(this.results, page)])) yield parseModelLine(text, page.key);
    }
  }
}

function refuseDamagedRecord(error: unknown): never {
  throw error instanceof SyntaxError ? new InputError("is not JSON, so it is damaged", { file: RUN_FILE }) : error;
}

async function* linesOf(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): AsyncIterable<string> {
  const decoder = new TextDecoder();
  let unfinished = "";
  for await (const chunk of chunks) {
    const lines = decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    for (const line of lines) if (line.trim()) yield line;
  }
  if (unfinished.trim()) yield unfinished;
}
