import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import type { Command } from "commander";
import { parseJob } from "../../shared/workflows/job.js";
import { demoSeries } from "../demo-series.js";
import { addExamples } from "../flags.js";
import { writeOutputFile } from "../output.js";
import { say } from "../print.js";
import { Destination } from "../runner/destination.js";
import { runLocally } from "./run.js";

const INPUT_FILE = "demo-load.csv";
const ONE_WEEK = 7 * 24;

export function addDemoCommand(program: Command): void {
  const command = program
    .command("demo")
    .summary("forecast a generated series, to see what Longcast does")
    .description("Generates 14 years of hourly electricity load and forecasts the next week.")
    .option("--out <DIR>", "the folder for the series, the results and the report", "longcast-demo")
    .option("--overwrite", "use a folder that holds something other than an earlier demo")
    .action(runDemo);
  addExamples(command, [["Then open longcast-demo/report.html", "demo"]]);
}

async function runDemo({ out, overwrite = false }: { out: string; overwrite?: boolean }): Promise<void> {
  const input = join(out, INPUT_FILE);
  const destination = new Destination(out, []);
  const isEarlierDemo = existsSync(input) && basename(destination.record()?.job?.input ?? input) === INPUT_FILE;
  if (existsSync(out) && !isEarlierDemo) destination.checkUsable(overwrite);
  await writeOutputFile(input, demoSeries());
  say(`Generated 14 years of hourly load in ${input}. Forecasting a week ahead.`);
  await runLocally(parseJob({ input, horizon: ONE_WEEK }), { out, overwrite: true });
  say(
    "Open the report in a browser. For a file of your own:",
    `  longcast forecast FILE --horizon ${ONE_WEEK} --out run`,
  );
}
