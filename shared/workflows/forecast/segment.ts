/** Fits series and writes their rows of each result table. */
import { type CheckedFit, fitModel } from "../../models/dispatch.js";
import type { ForecastRequest, History } from "../../models/model.js";
import type { SeriesPreview } from "../../report/data.js";
import { timeLabels } from "../../series/grid.js";
import type { Series } from "../../series/series.js";
import { csvField, forecastRows, formatNumber } from "../../tables/write.js";
import type { BundleWriter, Extent } from "./bundle.js";
import { historyOf, requestOf } from "./history.js";
import type { ForecastJob } from "./job.js";
import { previewOf } from "./previews.js";
import { modelLine } from "./stored.js";
import { causeOf, SummaryTally } from "./summary.js";
import { type Entry, type Segment, type Subject, TABLE_NAMES, type TableName } from "./tasks.js";

export const FITTED_HEADER = "unique_id,ds,y,fitted,residual\n";
/** Text becomes bytes at about this length, which keeps it out of the old heap and below the limit on a string. */
const TEXT_LENGTH = 1 << 16;
const FULL_LENGTH = 2 ** 25;
const FITTED_ROWS_AT_ONCE = 1024;

export type Fitter = (history: History, options: ForecastJob, request: ForecastRequest) => CheckedFit;

class TextBlock {
  length = 0;
  private readonly chunks: Uint8Array[] = [];
  private text = "";

  add(text: string): void {
    this.text += text;
    this.length += text.length;
    if (this.text.length >= TEXT_LENGTH) this.bytes();
  }

  bytes(): Uint8Array[] {
    if (this.text) this.chunks.push(Buffer.from(this.text));
    this.text = "";
    return this.chunks;
  }
}

/** Takes series in order of id. Each one succeeds or fails alone. */
export class SegmentWriter {
  private readonly tables: Record<TableName, TextBlock> = {
    forecast: new TextBlock(),
    models: new TextBlock(),
    subseries: new TextBlock(),
    fitted: new TextBlock(),
  };
  private readonly previews: SeriesPreview[] = [];
  private readonly tally = new SummaryTally();
  private firstId?: string;

  constructor(private readonly job: ForecastJob) {}

  add(entry: Entry, fitter: Fitter = fitModel): void {
    const id = "cause" in entry ? entry.id : entry.series.id;
    this.firstId ??= id;
    if ("cause" in entry) {
      this.tally.addFailure(id, entry.cause);
      return;
    }
    try {
      this.addSubject(entry, fitter);
    } catch (error) {
      this.tally.addFailure(id, causeOf(error));
    }
  }

  /** It holds enough text to be worth writing out. */
  isFull(): boolean {
    return TABLE_NAMES.some((table) => this.tables[table].length > FULL_LENGTH);
  }

  /** Adds the blocks to a bundle. There is no segment if there was no series. */
  finish(bundle: BundleWriter): Segment<Extent>[] {
    if (this.firstId === undefined) return [];
    const blocks: { -readonly [Name in keyof Segment["blocks"]]: Extent } = {};
    for (const table of TABLE_NAMES) {
      const bytes = this.tables[table].bytes();
      if (bytes.length > 0) blocks[table] = bundle.add(bytes);
    }
    if (this.previews.length > 0) blocks.previews = bundle.addPacket(this.previews);
    return [{ firstId: this.firstId, blocks, summary: this.tally.total() }];
  }

  private addSubject({ series, future, preview }: Subject, fitter: Fitter): void {
    const { job, tables } = this;
    const history = historyOf(series, job);
    const fit = fitter(history, job, requestOf(series, job, future));
    const fitted = job.fitted ? fit.fitted() : undefined;
    const labels = timeLabels(series.grid, series.values.length, job.horizon);

    // Nothing is written until all that can fail has passed.
    tables.forecast.add(forecastRows(series.id, labels, fit.forecast));
    tables.models.add(modelLine(series, fit));
    for (const record of fit.subseries ?? []) {
      tables.subseries.add(`${JSON.stringify({ unique_id: series.id, ...record })}\n`);
    }
    if (fitted) writeFitted(series, fitted, tables.fitted);
    if (preview) this.previews.push(previewOf(series, fit, fit.forecast));
    this.tally.addFit(series, history, fit);
  }
}

/** A point that was filled in has a fitted value, but no y and no residual. */
function writeFitted({ id, grid, values, missing }: Series, fitted: Float64Array, block: TextBlock): void {
  const field = csvField(id);
  const observed = values.slice();
  for (const position of missing) observed[position] = Number.NaN;
  for (let first = 0; first < values.length; first += FITTED_ROWS_AT_ONCE) {
    timeLabels(grid, first, Math.min(FITTED_ROWS_AT_ONCE, values.length - first)).forEach((label, row) => {
      const y = observed[first + row];
      const estimate = fitted[first + row];
      block.add(`${field},${label},${formatNumber(y)},${formatNumber(estimate)},${formatNumber(y - estimate)}\n`);
    });
  }
}
