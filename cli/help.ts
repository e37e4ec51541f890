import { type Command, Help } from "commander";
import { GROUPS } from "./flags.js";
import { harmless } from "./print.js";

const HEADINGS: readonly string[] = Object.values(GROUPS);

/** Sets how help and usage errors look. Commands that are added afterwards inherit it. */
export function configureHelp(program: Command): Command {
  return program
    .helpOption("-h, --help", "show help")
    .showHelpAfterError("Add --help for the options, and examples.")
    .configureOutput({
      outputError: (text, write) =>
        write(
          text
            .replace(/^error:/, "longcast:")
            .split("\n")
            .map(harmless)
            .join("\n"),
        ),
    })
    .configureHelp({
      subcommandTerm: (command) => command.name(),
      groupItems(all, visible, groupOf) {
        const groups = [...new Help().groupItems(all, visible, groupOf)];
        return new Map(groups.sort(([a], [b]) => HEADINGS.indexOf(a) - HEADINGS.indexOf(b)));
      },
    });
}
