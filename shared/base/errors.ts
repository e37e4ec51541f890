/** Where in the user's input a problem lies. Lines count from 1. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: string;
  /** The job option or request field at fault. */
  readonly field?: string;
}

/** The input or an option is wrong, so trying again cannot help. The command exits 2 and the API answers 400. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(
    readonly reason: string,
    readonly place: Place = {},
  ) {
    const { file, line, column } = place;
    const where = [file, line && `line ${line}`, column && `column "${column}"`].filter(Boolean).join(", ");
    super(where ? `${where}: ${reason}` : reason);
  }
}

/** A model cannot be fitted to one series. Callers fall back to a simpler model and report `code`. */
export class FitError extends Error {
  override readonly name = "FitError";

  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Goes by name, because an error that crosses a thread loses its class. */
export function isInputError(error: unknown): error is InputError {
  return error instanceof Error && error.name === "InputError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Refuses an option or argument, in a sentence that starts with its name. */
export function refuseField(field: string, reason: string): never {
  throw new InputError(`${field} ${reason}`, { field });
}
