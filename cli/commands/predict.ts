import { type Command, Option } from "commander";
import { InputError, isInputError } from "../../shared/base/errors.js";
import { parseJob } from "../../shared/workflows/job.js";
import { predictJob } from "../../shared/workflows/predict/job.js";
import { addExamples, addFlags, GROUPS, NOT_LOCAL_FLAGS, readFlags } from "../flags.js";
import { checkWorkers } from "../runner/run-job.js";
import { JOB_HELP } from "./job-help.js";
import { workersFlag } from "./jobs.js";
import { runLocally } from "./run.js";

interface Delivery {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly workers?: string;
}

const TABLE_FILE = /\.(csv|parquet)$/i;

export function addPredictCommand(program: Command): void {
  const { summary, description, examples } = JOB_HELP.predict;
  const command = program
    .command("predict")
    .summary(summary)
    .description(description)
    .argument("<RUN_DIR>", "the folder that forecast wrote with --out");
  addFlags(command, predictJob, NOT_LOCAL_FLAGS).addOption(stepsFlag());
  const outHelp =
    "a folder for the table and the updated models, or a .csv or .parquet file for the table alone (default: standard output)";
  command.addOption(new Option("--out <DIR>", outHelp).helpGroup(GROUPS.output));
  command.addOption(new Option("--overwrite", "replace what --out holds").helpGroup(GROUPS.output));
  addExamples(command.addOption(workersFlag()), examples).action(async (run: string) => {
    const { out, overwrite, workers, ...flags } = command.opts<Delivery>();
    const format = out?.match(TABLE_FILE)?.[1].toLowerCase();
    const job = parseJob({ format, ...readFlags(predictJob, flags), run, workflow: "predict" });
    const options = {
      [format ? "tableOut" : "out"]: out,
      overwrite,
      workers: checkWorkers(Number(workers) || workers),
    };
    await runLocally(job, options).catch((error: unknown) => {
      const concernsRun = isInputError(error) && error.place.file === undefined && error.place.field === undefined;
      throw concernsRun ? new InputError(error.reason, { file: run }) : error;
    });
  });
}

export function stepsFlag(): Option {
  return new Option("--no-cumulative", "forecast each step by itself, though the run forecast totals");
}
