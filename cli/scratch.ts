import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A temporary folder that is made on first use, and does not outlive the command. */
export class Scratch {
  private folder?: string;
  private sweeper?: ChildProcess;

  path(name: string): string {
    this.folder ??= mkdtempSync(join(tmpdir(), "longcast-"));
    this.sweeper ??= sweepAtExit(this.folder);
    return join(this.folder, name);
  }

  remove(): void {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    this.sweeper?.stdin?.destroy();
  }
}

/**
 * A signal handler could not remove the folder after `kill -9`, and would make Ctrl-C wait for a fit on this thread.
 * So a shell waits on a pipe from this process, which the system closes however the process ends.
 */
function sweepAtExit(folder: string): ChildProcess {
  const script = 'read -r _; [ ! -d "$1" ] || rm -rf -- "$1"';
  const shell = spawn("/bin/sh", ["-c", script, "longcast", folder], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  // Without a shell, as on Windows, only an interrupted command leaves its folder.
  shell.on("error", () => {}).unref();
  return shell;
}
