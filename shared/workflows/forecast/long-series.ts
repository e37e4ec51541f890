/** A long series is fitted in pieces by several tasks, and then combined. The result is that of fitting it whole. */
import { fitPiece, type PieceFit } from "../../models/darima/family.js";
import { combinePieces, planPieces } from "../../models/dispatch.js";
import type { History, Piece, PiecePlan } from "../../models/model.js";
import { clockOf, defaultSeasons } from "../../series/grid.js";
import { decodePacket, encodePacket } from "../../store/packet.js";
import type { Store } from "../../store/store.js";
import { BundleWriter, type Extent, readAhead, readPacket, type Span } from "./bundle.js";
import { historyOf } from "./history.js";
import type { ForecastJob } from "./job.js";
import { SegmentWriter } from "./segment.js";
import { type Load, workOf } from "./sizes.js";
import type { Combination, Entry, FitContents, LongSeries, Segment, Subject } from "./tasks.js";

interface StagedSubject {
  readonly subject: Subject;
  readonly carry: unknown;
}

/** A series without times may show a season only in its values, which costs too much to look for here. */
export function loadOf(job: ForecastJob, entry: Entry): Load {
  if ("cause" in entry) return { series: 0, rows: 0, seasonal: false };
  const { values, grid } = entry.series;
  const seasonal = job.season?.some((period) => period > 1) ?? (!clockOf(grid) || defaultSeasons(grid).length > 0);
  return { series: 1, rows: values.length, seasonal };
}

/** Stores the pieces of a series that is more than one task's work. Undefined if it should be fitted whole. */
export function spread(
  job: ForecastJob,
  entry: Entry,
  taskWork: number,
  bundle: BundleWriter,
): LongSeries<Extent> | undefined {
  if ("cause" in entry) return undefined;
  const tasks = Math.ceil(workOf(job, { ...loadOf(job, entry), series: 0 }) / taskWork);
  if (tasks <= 1 && !job.batchSize) return undefined;
  const plan = tryToPlan(historyOf(entry.series, job), job);
  if (!plan) return undefined;
  const perTask = job.batchSize ?? Math.ceil(plan.pieces.length / tasks);
  if (tasks <= 1 && plan.pieces.length <= perTask) return undefined;
  const pieces: Extent[] = [];
  for (let first = 0; first < plan.pieces.length; first += perTask) {
    pieces.push(bundle.addPacket(plan.pieces.slice(first, first + perTask)));
  }
  return { subject: bundle.addPacket({ subject: entry, carry: plan.carry } satisfies StagedSubject), pieces };
}

/** What stops the plan also stops the whole fit, which falls back or reports it. */
function tryToPlan(history: History, job: ForecastJob): PiecePlan | undefined {
  try {
    return planPieces(history, job);
  } catch {
    return undefined;
  }
}

export function locateLong(key: string, { subject, pieces }: LongSeries<Extent>): LongSeries {
  return { subject: { ...subject, key }, pieces: pieces.map((extent) => ({ ...extent, key })) };
}

export async function fitPieces(job: ForecastJob, span: Span, work: Store): Promise<Uint8Array> {
  return encodePacket((await readPacket<Piece[]>(work, span)).map((piece) => fitPiece(piece, job)));
}

/** A bundle with a segment for each series, since other series may lie between them. */
export async function* combine(
  job: ForecastJob,
  series: readonly Combination[],
  work: Store,
): AsyncIterable<Uint8Array> {
  const bundle = new BundleWriter();
  const segments: Segment<Extent>[] = [];
  for (const { subject: span, fitKeys } of series) {
    const { subject, carry } = await readPacket<StagedSubject>(work, span);
    const fits: PieceFit[] = [];
    for await (const part of readAhead(fitKeys, (key) => work.get(key))) {
      for (const fit of decodePacket<PieceFit[]>(part)) fits.push(fit);
    }
    const writer = new SegmentWriter(job);
    writer.add(subject, (history, options, request) => combinePieces(history, carry, fits, options, request));
    segments.push(...writer.finish(bundle));
    yield* bundle.drain();
  }
  yield* bundle.finish({ segments, long: [] } satisfies FitContents);
}
