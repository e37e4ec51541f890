import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import pMap from "p-map";
import { InputError } from "../../shared/base/errors.js";
import { FolderStore } from "../../shared/store/folder.js";
import type { Store } from "../../shared/store/store.js";
import { RUN_FILE, type RunRecord } from "../../shared/workflows/run/record.js";
import { writeStandardOutput } from "../output.js";
import { Destination, PRIVATE_FOLDER, removeIfEmpty } from "../runner/destination.js";
import { joinParts, tableFiles } from "../tables.js";
import { AT_ONCE } from "./connect.js";

/** Applies the rules of a local run's --out. Call it before the work, so that a refusal is quick. */
export function checkDestination(out: string, overwrite = false, inputs: readonly string[] = []): Destination {
  const destination = new Destination(out, inputs);
  if (existsSync(destination.path)) destination.checkUsable(overwrite);
  return destination;
}

/** Nothing in the folder changes until every file has arrived. */
export async function downloadResults(results: Store, { files }: RunRecord, destination: Destination): Promise<void> {
  const stray = files.find((file) => !/^[\w-]+(\/[\w-]+)*(\.\w+)*$/.test(file));
  if (stray !== undefined) throw new Error(`the run's ${RUN_FILE} lists "${stray}", which cannot be a result`);
  const hidden = join(destination.path, PRIVATE_FOLDER);
  mkdirSync(hidden, { recursive: true });
  const scratch = mkdtempSync(join(hidden, "download-"));
  try {
    const arrived = new FolderStore(join(scratch, "new"));
    await pMap([...files, RUN_FILE], (file) => arrived.put(file, results.stream(file)), AT_ONCE);
    destination.publish(join(scratch, "new"), files, join(scratch, "old"));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
    removeIfEmpty(hidden);
  }
}

export function printMainTable(results: Store, { files }: RunRecord): Promise<void> {
  const parts = tableFiles(files);
  if (parts[0].endsWith(".parquet") && (parts.length > 1 || process.stdout.isTTY)) {
    throw new InputError("the table is Parquet, in several files or bound for a terminal; add --out DIR");
  }
  return writeStandardOutput(joinParts(results, parts));
}
