import { counted } from "./wording.js";

/** A guess, repair, fallback or failure to tell the user about. `code` is a stable kebab-case cause. */
export interface Notice {
  readonly code: string;
  readonly message: string;
  /** How many points or rows it concerns, where that adds up over series. */
  readonly points?: number;
}

/** All notices of one cause: how many, the first message, and the first few series concerned. */
export interface NoticeCount extends Notice {
  count: number;
  /** Over all of them. */
  points?: number;
  readonly series: string[];
}

const EXAMPLE_SERIES = 5;

/** Counts notices by cause, so that a million series cannot make a million lines. */
export class NoticeTally {
  private readonly byCode = new Map<string, NoticeCount>();

  add(notices: readonly Notice[], seriesId?: string): this {
    const series = seriesId === undefined ? [] : [seriesId];
    return this.merge(notices.map(({ code, message, points }) => ({ code, message, points, count: 1, series })));
  }

  merge(counts: readonly NoticeCount[]): this {
    for (const { code, message, points, count, series } of counts) {
      const total: NoticeCount = this.byCode.get(code) ?? { code, message, count: 0, series: [] };
      this.byCode.set(code, total);
      total.count += count;
      if (points !== undefined) total.points = (total.points ?? 0) + points;
      for (const id of series) {
        if (total.series.length < EXAMPLE_SERIES && !total.series.includes(id)) total.series.push(id);
      }
    }
    return this;
  }

  list(): NoticeCount[] {
    return [...this.byCode.values()];
  }
}

/** Notices that concern no one series. */
export function runNotices(notices: readonly Notice[]): NoticeCount[] {
  return new NoticeTally().add(notices).list();
}

export function mergeNotices(...lists: readonly (readonly NoticeCount[])[]): NoticeCount[] {
  return new NoticeTally().merge(lists.flat()).list();
}

export function countNotices(notices: readonly NoticeCount[]): number {
  return notices.reduce((sum, { count }) => sum + count, 0);
}

/** The message, which is the first series', and the total over all series where there is one. */
export function summaryOf({ message, count, points }: NoticeCount): string {
  return count > 1 && points !== undefined ? `${message}; ${counted(points, "point")} in all series` : message;
}
