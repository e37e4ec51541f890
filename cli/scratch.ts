import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A temporary folder that is made on first use, and does not outlive the command. */
export class Scratch {
  private folder?: string;

  path(name: string): string {
    this.folder ??= makeFolder();
    return join(this.folder, name);
  }

  remove(): void {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }
}

/**
 * A signal handler could not remove the folder after `kill -9`, and would make Ctrl-C wait for a fit on this thread.
 * So a shell waits on a pipe from this process, which the system closes however the process ends.
 */
function makeFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "longcast-"));
  const script = 'read -r _; [ ! -d "$1" ] || rm -rf -- "$1"';
  spawn("/bin/sh", ["-c", script, "longcast", folder], { detached: true, stdio: ["pipe", "ignore", "ignore"] })
    // Without a shell, as on Windows, only an interrupted command leaves its folder.
    .on("error", () => {})
    .unref();
  return folder;
}
