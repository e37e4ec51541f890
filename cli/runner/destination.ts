/** The rules of `--out`: when a folder may be used, and how finished results replace what it holds. */
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  statSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "../../shared/base/errors.js";
import { RUN_FILE, type RunRecord } from "../../shared/workflows/run/record.js";

/** Holds the lock, the finished tasks and the results so far. It is gone once a run has succeeded. */
export const PRIVATE_FOLDER = ".longcast";
/** What file managers leave in a folder that a user would call empty. */
const CLUTTER = [".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"];

export class Destination {
  readonly path: string;

  /** `name` is the folder as the user wrote it; `inputs` are real paths. */
  constructor(
    private readonly name: string,
    private readonly inputs: readonly string[],
  ) {
    if (typeof name !== "string" || name === "")
      throw new InputError("out needs the name of a folder", { field: "out" });
    this.path = realPath(resolve(name));
    if (existsSync(this.path) && !statSync(this.path).isDirectory()) this.refuse("is a file; name a folder");
    if (inputs.some((input) => isWithin(input, this.path) && statSync(input).isDirectory())) {
      this.refuse("is within the input folder, where results would be read as input; name a folder outside it");
    }
  }

  refuse(reason: string): never {
    throw new InputError(`out ${this.name} ${reason}`, { field: "out" });
  }

  /** The record of the run that was last here, if Longcast wrote it. */
  record(): RunRecord | undefined {
    try {
      const record = JSON.parse(readFileSync(join(this.path, RUN_FILE), "utf8")) as RunRecord;
      return record.formatVersion && record.state && Array.isArray(record.files) ? record : undefined;
    } catch {
      return undefined;
    }
  }

  /** Whether run.json is absent, or is that of a run that did not finish. */
  hasRoomForRecord(): boolean {
    return !existsSync(join(this.path, RUN_FILE)) || (this.record()?.state ?? "succeeded") !== "succeeded";
  }

  checkUsable(overwrite: boolean): void {
    const held = readdirSync(this.path).filter((name) => ![PRIVATE_FOLDER, RUN_FILE, ...CLUTTER].includes(name));
    if (held.length === 0 && this.hasRoomForRecord()) return;
    if (!overwrite && this.record()?.state === "succeeded") {
      this.refuse("already holds results; name another folder, or add --overwrite to replace them");
    }
    if (!overwrite) this.refuse("is not empty; name another folder, or add --overwrite to write among its files");
    this.checkReplaceable([...this.earlierFiles(), PRIVATE_FOLDER]);
  }

  /**
   * Moves `files` and run.json here from `source`, and the earlier run's files to `trash`. Only renames, so a full
   * disk cannot stop it halfway; run.json leaves first and arrives last, so it never vouches for a mixture.
   */
  publish(source: string, files: readonly string[], trash: string): void {
    const earlier = this.earlierFiles();
    this.checkReplaceable([...files, RUN_FILE]);
    const folder = files.find((file) => lstatSync(join(this.path, file), { throwIfNoEntry: false })?.isDirectory());
    if (folder) this.refuse(`has a folder named ${folder}, which is the name of a result`);
    for (const file of [RUN_FILE, ...earlier]) {
      if (existsSync(join(this.path, file))) move(join(this.path, file), join(trash, file));
    }
    for (const parts of new Set(earlier.map(dirname))) if (parts !== ".") removeIfEmpty(join(this.path, parts));
    for (const file of [...files, RUN_FILE]) move(join(source, file), join(this.path, file));
  }

  /** The files that the earlier run lists. A record that was edited cannot point outside the folder. */
  private earlierFiles(): string[] {
    return (this.record()?.files ?? []).filter((file) => {
      const path = resolve(this.path, String(file));
      return existsSync(path) && isWithin(this.path, realPath(dirname(path))) && statSync(path).isFile();
    });
  }

  private checkReplaceable(files: readonly string[]): void {
    for (const file of files) {
      const path = join(this.path, file);
      if (this.inputs.some((input) => isWithin(input, path) || isWithin(path, input))) {
        this.refuse(`would have its ${file} replaced, and that is an input of this job; name another folder`);
      }
    }
  }
}

export function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It holds something of someone else's, so it stays.
  }
}

function move(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
}

/** Whether `path` is `folder` or lies under it. */
function isWithin(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps.split(sep)[0] !== ".." && !isAbsolute(steps);
}

/** Follows links in as much of a path as exists. */
function realPath(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
}
