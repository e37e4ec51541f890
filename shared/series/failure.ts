import { InputError, type Place } from "../base/errors.js";
import type { Notice } from "../base/notices.js";

/** One series gets no result, and the rest of the input is sound. Any other InputError concerns the whole input. */
export class SeriesError extends InputError {
  constructor(
    readonly code: string,
    reason: string,
    place: Place = {},
    override readonly cause?: unknown,
  ) {
    super(reason, place);
  }
}

/** Whether an error must stop the run. */
export function isFatal(error: unknown): boolean {
  return !(error instanceof SeriesError);
}

/** What to report for an error that is not fatal. */
export function failureOf(error: unknown): Notice {
  const { code, message } = error as SeriesError;
  return { code, message };
}
