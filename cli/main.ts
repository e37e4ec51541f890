#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { isInputError, messageOf } from "../shared/base/errors.js";
import { addCloudCommands } from "./commands/cloud.js";
import { addDemoCommand } from "./commands/demo.js";
import { addEvaluateCommand } from "./commands/evaluate.js";
import { addJobCommands } from "./commands/jobs.js";
import { addPredictCommand } from "./commands/predict.js";

const program = new Command("longcast").version(LONGCAST_VERSION).exitOverride();
for (const add of [addJobCommands, addPredictCommand, addEvaluateCommand, addDemoCommand, addCloudCommands])
  add(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(`longcast: ${process.env.LONGCAST_DEBUG && error instanceof Error ? error.stack : messageOf(error)}`);
    process.exitCode = isInputError(error) ? 2 : 1;
  }
}
