import { existsSync, realpathSync, statSync } from "node:fs";
import { type Command, Option } from "commander";
import { InputError, isInputError } from "../../shared/base/errors.js";
import { FolderStore } from "../../shared/store/folder.js";
import { parseOptions } from "../../shared/workflows/options/parse.js";
import { type PredictJob, predictJob } from "../../shared/workflows/predict/job.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { addExamples, addFlags, GROUPS, readFlags } from "../flags.js";
import { checkOutputFile, writeOutputFile, writeStandardOutput } from "../output.js";
import { printFindings, say } from "../print.js";
import { RunFolder } from "../runner/run-folder.js";
import { openStores, type RunFolders } from "../runner/stores.js";
import { Scratch } from "../scratch.js";

interface Delivery {
  readonly out?: string;
  readonly overwrite?: boolean;
}

const TABLE_FILE = /\.(csv|parquet)$/i;

export function addPredictCommand(program: Command): void {
  const command = program
    .command("predict")
    .summary("forecast again from a run's stored models")
    .description("Forecasts any horizon and levels from the models that a run stored, with no refit.")
    .argument("<RUN_DIR>", "the folder that forecast wrote with --out");
  addFlags(command, predictJob).option(
    "--no-cumulative",
    "forecast each step by itself, though the run forecast totals",
  );
  const outHelp =
    "a folder for the table and the updated models, or a .csv or .parquet file for the table alone (default: standard output)";
  command.addOption(new Option("--out <DIR>", outHelp).helpGroup(GROUPS.output));
  command.addOption(new Option("--overwrite", "replace what --out holds").helpGroup(GROUPS.output));
  addExamples(command, [
    ["a week ahead from an hourly run", "predict run --horizon 168"],
    [
      "take in yesterday's rows, and keep the models for tomorrow",
      "predict run --horizon 24 --append new.csv --out run2",
    ],
  ]).action(async (run: string) => {
    const { out, overwrite, ...flags } = command.opts<Delivery>();
    const format = out?.match(TABLE_FILE)?.[1].toLowerCase();
    const job = parseOptions(predictJob, { format, ...readFlags(predictJob, flags) });
    checkPaths(run, job);
    const intoFolder = out !== undefined && !format;
    if (job.paths && !intoFolder) throw new InputError("paths needs --out DIR, for paths.csv", { field: "paths" });
    printFindings(await (intoFolder ? writeRun(run, job, out, overwrite) : writeTable(run, job, { out, overwrite })));
    if (out !== undefined) say(`Wrote ${out}`);
  });
}

function filesOf({ append, future }: PredictJob): string[] {
  return [append, future].filter((file) => file !== undefined);
}

function checkPaths(run: string, job: PredictJob): void {
  const absent = [run, ...filesOf(job)].find((path) => !existsSync(path));
  if (absent !== undefined) throw new InputError("there is no such file or folder", { file: absent });
  if (!statSync(run).isDirectory()) throw new InputError("is a file; name the folder of a run", { file: run });
}

async function predictInto(
  { results, work }: Omit<RunFolders, "inputs">,
  run: string,
  job: PredictJob,
  keepModels: boolean,
): Promise<RunRecord> {
  const { predictRun } = await import("../../shared/workflows/predict/files.js");
  const stores = { ...openStores({ inputs: process.cwd(), results, work }), run: new FolderStore(run) };
  return predictRun(job, stores, keepModels).catch((error: unknown) => {
    const concernsRun = isInputError(error) && error.place.file === undefined && error.place.field === undefined;
    throw concernsRun ? new InputError(error.reason, { file: run }) : error;
  });
}

/** The table is finished in a scratch folder first, so that bad input leaves none of it behind. */
async function writeTable(run: string, job: PredictJob, { out, overwrite }: Delivery): Promise<RunRecord> {
  if (out !== undefined) checkOutputFile(out, { field: "out", overwrite, inputs: filesOf(job) });
  if (out === undefined && job.format === "parquet" && process.stdout.isTTY) {
    throw new InputError("format parquet cannot be shown on a terminal; add --out, or redirect it", {
      field: "format",
    });
  }
  const scratch = new Scratch();
  try {
    const folder = scratch.path("results");
    const record = await predictInto({ results: folder, work: scratch.path("work") }, run, job, false);
    const table = new FolderStore(folder).stream(record.files[0]);
    await (out === undefined ? writeStandardOutput(table) : writeOutputFile(out, table));
    return record;
  } finally {
    scratch.remove();
  }
}

async function writeRun(run: string, job: PredictJob, out: string, overwrite = false): Promise<RunRecord> {
  const inputs = { paths: filesOf(job).map((file) => realpathSync(file)), bytes: 0, fingerprint: "predict" };
  const folder = await RunFolder.claim(out, inputs, overwrite);
  try {
    folder.startAfresh();
    await predictInto(folder.folders, run, job, true);
    return await folder.publish([]);
  } catch (error) {
    await folder.abandon(error);
    throw error;
  } finally {
    folder.release();
  }
}
