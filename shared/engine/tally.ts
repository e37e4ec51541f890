import { type Notice, type NoticeCount, NoticeTally } from "../base/notices.js";
import { failureOf, isFatal } from "../series/failure.js";

/** What became of some series. */
export interface Summary {
  /** Each count by its name, and then by a label: how many series got each model, say. */
  readonly counts: Readonly<Record<string, readonly (readonly [label: string, count: number])[]>>;
  readonly warnings: readonly NoticeCount[];
  readonly fallbacks: readonly NoticeCount[];
  readonly failures: readonly NoticeCount[];
}

/** Adds up series, and summaries of series. Given in order of id, the sum does not depend on the grouping. */
export class Tally {
  readonly warnings = new NoticeTally();
  readonly fallbacks = new NoticeTally();
  readonly failures = new NoticeTally();
  private readonly counts = new Map<string, Map<string, number>>();

  count(name: string, amount = 1, label = ""): void {
    const labels = this.counts.get(name) ?? new Map<string, number>();
    this.counts.set(name, labels.set(label, (labels.get(label) ?? 0) + amount));
  }

  /** Does some work for one series. A SeriesError is counted as its failure, and any other error stops the run. */
  attempt<Result>(id: string, work: () => Result, onFailure?: (cause: Notice) => void): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (isFatal(error)) throw error;
      this.failures.add([failureOf(error)], id);
      onFailure?.(failureOf(error));
      return undefined;
    }
  }

  merge({ counts, warnings, fallbacks, failures }: Summary): void {
    for (const [name, labels] of Object.entries(counts)) {
      for (const [label, amount] of labels) this.count(name, amount, label);
    }
    this.warnings.merge(warnings);
    this.fallbacks.merge(fallbacks);
    this.failures.merge(failures);
  }

  summary(): Summary {
    return {
      counts: Object.fromEntries([...this.counts].map(([name, labels]) => [name, [...labels]])),
      warnings: this.warnings.list(),
      fallbacks: this.fallbacks.list(),
      failures: this.failures.list(),
    };
  }
}

export function totalOf({ counts }: Summary, name: string): number {
  return (counts[name] ?? []).reduce((sum, [, amount]) => sum + amount, 0);
}
