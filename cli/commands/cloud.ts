/** submit, status and download. The AWS SDK loads only when one of them runs. */

import { type Command, Option } from "commander";
import { JOB_SCHEMAS, parseJob, type WorkflowName } from "../../shared/workflows/job.js";
import { describeOptions } from "../../shared/workflows/options/option.js";
import type { CloudFlags } from "../cloud/commands.js";
import { ARGUMENTS, addExamples, addFlags, readFlags } from "../flags.js";
import { JOB_HELP } from "./job-help.js";
import { stepsFlag } from "./predict.js";

const RUN_HELP = "a run id, a name, or the key of the upload that started the run";
const loadCommands = () => import("../cloud/commands.js");

export function addCloudCommands(program: Command): void {
  addSubmit(program);

  const status = program.command("status").summary("show a run on a deployed stack, or list the runs");
  status
    .description("Shows the state and progress of a run on a deployed stack. Without a run, lists them all.")
    .argument("[RUN]", RUN_HELP)
    .option("--wait", "wait until the run has ended, and fail if it has failed")
    .option("--json", "print JSON: the run's record, or a line for each run");
  addStackFlags(status).action(async (run, flags) => (await loadCommands()).status(run, flags));

  const download = program.command("download").summary("fetch a run's results from a deployed stack");
  download
    .description("Fetches the results of a run that has succeeded. Without --out the table goes to standard output.")
    .argument("<RUN>", RUN_HELP)
    .option("--wait", "wait until the run has ended")
    .option("--out <DIR>", "a folder for all of the results, as a local run would leave it")
    .option("--overwrite", "replace earlier results in that folder");
  addStackFlags(download).action(async (run, flags) => (await loadCommands()).download(run, flags));
}

function addSubmit(program: Command): void {
  const submit = program
    .command("submit")
    .summary("run a job on a deployed stack")
    .description(
      "Uploads a job's files to a deployed stack, starts the job and prints its run id. The job is a forecast " +
        'unless it is named; "longcast submit forecast --help" lists the flags. A file may be s3://BUCKET/data/KEY.',
    );
  addExamples(submit, [
    ["Forecast in the dev environment, and wait", "submit load.csv --horizon 168 --wait"],
    ["Take yesterday's rows into the forecast named sales", "submit predict sales --append yesterday.csv"],
    ["Reconcile, and fetch the results", "submit reconcile trips.csv --hierarchy regions.csv --horizon 12 --out run"],
  ]);
  for (const workflow of Object.keys(JOB_SCHEMAS) as WorkflowName[]) {
    const schema = JOB_SCHEMAS[workflow];
    const command = submit.command(workflow, { isDefault: workflow === "forecast" });
    const files = describeOptions(schema).filter(({ field }) => ARGUMENTS.has(field));
    for (const { field, help, required } of files) {
      command.argument(
        required ? `<${ARGUMENTS.get(field)}>` : `[${ARGUMENTS.get(field)}]`,
        field === "run" ? RUN_HELP : help,
      );
    }
    addFlags(command.summary(JOB_HELP[workflow].summary), schema, [...ARGUMENTS.keys()])
      .option("--wait", "wait until the run has ended, and fail if it has failed")
      .option("--out <DIR>", "wait, then download the results to this folder")
      .option("--overwrite", "replace earlier results in that folder");
    if (workflow === "predict") command.addOption(stepsFlag());
    addStackFlags(command).action(async () => {
      const { env, bucket, wait, out, overwrite, ...flags } = command.opts<CloudFlags>();
      const names = Object.fromEntries(command.args.map((file, index) => [files[index].field, file]));
      const job = parseJob({ ...readFlags(schema, flags), ...names, workflow });
      await (await loadCommands()).submit(job, { env, bucket, wait, out, overwrite });
    });
  }
}

function addStackFlags(command: Command): Command {
  return [
    new Option("--env <NAME>", "the environment that was deployed (default: LONGCAST_ENV, or dev)"),
    new Option("--bucket <NAME>", "the pipeline's bucket, in place of --env (default: LONGCAST_BUCKET)"),
  ].reduce((added, option) => added.addOption(option.helpGroup("The stack:")), command);
}
