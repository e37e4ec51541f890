/** What a finished forecast says about itself. */
import { InputError } from "../../base/errors.js";
import type { NoticeCount } from "../../base/notices.js";
import { quoted } from "../../base/wording.js";
import { MAX_PREVIEWS, type ReportTable, type SeriesPreview } from "../../report/data.js";
import type { Store } from "../../store/store.js";
import type { Outcome } from "../workflow.js";
import { readPacket, sizeOf } from "./bundle.js";
import type { ForecastJob } from "./job.js";
import { INTERNAL_ERROR, type Summary, SummaryTally } from "./summary.js";
import type { GatherState, Segment } from "./tasks.js";

const MODELS_SHOWN = 20;
/** No more previews are read once they pass this, however few they are. */
const PREVIEW_BYTES = 2 ** 26;

function summarise(segments: readonly Segment[]): Summary {
  return segments.reduce((tally, { summary }) => tally.merge(summary), new SummaryTally()).total();
}

/** Throws the commonest cause of failure if no series has a result. */
export function requireResults(job: ForecastJob, segments: readonly Segment[]): void {
  if (segments.every(({ summary }) => summary.series === 0)) throw totalFailure(job, summarise(segments).failures);
}

function totalFailure(job: ForecastJob, failures: readonly NoticeCount[]): Error {
  if (failures.length === 0) return new InputError("the input holds no series");
  const { code, message, series } = failures.reduce((most, next) => (next.count > most.count ? next : most));
  const count = countOf(failures);
  const text = count === 1 ? message : `${message} (all ${count} series failed; this is of ${quoted(series[0])})`;
  if (code === INTERNAL_ERROR) return new Error(text);
  // A message about an option starts with its name.
  const [field] = message.split(" ");
  return new InputError(text, Object.hasOwn(job, field) ? { field } : {});
}

export async function outcomeOf(job: ForecastJob, state: GatherState, files: string[], work: Store): Promise<Outcome> {
  const { series, points, subseries, seasons, models, warnings, fallbacks, failures } = summarise(state.segments);
  const season = seasons.length === 1 && !job.season && { season: (seasons[0] || "1").split(",").map(Number) };
  return {
    files,
    resolved: { ...state.input.resolved, ...season },
    counts: {
      series,
      points,
      ...(subseries > 0 && { subseries }),
      forecasts: series * job.horizon,
      fallbacks: countOf(fallbacks),
      failures: countOf(failures),
    },
    notes: [...state.input.notes, ...(season ? [seasonNote(season.season)] : [])],
    warnings,
    fallbacks,
    failures,
    report: {
      levels: job.level,
      series: await readPreviews(state.segments, work),
      tables: series > 1 ? [modelTable(models)] : [],
    },
  };
}

function seasonNote(seasons: readonly number[]): string {
  return `Season: ${seasons[0] === 1 ? "none" : seasons.join(" and ")} (inferred; --season sets it)`;
}

function countOf(notices: readonly NoticeCount[]): number {
  return notices.reduce((sum, { count }) => sum + count, 0);
}

async function readPreviews(segments: readonly Segment[], work: Store): Promise<SeriesPreview[]> {
  const previews: SeriesPreview[] = [];
  let bytes = 0;
  for (const block of segments.flatMap(({ blocks }) => blocks.previews ?? [])) {
    if (previews.length >= MAX_PREVIEWS || bytes > PREVIEW_BYTES) break;
    previews.push(...(await readPacket<SeriesPreview[]>(work, block)));
    bytes += sizeOf(block);
  }
  return previews.slice(0, MAX_PREVIEWS);
}

function modelTable(models: Summary["models"]): ReportTable {
  const rows = models.toSorted((a, b) => b[1] - a[1]).slice(0, MODELS_SHOWN);
  const note = models.length > rows.length ? `The commonest ${rows.length} of ${models.length}.` : undefined;
  return { title: "Models", note, columns: ["Model", "Series"], rows };
}
