import { Command, CommanderError } from "commander";
import { JOB_SCHEMAS, type WorkflowName } from "../shared/workflows/job.js";
import { VERSION } from "./build-constants.js";
import { addCloudCommands } from "./commands/cloud.js";
import { addDemoCommand } from "./commands/demo.js";
import { addEvaluateCommand } from "./commands/evaluate.js";
import { addJobCommand } from "./commands/jobs.js";
import { addPredictCommand } from "./commands/predict.js";
import { addViewCommand } from "./commands/view.js";
import { EXIT_BAD_INPUT, reportFailure } from "./failure.js";
import { addExamples } from "./flags.js";
import { configureHelp } from "./help.js";

// A reader that leaves early is no failure, and writeStandardOutput reports the errors that are.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

const program = configureHelp(new Command("longcast"))
  .description("Fast forecasts for very long series, very many series and hierarchies.")
  .version(VERSION, "-V, --version", "show the version")
  .exitOverride();
const workflows = Object.keys(JOB_SCHEMAS) as WorkflowName[];
const named = workflows.find((workflow) => workflow === process.argv[2]);
// Declaring every command's flags would cost a short job a twentieth of its time.
if (named) addWorkflowCommand(named);
else addAllCommands();

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  else process.exitCode = reportFailure(error);
});

function addWorkflowCommand(workflow: WorkflowName): void {
  if (workflow === "predict") addPredictCommand(program);
  else addJobCommand(program, workflow);
}

function addAllCommands(): void {
  program.commandsGroup("On this machine:");
  for (const workflow of workflows) addWorkflowCommand(workflow);
  for (const add of [addEvaluateCommand, addViewCommand, addDemoCommand]) add(program);
  program.commandsGroup("On a deployed stack:");
  addCloudCommands(program);
  program.commandsGroup("Help:").helpCommand("help [command]", "show help for a command");
  addExamples(program, [
    ["See it work", "demo"],
    ["Forecast 12 steps, and write the results and a report to run/", "forecast sales.csv --horizon 12 --out run"],
    ["The options of one command", "forecast --help"],
  ]).addHelpText("after", "\nExit status: 0 done, 2 bad input or usage, 1 anything else.");
}
