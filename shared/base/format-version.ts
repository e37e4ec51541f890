import { InputError } from "./errors.js";

/** The version of every stored file. Raising it needs a migration, and a sample under test/fixtures/stored/. */
export const FORMAT_VERSION = 1;

export function checkFormatVersion(stored: { formatVersion?: unknown }, file: string): void {
  if (stored.formatVersion === FORMAT_VERSION) return;
  const found = stored.formatVersion === undefined ? "no formatVersion" : `formatVersion ${stored.formatVersion}`;
  throw new InputError(`has ${found}, and this release of Longcast reads version ${FORMAT_VERSION}`, { file });
}
