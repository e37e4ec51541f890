import type { Command } from "commander";
import { refuseField } from "../../shared/base/errors.js";
import { addExamples } from "../flags.js";
import { writeStandardOutput } from "../output.js";
import { say } from "../print.js";

const LAST_PORT = 65_535;

export function addViewCommand(program: Command): void {
  const command = program
    .command("view")
    .summary("browse a run: search, zoom, and try other prices")
    .description(
      "Serves a page for a run of any size, to this machine only, until Ctrl-C. It changes nothing in the run.",
    )
    .argument("<RUN_DIR>", "the folder that --out wrote")
    .option("--port <N>", "the port on 127.0.0.1 (default: any free one)")
    .action(view);
  addExamples(command, [["Then open the address that it prints", "view run"]]);
}

async function view(folder: string, { port = "0" }: { port?: string }): Promise<void> {
  if (!/^\d+$/.test(port) || Number(port) > LAST_PORT)
    refuseField("port", `must be a whole number up to ${LAST_PORT}, not "${port}"`);
  const [{ routesOf }, { serve }] = await Promise.all([import("../view/routes.js"), import("../view/server.js")]);
  await writeStandardOutput(`${await serve(await routesOf(folder), Number(port))}\n`);
  say("Open that address in a browser. Ctrl-C stops the viewer.");
}
