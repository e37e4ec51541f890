/** What the runner must know about a job's files: where they are, how large, and whether they have changed. */
import { type BigIntStats, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../shared/base/errors.js";
import { type Job, jobFiles } from "../../shared/workflows/job.js";

export interface JobInputs {
  /** The files and folders that the job names, with links followed. */
  readonly paths: readonly string[];
  readonly bytes: number;
  /** Differs if the job or any of its files does. */
  readonly fingerprint: string;
}

export function inspectInputs(job: Job): JobInputs {
  const paths = jobFiles(job).map(({ field, key }) => {
    if (!existsSync(key)) throw new InputError("there is no such file or folder", { file: key });
    const stats = statSync(key);
    if (stats.isFile() || stats.isDirectory()) return realpathSync(key);
    throw new InputError("is not an ordinary file or a folder", { file: key, field });
  });
  const files = [...paths, ...(job.workflow === "predict" ? filesOfRun(job.run) : [])].flatMap(filesUnder);
  return {
    paths,
    bytes: files.reduce((sum, { stats }) => sum + Number(stats.size), 0),
    // The change time moves with every write, even one that keeps the size and puts the modification time back.
    fingerprint: JSON.stringify([
      job,
      files.map(({ path, stats }) => `${path} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`),
    ]),
  };
}

/** They are not among the `paths`, since a run may be updated in its own folder. */
function filesOfRun(run: string): string[] {
  if (!existsSync(run)) throw new InputError("there is no such file or folder", { file: run });
  if (!statSync(run).isDirectory()) throw new InputError("is a file; name the folder of a run", { file: run });
  return ["models.jsonl", "models"].map((name) => join(run, name)).filter((path) => existsSync(path));
}

function filesUnder(root: string): { path: string; stats: BigIntStats }[] {
  const names = statSync(root).isDirectory() ? readdirSync(root, { recursive: true, encoding: "utf8" }) : [""];
  return names.sort().flatMap((name) => {
    const path = join(root, name);
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return stats?.isFile() ? [{ path, stats }] : [];
  });
}
