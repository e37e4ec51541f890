/** Reads the models of a finished run. */
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { compareIds } from "../../series/rows.js";
import type { Store } from "../../store/store.js";
import { HISTORY } from "../common/history.js";
import { type ModelLine, parseModelLine } from "../common/model-line.js";
import { MODELS } from "../common/outputs.js";
import { RunLines } from "../common/run-lines.js";
import { RUN_FILE, type RunRecord, readRunRecord } from "../run/record.js";

const MODELS_FILE = `${MODELS.name}.jsonl`;

export interface SeriesPage {
  readonly series: { readonly unique_id: string; readonly model: string }[];
  /** Pass it as `after` for the next page. Absent on the last. */
  readonly next?: string;
}

export class RunModels {
  readonly lines: RunLines;

  private constructor(
    private readonly results: Store,
    /** Absent if models.jsonl was copied out of its run. */
    readonly record: RunRecord | undefined,
  ) {
    this.lines = new RunLines(results, MODELS.name, record?.files ?? [MODELS_FILE]);
  }

  static async open(results: Store): Promise<RunModels> {
    const record = await readRunRecord(results).catch(refuseDamagedRecord);
    if (!record && (await results.size(MODELS_FILE)) === undefined)
      throw new InputError(`is not a run: it has no ${RUN_FILE} or ${MODELS_FILE}`);
    if (record && record.state !== "succeeded") {
      throw new InputError(`the run ${record.state === "failed" ? "failed" : "has not finished"}, so it has no models`);
    }
    const run = new RunModels(results, record);
    if (run.lines.parts.length === 0) throw new InputError("the run stored no models");
    return run;
  }

  get isReconciled(): boolean {
    return this.record?.job?.workflow === "reconcile";
  }

  /** Undefined if the run kept none, or it was deleted to save room. */
  async history(): Promise<RunLines | undefined> {
    const lines = new RunLines(this.results, HISTORY.name, this.record?.files ?? []);
    return lines.parts.length > 0 && (await this.results.size(lines.parts[0])) !== undefined ? lines : undefined;
  }

  async first(): Promise<ModelLine> {
    for await (const { text } of this.lines.all()) return parseModelLine(text, MODELS_FILE);
    throw new InputError("is empty", { file: MODELS_FILE });
  }

  /** Without an id, the run's only model. */
  async find(id?: string): Promise<ModelLine | undefined> {
    const line = id === undefined ? await this.only() : (await this.lines.find(id))?.text;
    return line === undefined ? undefined : parseModelLine(line, MODELS_FILE);
  }

  async list({ after, limit }: { readonly after?: string; readonly limit: number }): Promise<SeriesPage> {
    const found: SeriesPage["series"] = [];
    for await (const { id, text } of this.lines.from(after ?? "")) {
      if (after === undefined || id > after)
        found.push({ unique_id: id, model: parseModelLine(text, MODELS_FILE).model });
      if (this.lines.isIndexed && found.length > limit) break;
    }
    const series = found.sort((a, b) => compareIds(a.unique_id, b.unique_id)).slice(0, limit);
    return found.length > limit ? { series, next: series.at(-1)?.unique_id } : { series };
  }

  private async only(): Promise<string | undefined> {
    let first: { id: string; text: string } | undefined;
    for await (const line of this.lines.all()) {
      if (first) {
        const reason = `series is required: the run has several, such as ${quoted(first.id)}`;
        throw new InputError(reason, { field: "series" });
      }
      first = line;
    }
    return first?.text;
  }
}

function refuseDamagedRecord(error: unknown): never {
  throw error instanceof SyntaxError ? new InputError("is not JSON, so it is damaged", { file: RUN_FILE }) : error;
}
