import { formatCount, formatDuration, harmless } from "./print.js";
import type { Progress } from "./runner/run-job.js";

const BAR_CELLS = 24;
const REDRAW_MS = 100;
/** An estimate from less than this is mostly start-up. */
const ESTIMATE_AFTER_MS = 1000;
const ERASE_LINE = "\r\x1b[K";

/** The part of a terminal's stream that the bar uses. */
export interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** One line that is redrawn in place. Anywhere but on a terminal it prints nothing. */
export class ProgressBar {
  private readonly enabled: boolean;
  private origin?: { round: number; done: number; time: number };
  private drawnAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly screen: Screen = process.stderr,
    private readonly now: () => number = Date.now,
  ) {
    this.enabled = screen.isTTY === true && process.env.TERM !== "dumb";
  }

  /** Names a step whose length is unknown. */
  show(text: string): void {
    if (this.enabled) this.screen.write(ERASE_LINE + harmless(text).slice(0, (this.screen.columns || 80) - 1));
  }

  update({ label, round, done, total }: Omit<Progress, "threads">): void {
    const time = this.now();
    if (this.origin?.round !== round) this.origin = { round, done, time };
    else if (time - this.drawnAt < REDRAW_MS && done < total) return;
    this.drawnAt = time;
    if (done >= total) {
      this.show(`${label}: gathering the results`);
      return;
    }
    // The rate counts only this process's tasks, not those that an interrupted run left.
    const [elapsed, finished] = [time - this.origin.time, done - this.origin.done];
    const secondsLeft = Math.ceil((elapsed * (total - done)) / finished / 1000);
    const left = finished > 0 && elapsed >= ESTIMATE_AFTER_MS ? `, about ${formatDuration(secondsLeft)} left` : "";
    const figures = `${Math.floor((100 * done) / total)}% (${formatCount(done)} of ${formatCount(total)})${left}`;
    const cells = Math.max(0, Math.min(BAR_CELLS, (this.screen.columns || 80) - label.length - figures.length - 3));
    this.show(`${label} ${"█".repeat(Math.floor((cells * done) / total)).padEnd(cells, "░")} ${figures}`);
  }

  clear(): void {
    this.show("");
  }
}
