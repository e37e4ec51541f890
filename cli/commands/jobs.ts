import { createReadStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Command } from "commander";
import { JOB_SCHEMAS, type JobInput } from "../../shared/workflows/job.js";
import { optionsFromText } from "../../shared/workflows/options/option.js";
import { addFlags } from "../flags.js";
import { runJob } from "../runner/run-job.js";

export function addJobCommands(program: Command): void {
  for (const [workflow, schema] of Object.entries(JOB_SCHEMAS)) {
    const command = program.command(workflow).argument("<FILE>");
    if (workflow === "join") command.argument("[FILE_B]");
    addFlags(command, schema, ["input", "other"]).option("--out <DIR>").option("--workers <N>");
    command.action(async () => {
      const { out, workers, ...flags } = command.opts<Record<string, string>>();
      const [input, other] = command.args;
      const job = { ...optionsFromText(schema, flags), workflow, input, ...(other && { other }) } as JobInput;
      const folder = out ?? (await mkdtemp(join(tmpdir(), "longcast-")));
      const record = await runJob(job, { out: folder, workers: workers ? Number(workers) : undefined });
      for (const note of record.notes) console.error(note);
      for (const { message } of [...record.warnings, ...record.fallbacks, ...record.failures]) console.error(message);
      if (out) return;
      await pipeline(createReadStream(join(folder, record.files[0])), process.stdout);
      await rm(folder, { recursive: true });
    });
  }
}
