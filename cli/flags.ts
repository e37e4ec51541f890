import { type Command, Option } from "commander";
import type * as z from "zod";
import { InputError } from "../shared/base/errors.js";
import { closest } from "../shared/base/suggest.js";
import { gapsOption, inputOptions } from "../shared/workflows/options/input.js";
import { modelsUsing, tuningOptions } from "../shared/workflows/options/model.js";
import { describeOptions, type OptionInfo, optionsFromText } from "../shared/workflows/options/option.js";

/** The fields of a job that are given as arguments, not as flags. */
export const ARGUMENTS: ReadonlyMap<string, string> = new Map([
  ["input", "FILE"],
  ["other", "FILE_B"],
  ["run", "RUN"],
]);

/** A name means something only on a deployed stack. */
export const NOT_LOCAL_FLAGS = [...ARGUMENTS.keys(), "name"];

/** A purpose, and the words that follow "longcast". */
export type Example = readonly [purpose: string, words: string];

/** Headings in --help, in the order shown. */
export const GROUPS = {
  main: "Options:",
  output: "Output:",
  planning: "For planning:",
  input: "Reading the input:",
  tuning: "Tuning the model:",
  running: "Running:",
};

const PLANNING_FIELDS = ["quantiles", "cumulative", "paths", "min", "max", "exclude", "static"];

/** Gives a command a flag for each option of a schema. Values stay text until readFlags. */
export function addFlags(command: Command, schema: z.ZodObject, except: readonly string[] = []): Command {
  for (const info of describeOptions(schema)) {
    if (except.includes(info.field)) continue;
    const value = info.isSwitch ? "" : ` <${info.value ?? "NAME"}>`;
    command.addOption(new Option(info.flag + value, helpOf(info)).helpGroup(groupOf(info)));
  }
  return command;
}

/** Turns the text of flags into options for parseOptions or parseJob, with a suggestion for a mistyped choice. */
export function readFlags(schema: z.ZodObject, flags: Readonly<Record<string, unknown>>): Record<string, unknown> {
  const options = optionsFromText(schema, flags);
  for (const { field, choices } of describeOptions(schema)) {
    if (!choices) continue;
    for (const word of [options[field]].flat()) {
      if (typeof word !== "string" || choices.includes(word)) continue;
      const meant = closest(word, choices);
      const reason = `${field} must be one of ${choices.join(", ")}, not "${word}"`;
      throw new InputError(meant ? `${reason}. Did you mean ${meant}?` : reason, { field });
    }
  }
  return options;
}

export function addExamples(command: Command, examples: readonly Example[]): Command {
  const lines = examples.map(([purpose, words]) => `  # ${purpose}\n  longcast ${words}`);
  return command.addHelpText("after", `\nExamples:\n${lines.join("\n\n")}`);
}

function helpOf({ field, help, choices, required, isSwitch, defaultValue }: OptionInfo): string {
  const shownDefault = isSwitch || defaultValue === undefined ? "" : ` (default: ${defaultValue})`;
  // The choices go before a default that the text itself states.
  const text = choices ? help.replace(/(?= \(default)|$/, `: ${choices.join(", ")}`) : help;
  const users = modelsUsing(field);
  return (users ? `${users.join(", ")}: ` : "") + text + (required ? " (required)" : shownDefault);
}

function groupOf({ field, schema, isSwitch }: OptionInfo): string {
  if (field === "format" || (field === "fitted" && isSwitch)) return GROUPS.output;
  if (field === "batchSize" || field === "taskSize") return GROUPS.running;
  if (PLANNING_FIELDS.includes(field)) return GROUPS.planning;
  if (field in inputOptions || field === "timezone" || schema === gapsOption) return GROUPS.input;
  return field in tuningOptions ? GROUPS.tuning : GROUPS.main;
}
