/**
 * A name is a list of runs in the order in which they were asked for, and stands for the last that has succeeded. So a
 * run takes the name over in the very write that ends it, and one that fails or is older never does.
 */
import { checkFormatVersion } from "../../base/format-version.js";
import { nameKey, resultsPrefix } from "../../store/s3-layout.js";
import { getJson, MissingKeyError, type Store, storeWithin } from "../../store/store.js";
import { type RunRecord, readRunRecord } from "./record.js";

export interface NameEntry {
  readonly runId: string;
  /** Sorts as text. */
  readonly order: string;
  /** An append that has not yet chosen the run to go on from: when it joined, in milliseconds since 1970. */
  readonly queuedAt?: number;
}

/** The contents of names/NAME.json. */
export interface NameFile {
  readonly formatVersion: number;
  readonly runs: readonly NameEntry[];
}

export interface NamedRun {
  readonly runId: string;
  readonly record: RunRecord;
}

/** A name's runs, the newest first, less any that were deleted. `bucket` is the whole of it. */
export async function* runsNamed(bucket: Store, name: string): AsyncIterable<NamedRun> {
  const file = await getJson<NameFile>(bucket, nameKey(name)).catch((error: unknown) => {
    if (!(error instanceof MissingKeyError)) throw error;
  });
  if (file) checkFormatVersion(file, nameKey(name));
  for (const { runId } of file?.runs.toReversed() ?? []) {
    const record = await recordOfRun(bucket, runId);
    if (record) yield { runId, record };
  }
}

/** The newest run of a name that has succeeded; or, while none has, the newest. */
export async function currentRun(bucket: Store, name: string): Promise<NamedRun | undefined> {
  let newest: NamedRun | undefined;
  for await (const run of runsNamed(bucket, name)) {
    if (run.record.state === "succeeded") return run;
    newest ??= run;
  }
  return newest;
}

export function recordOfRun(bucket: Store, runId: string): Promise<RunRecord | undefined> {
  return readRunRecord(storeWithin(bucket, resultsPrefix(runId)));
}
