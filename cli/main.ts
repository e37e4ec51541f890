#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { addCloudCommands } from "./commands/cloud.js";
import { addDemoCommand } from "./commands/demo.js";
import { addEvaluateCommand } from "./commands/evaluate.js";
import { addJobCommands } from "./commands/jobs.js";
import { addPredictCommand } from "./commands/predict.js";
import { EXIT_BAD_INPUT, reportFailure } from "./failure.js";

const program = new Command("longcast").version(LONGCAST_VERSION).exitOverride();
for (const add of [addJobCommands, addPredictCommand, addEvaluateCommand, addDemoCommand, addCloudCommands])
  add(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  else process.exitCode = reportFailure(error);
}
