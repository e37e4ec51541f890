/** Puts a run on its name's list. Appends to a name take turns, each going on from the run before it. */
import { setTimeout as sleep } from "node:timers/promises";
import { checkFormatVersion, FORMAT_VERSION } from "../../shared/base/format-version.js";
import { nameKey } from "../../shared/store/s3-layout.js";
import { type NameEntry, type NameFile, recordOfRun } from "../../shared/workflows/run/names.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { bucket, wholeBucket } from "../common/environment.js";

/** S3 tells of uploads in no fixed order, so an append leaves this long for earlier ones to join before it. */
const SETTLE_MS = 4000;
const WRITE_ATTEMPTS = 50;
const RETRY_MS = 200;

/** Neither is set if there is nothing to go on from. */
export interface Turn {
  readonly base?: string;
  readonly isWaiting?: boolean;
}

type States = ReadonlyMap<string, RunRecord["state"] | undefined>;

/** The run must have a run.json. It may ask any number of times. */
export async function takeTurn(name: string, own: NameEntry, isAppend: boolean): Promise<Turn> {
  const key = nameKey(name);
  for (let attempt = 0; attempt < WRITE_ATTEMPTS; attempt++) {
    const stored = await bucket.readTagged<NameFile>(key);
    if (stored) checkFormatVersion(stored.value, key);
    const before = stored?.value.runs ?? [];
    const isListed = before.some(({ runId }) => runId === own.runId);
    const listed = isListed ? before : inserted(before, isAppend ? { ...own, queuedAt: Date.now() } : own);
    const states = await statesOf(listed);
    const turn = isAppend ? turnOf(listed, own.runId, states) : {};
    if (isListed && turn.isWaiting) return turn;
    const runs = stillNeeded(listed, states).map((entry) =>
      entry.runId === own.runId && !turn.isWaiting ? own : entry,
    );
    const file: NameFile = { formatVersion: FORMAT_VERSION, runs };
    if (await bucket.replace(key, JSON.stringify(file), stored?.etag)) return turn;
    await sleep(Math.random() * RETRY_MS);
  }
  throw new Error(`${key} kept changing while it was being written`);
}

/** By its order; but an append can pass only other appends that are still waiting. */
function inserted(runs: readonly NameEntry[], own: NameEntry): NameEntry[] {
  const staysAhead = ({ order, queuedAt }: NameEntry): boolean =>
    order <= own.order || (own.queuedAt !== undefined && queuedAt === undefined);
  return runs.toSpliced(runs.findLastIndex(staysAhead) + 1, 0, own);
}

async function statesOf(runs: readonly NameEntry[]): Promise<States> {
  const records = await Promise.all(runs.map(({ runId }) => recordOfRun(wholeBucket, runId)));
  return new Map(runs.map(({ runId }, at) => [runId, records[at]?.state]));
}

function turnOf(runs: readonly NameEntry[], runId: string, states: States): Turn {
  const place = runs.findIndex((entry) => entry.runId === runId);
  const before = runs.slice(0, place).findLast((entry) => isAlive(entry, states))?.runId;
  const isSettling = Date.now() < (runs[place].queuedAt ?? 0) + SETTLE_MS;
  return isSettling || (before && states.get(before) === "running") ? { isWaiting: true } : { base: before };
}

/** The runs under way, and the last that succeeded before them, which they may yet need. */
function stillNeeded(runs: readonly NameEntry[], states: States): NameEntry[] {
  const alive = runs.filter((entry) => isAlive(entry, states));
  const firstRunning = alive.findIndex(({ runId }) => states.get(runId) === "running");
  return alive.slice(firstRunning < 0 ? -1 : Math.max(0, firstRunning - 1));
}

function isAlive({ runId }: NameEntry, states: States): boolean {
  return states.get(runId) === "succeeded" || states.get(runId) === "running";
}
