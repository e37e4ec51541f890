// scripts/build/library.ts gives each bundle these names.
declare const LONGCAST_VERSION: string;
declare const LONGCAST_BUILD: string;
/** Relative to the bundle that holds this code. */
declare const LONGCAST_WORKER: string;
declare const require: NodeJS.Require;

export const VERSION: string = LONGCAST_VERSION;
/** A hash of the bundled code. */
export const BUILD: string = LONGCAST_BUILD;

export function workerFile(): string {
  return require.resolve(LONGCAST_WORKER);
}
