import { type Command, Option } from "commander";
import type * as z from "zod";
import { describeOptions } from "../shared/workflows/options/option.js";

/** Gives a command a flag for each option of a schema. Values stay text; optionsFromText and the schema read them. */
export function addFlags(command: Command, schema: z.ZodObject, except: readonly string[] = []): Command {
  for (const info of describeOptions(schema)) {
    if (except.includes(info.field)) continue;
    const value = info.isSwitch ? "" : ` <${info.value ?? "NAME"}>`;
    const choices = info.choices ? ` [${info.choices.join(", ")}]` : "";
    const shownDefault = info.isSwitch || info.defaultValue === undefined ? "" : ` (default: ${info.defaultValue})`;
    command.addOption(
      new Option(info.flag + value, info.help + choices + (info.required ? " (required)" : shownDefault)),
    );
  }
  return command;
}
