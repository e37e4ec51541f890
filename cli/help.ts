import { type Command, Help } from "commander";
import { GROUPS } from "./flags.js";
import { say } from "./print.js";

const HEADINGS: readonly string[] = Object.values(GROUPS);

/** Sets how help and usage errors look. Commands that are added afterwards inherit it. */
export function configureHelp(program: Command): Command {
  return program
    .helpOption("-h, --help", "show help")
    .showHelpAfterError("Add --help for the options, and examples.")
    .configureOutput({
      outputError: (text) => say(...usageError(text)),
    })
    .configureHelp({
      subcommandTerm: (command) => command.name(),
      groupItems(all, visible, groupOf) {
        const groups = [...new Help().groupItems(all, visible, groupOf)];
        return new Map(groups.sort(([a], [b]) => HEADINGS.indexOf(a) - HEADINGS.indexOf(b)));
      },
    });
}

function usageError(text: string): string[] {
  const lines = text
    .trimEnd()
    .replace(/^error:/, "longcast:")
    .split("\n");
  if (!text.includes("too many arguments")) return lines;
  return [
    ...lines,
    "A list takes commas and no spaces, as in --level 80,95. To read several files, name their folder.",
  ];
}
