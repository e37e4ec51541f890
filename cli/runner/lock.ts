/**
 * Keeps two runs out of one folder. Each contender makes an empty file named for its process and then looks for
 * others, so of two that start together at least one sees the other, and a dead run's file is safe to remove.
 */
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const LOCK_NAME = /^lock-(\d+)-(\d+)-(.*)$/;
const ATTEMPTS = 3;

export interface Holder {
  readonly pid: number;
  /** Set if the process is on another machine, where we cannot tell whether it lives. */
  readonly host?: string;
}

/** Returns the function that releases the lock, or the process that holds it. */
export async function takeLock(folder: string): Promise<{ release: () => void } | { holder: Holder }> {
  const own = `lock-${process.pid}-${startOf(process.pid) ?? 0}-${thisHost()}`;
  const release = (): void => rmSync(join(folder, own), { force: true });
  for (let attempt = 1; ; attempt++) {
    mkdirSync(folder, { recursive: true });
    if (readdirSync(folder).includes(own)) return { holder: { pid: process.pid } };
    writeFileSync(join(folder, own), "", { flag: "wx" });
    const holder = findHolder(folder, own);
    if (!holder) return { release };
    release();
    if (attempt === ATTEMPTS) return { holder };
    // Both may have stepped back. The lower process number returns first.
    await sleep(process.pid < holder.pid ? 5 : 40);
  }
}

function findHolder(folder: string, own: string): Holder | undefined {
  for (const name of readdirSync(folder)) {
    const [, pid, start, host] = LOCK_NAME.exec(name) ?? [];
    if (!pid || name === own) continue;
    if (host !== thisHost()) return { pid: Number(pid), host };
    if (isAlive(Number(pid), start)) return { pid: Number(pid) };
    rmSync(join(folder, name), { force: true });
  }
  return undefined;
}

function isAlive(pid: number, start: string): boolean {
  if (start !== "0") return startOf(pid) === start;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** When a living process started, on Linux. It tells a run from a later process that was given the same number. */
function startOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    // proc(5): after the name in brackets come the state (Z once dead) and, 19 fields on, the start time.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    return undefined;
  }
}

function thisHost(): string {
  return hostname().replace(/[^\w.-]/g, "_");
}
