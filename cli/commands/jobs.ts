/** forecast, backtest, reconcile and join: a command for each job schema. */
import { type Command, Option } from "commander";
import { JOB_SCHEMAS, parseJob, type WorkflowName } from "../../shared/workflows/job.js";
import { describeOptions } from "../../shared/workflows/options/option.js";
import { ARGUMENTS, addExamples, addFlags, GROUPS, NOT_LOCAL_FLAGS, readFlags } from "../flags.js";
import { checkWorkers } from "../runner/run-job.js";
import { JOB_HELP } from "./job-help.js";
import { runLocally } from "./run.js";

interface Flags extends Record<string, unknown> {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly workers?: string;
  readonly fittedOut?: string;
}

export function addJobCommand(program: Command, workflow: WorkflowName): void {
  const schema = JOB_SCHEMAS[workflow];
  const { summary, description, examples } = JOB_HELP[workflow];
  const command = program.command(workflow).summary(summary).description(description);
  const files = describeOptions(schema).filter(({ field }) => ARGUMENTS.has(field));
  for (const { field, help, required } of files) {
    command.argument(required ? `<${ARGUMENTS.get(field)}>` : `[${ARGUMENTS.get(field)}]`, help);
  }
  addFlags(command, schema, NOT_LOCAL_FLAGS);
  addLocalFlags(command, workflow);
  addExamples(command, examples).action(() => {
    const { out, overwrite, workers, fittedOut, ...flags } = command.opts<Flags>();
    const job = parseJob({
      ...readFlags(schema, flags),
      ...Object.fromEntries(command.args.map((file, index) => [files[index].field, file])),
      ...(fittedOut !== undefined && { fitted: true }),
      workflow,
    });
    return runLocally(job, { out, overwrite, fittedOut, workers: checkWorkers(Number(workers) || workers) });
  });
}

function addLocalFlags(command: Command, workflow: WorkflowName): void {
  const add = (flag: string, help: string): unknown =>
    command.addOption(new Option(flag, help).helpGroup(GROUPS.output));
  add(
    "--out <DIR>",
    "a folder for the tables, report.html and run.json; an interrupted run there is resumed (default: the table goes to standard output)",
  );
  add("--overwrite", "replace earlier results, once this run has succeeded");
  if (workflow === "forecast" || workflow === "backtest")
    add("--fitted-out <FILE>", "write fitted values and residuals to this CSV file");
  command.addOption(workersFlag());
}

export function workersFlag(): Option {
  const help = "threads; the results are the same (default: one for each core, if the job is long)";
  return new Option("--workers <N>", help).helpGroup(GROUPS.running);
}
