import { FitError, isInputError, messageOf } from "../../base/errors.js";
import { type Notice, type NoticeCount, NoticeTally } from "../../base/notices.js";
import type { CheckedFit } from "../../models/dispatch.js";
import type { History } from "../../models/model.js";
import type { Series } from "../../series/series.js";

export const INTERNAL_ERROR = "internal-error";

/** Why a series has no result. */
export function causeOf(error: unknown): Notice {
  const code = error instanceof FitError ? error.code : isInputError(error) ? "unsuitable-options" : INTERNAL_ERROR;
  return { code, message: messageOf(error) };
}

/** What became of some series. */
export interface Summary {
  readonly series: number;
  readonly points: number;
  readonly subseries: number;
  /** How many series got each model, by its readable name. */
  readonly models: readonly (readonly [string, number])[];
  /** The different lists of seasons, each joined by commas. */
  readonly seasons: readonly string[];
  readonly warnings: readonly NoticeCount[];
  readonly fallbacks: readonly NoticeCount[];
  readonly failures: readonly NoticeCount[];
}

/** Adds up series, and summaries of series. Given in order of id, the sum does not depend on the grouping. */
export class SummaryTally {
  private series = 0;
  private points = 0;
  private subseries = 0;
  private readonly models = new Map<string, number>();
  private readonly seasons = new Set<string>();
  private readonly warnings = new NoticeTally();
  private readonly fallbacks = new NoticeTally();
  private readonly failures = new NoticeTally();

  addFit(series: Series, history: History, fit: CheckedFit): void {
    this.series++;
    this.points += series.values.length;
    this.subseries += fit.subseries?.length ?? 0;
    this.countModel(fit.model.model, 1);
    this.seasons.add(history.seasons.join());
    this.warnings.add(series.warnings, series.id).add(fit.warnings, series.id);
    if (fit.fallback) this.fallbacks.add([fit.fallback], series.id);
  }

  addFailure(id: string, cause: Notice): void {
    this.failures.add([cause], id);
  }

  merge(other: Summary): this {
    this.series += other.series;
    this.points += other.points;
    this.subseries += other.subseries;
    for (const [model, count] of other.models) this.countModel(model, count);
    for (const seasons of other.seasons) this.seasons.add(seasons);
    this.warnings.merge(other.warnings);
    this.fallbacks.merge(other.fallbacks);
    this.failures.merge(other.failures);
    return this;
  }

  total(): Summary {
    return {
      series: this.series,
      points: this.points,
      subseries: this.subseries,
      models: [...this.models],
      seasons: [...this.seasons],
      warnings: this.warnings.list(),
      fallbacks: this.fallbacks.list(),
      failures: this.failures.list(),
    };
  }

  private countModel(model: string, count: number): void {
    this.models.set(model, (this.models.get(model) ?? 0) + count);
  }
}
