/**
 * A run's hold on its folder. The run works in a private subfolder and its results move up only when all are whole,
 * so whatever stops it (bad input, a signal, a full disk) leaves earlier results as they were and no table that
 * looks finished.
 */
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isInputError } from "../../shared/base/errors.js";
import { FolderStore } from "../../shared/store/folder.js";
import { RUN_FILE, type RunRecord, readRunRecord, writeRunRecord } from "../../shared/workflows/run/record.js";
import { failRun, type OpenRound } from "../../shared/workflows/run/steps.js";
import { BUILD } from "../build-constants.js";
import { Destination, PRIVATE_FOLDER, removeIfEmpty } from "./destination.js";
import type { JobInputs } from "./inputs.js";
import { type Holder, takeLock } from "./lock.js";
import type { RunFolders } from "./stores.js";

/** Says which job, inputs and build a run's state belongs to. */
const STAMP_FILE = "fingerprint";

export class RunFolder {
  readonly folders: RunFolders;
  /** Everything of this run's but its lock. */
  private readonly state: string;
  /** Another job's unfinished state, kept until this job's input has proved good. */
  private readonly setAside: string;
  private readonly stamp: string;
  private readonly fingerprint: string;

  private constructor(
    private readonly destination: Destination,
    inputs: JobInputs,
    private readonly unlock: () => void,
  ) {
    this.state = join(destination.path, PRIVATE_FOLDER, "run");
    this.setAside = join(destination.path, PRIVATE_FOLDER, "set-aside");
    this.stamp = join(this.state, STAMP_FILE);
    this.fingerprint = `${BUILD} ${inputs.fingerprint}`;
    this.folders = { inputs: process.cwd(), results: join(this.state, "results"), work: join(this.state, "work") };
  }

  /** Call `release` when done. */
  static async claim(out: string, inputs: JobInputs, overwrite: boolean): Promise<RunFolder> {
    const destination = new Destination(out, inputs.paths);
    const created = mkdirSync(destination.path, { recursive: true }) !== undefined;
    const lock = await takeLock(join(destination.path, PRIVATE_FOLDER));
    if ("holder" in lock) return destination.refuse(describeHolder(lock.holder, out));
    const folder = new RunFolder(destination, inputs, () => {
      lock.release();
      removeIfEmpty(join(destination.path, PRIVATE_FOLDER));
      if (created) removeIfEmpty(destination.path);
    });
    try {
      destination.checkUsable(overwrite);
      return folder;
    } catch (error) {
      folder.release();
      throw error;
    }
  }

  hasUnfinishedRun(): boolean {
    return existsSync(this.stamp);
  }

  /** The round that was under way when the same job, on the same inputs and the same build, was stopped. */
  async interruptedRound(): Promise<OpenRound | undefined> {
    if (!this.hasUnfinishedRun() || readFileSync(this.stamp, "utf8") !== this.fingerprint) return undefined;
    return (await readRunRecord(new FolderStore(this.folders.results)))?.progress;
  }

  startAfresh(): void {
    this.dropSetAside();
    if (this.hasUnfinishedRun()) renameSync(this.state, this.setAside);
    remove(this.state);
    mkdirSync(this.state);
    writeFileSync(this.stamp, this.fingerprint);
  }

  dropSetAside(): void {
    remove(this.setAside);
  }

  /** Shows the state of the run in run.json, unless earlier results still stand there. */
  showRecord(): void {
    if (!this.destination.hasRoomForRecord()) return;
    const draft = join(this.state, RUN_FILE);
    writeFileSync(draft, readFileSync(join(this.folders.results, RUN_FILE)));
    renameSync(draft, join(this.destination.path, RUN_FILE));
  }

  /** `notes` are the runner's own, to add to the record. */
  async publish(notes: readonly string[]): Promise<RunRecord> {
    const results = new FolderStore(this.folders.results);
    const finished = (await readRunRecord(results)) as RunRecord;
    const record = { ...finished, notes: [...finished.notes, ...notes] };
    if (notes.length > 0) await writeRunRecord(results, record);
    this.destination.publish(this.folders.results, record.files, join(this.state, "replaced"));
    remove(this.state);
    return record;
  }

  /** Bad input leaves no trace. Any other failure is recorded, and keeps its finished tasks for another try. */
  async abandon(error: unknown): Promise<void> {
    const ownsRecord = this.destination.hasRoomForRecord();
    if (isInputError(error)) {
      remove(this.state);
      if (existsSync(this.setAside)) renameSync(this.setAside, this.state);
      if (ownsRecord) rmSync(join(this.destination.path, RUN_FILE), { force: true });
    } else if (ownsRecord) {
      // On a full disk this fails too, and the first error is the one to report.
      await failRun(new FolderStore(this.destination.path), error).catch(() => {});
    }
  }

  release(): void {
    this.unlock();
  }
}

/** The stamp goes first, so that a removal that is cut short cannot be resumed from. */
function remove(state: string): void {
  if (!existsSync(state)) return;
  rmSync(join(state, STAMP_FILE), { force: true });
  rmSync(state, { recursive: true, force: true });
}

function describeHolder({ pid, host }: Holder, out: string): string {
  const busy = `is in use by another run (process ${pid}${host ? ` on ${host}` : ""})`;
  return host ? `${busy}; if that run is over, delete the lock file in ${join(out, PRIVATE_FOLDER)}` : busy;
}
