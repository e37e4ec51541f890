/** The sink of a task. It leaves a bundle of segments, which reduce puts in order of id. */
import type { Notice } from "../../base/notices.js";
import type { GroupedBatch } from "../../series/batch.js";
import { BundleWriter, type Extent } from "../bundle.js";
import type { Sink } from "../pass.js";
import type { Sizes } from "../sizes.js";
import { RowWriter, type StoredRows } from "../source/shuffle.js";
import { type Summary, Tally } from "../tally.js";
import { type Encoder, encoderOf, type TimeType } from "./encoders.js";
import type { Output } from "./outputs.js";

const FULL_BYTES = 2 ** 24;

/** The results of some series that are consecutive in order of id: a block for each output that they added to. */
export interface Segment {
  readonly firstId: string;
  readonly blocks: Readonly<Record<string, Extent & { readonly timeType?: TimeType }>>;
  readonly summary: Summary;
}

export class SegmentWriter implements Sink {
  readonly bundle = new BundleWriter();
  tally = new Tally();
  private readonly rows: RowWriter;
  private readonly segments: Segment[] = [];
  private readonly encoders = new Map<string, Encoder<unknown>>();
  private firstId?: string;

  constructor(sizes: Sizes) {
    this.rows = new RowWriter(this.bundle, sizes);
  }

  /** Does some work for a series, which succeeds or fails alone. Series must come in order of id. */
  attempt<Result>(id: string, work: () => Result, onFailure?: (cause: Notice) => void): Result | undefined {
    this.firstId ??= id;
    const result = this.tally.attempt(id, work, onFailure);
    for (const { size } of this.encoders.values()) if (size > FULL_BYTES) this.cut();
    return result;
  }

  add<Row>(output: Output<Row>, row: Row): void {
    const encoder = this.encoders.get(output.name) ?? encoderOf(output);
    this.encoders.set(output.name, encoder);
    encoder.add(row);
  }

  send(rows: GroupedBatch): void {
    this.rows.add(rows);
  }

  /** Ends the segment, as when the next series' results will come from another task. */
  cut(): void {
    if (this.firstId === undefined) return;
    const blocks = [...this.encoders].map(([name, encoder]) => [
      name,
      { ...this.bundle.add(encoder.take()), timeType: encoder.timeType },
    ]);
    this.segments.push({ firstId: this.firstId, blocks: Object.fromEntries(blocks), summary: this.tally.summary() });
    this.encoders.clear();
    [this.firstId, this.tally] = [undefined, new Tally()];
  }

  finish(): { segments: readonly Segment[]; rows: StoredRows } {
    this.cut();
    return { segments: this.segments, rows: this.rows.finish() };
  }
}
