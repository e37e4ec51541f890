/** What the job commands do once their words are read: run the job here, and deliver its results. */
import { mkdtempSync, renameSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../shared/base/errors.js";
import { FolderStore } from "../../shared/store/folder.js";
import { type Job, jobFiles } from "../../shared/workflows/job.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { runInForeground } from "../foreground.js";
import { checkOutputFile, writeOutputFile, writeStandardOutput } from "../output.js";
import { savePipes, withPipeName } from "../pipes.js";
import { printFindings, say } from "../print.js";
import { Scratch } from "../scratch.js";
import { printChoices, printSummary } from "../summary.js";
import { joinParts, tableFiles } from "../tables.js";

/** The flags that say how a job runs here, and are no part of the job. */
export interface LocalOptions {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly workers?: number;
  readonly fittedOut?: string;
  /** A file for the table, in place of standard output. */
  readonly tableOut?: string;
}

export async function runLocally(job: Job, options: LocalOptions): Promise<void> {
  const { out, overwrite, workers, fittedOut, tableOut } = options;
  checkDelivery(job, options);
  const scratch = new Scratch();
  try {
    const folder = out ?? scratch.path("results");
    const kept = out !== undefined;
    const pipes = await savePipes(job, scratch);
    const saved = { ...job, ...Object.fromEntries(pipes.map(({ field, copy }) => [field, copy])) };
    const runOptions = { out: folder, overwrite, workers, tableOnly: !kept };
    const record = await runInForeground(saved, runOptions, kept && pipes.length === 0).catch((error: unknown) => {
      throw withPipeName(error, pipes);
    });
    printFindings(record);
    if (fittedOut !== undefined) await copyFitted(folder, record, fittedOut);
    if (tableOut !== undefined) await writeOutputFile(tableOut, new FolderStore(folder).stream(record.files[0]));
    else if (!kept) await printTable(folder, record);
    if (process.stdout.isTTY) printChoices(record);
    printSummary(record, process.uptime(), out);
    if (fittedOut !== undefined) say(`  Fitted   ${fittedOut}`);
    if (tableOut !== undefined) say(`  Results  ${tableOut}`);
  } finally {
    scratch.remove();
  }
}

/** Refuses, before the work, results that would have nowhere to go. */
function checkDelivery(job: Job, { out, overwrite, fittedOut, tableOut }: LocalOptions): void {
  const inputs = jobFiles(job).map(({ key }) => key);
  if (tableOut !== undefined) checkOutputFile(tableOut, { field: "out", overwrite, inputs });
  if (fittedOut !== undefined) {
    checkOutputFile(fittedOut, { field: "fittedOut", overwrite, inputs });
    if (fittedOut.endsWith(".parquet"))
      throw new InputError("fittedOut writes CSV; name a .csv file", { field: "fittedOut" });
  }
  if (out !== undefined) return;
  if (
    job.workflow !== "backtest" &&
    "format" in job &&
    job.format === "parquet" &&
    tableOut === undefined &&
    process.stdout.isTTY
  ) {
    throw new InputError("format parquet cannot be shown on a terminal; add --out DIR, or redirect it", {
      field: "format",
    });
  }
  if ("paths" in job && job.paths) throw new InputError("paths needs --out DIR, for paths.csv", { field: "paths" });
  if ("explain" in job && job.explain)
    throw new InputError("explain needs --out DIR, for explain.csv", { field: "explain" });
  if ("fitted" in job && job.fitted === true && fittedOut === undefined) {
    throw new InputError("fitted needs --out DIR; or use --fitted-out FILE", { field: "fitted" });
  }
}

async function copyFitted(folder: string, { files }: RunRecord, path: string): Promise<void> {
  const parts = tableFiles(files, "fitted");
  const clash = [...files, "run.json"].find((file) => resolve(folder, file) === resolve(path));
  if (clash === undefined) return writeOutputFile(path, joinParts(new FolderStore(folder), parts));
  if (parts.length === 1 && parts[0] === clash) return;
  throw new InputError(`fittedOut ${path} is one of the run's results; see ${join(folder, parts[0])}`, {
    field: "fittedOut",
  });
}

async function printTable(folder: string, { files }: RunRecord): Promise<void> {
  const parts = tableFiles(files);
  if (process.stdout.isTTY) {
    const [{ RunTable }, { alignedTable }] = await Promise.all([
      import("../run-table.js"),
      import("../terminal-table.js"),
    ]);
    const table = await RunTable.open(new FolderStore(folder), files);
    if (table) return writeStandardOutput(alignedTable(table));
  }
  if (parts.length === 1 || parts[0].endsWith(".csv"))
    return writeStandardOutput(joinParts(new FolderStore(folder), parts));
  const rescued = join(mkdtempSync(join(tmpdir(), "longcast-")), "results");
  renameSync(folder, rescued);
  const reason = `the table is ${parts.length} Parquet files, which cannot be one stream; they are in ${rescued}`;
  throw new InputError(`${reason}. Use --out DIR for a job of this size`);
}
