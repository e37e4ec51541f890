/** The local runs that the deployed ones are compared with, and their inputs. */
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { FOLDER } from "../../../localstack/settings.js";
import { FolderStore } from "../../../shared/store/folder.js";
import type { Store } from "../../../shared/store/store.js";
import { readRunRecord } from "../../../shared/workflows/run/record.js";
import { COMMAND } from "../../support/cli.js";

/** A path in a new folder among LocalStack's files, which go when it next starts. */
export function scratchPath(name: string): string {
  mkdirSync(`${FOLDER}/tmp`, { recursive: true });
  return join(mkdtempSync(`${FOLDER}/tmp/test-`), name);
}

export function scratchFile(name: string, text: string): string {
  const path = scratchPath(name);
  writeFileSync(path, text);
  return path;
}

/** Runs the built command without blocking the tests that run beside this one. */
export function command(...args: string[]): Promise<{ status: number; stdout: string; stderr: string }> {
  return new Promise((resolve) => {
    execFile(process.execPath, [COMMAND, ...args], { maxBuffer: 1 << 28 }, (error, stdout, stderr) =>
      resolve({ status: error ? Number(error.code) : 0, stdout, stderr }),
    );
  });
}

/** Runs a command with --out, and returns that folder. */
export async function runInto(...args: string[]): Promise<string> {
  const out = scratchPath("run");
  const { status, stderr } = await command(...args, "--out", out);
  expect(status, stderr).toBe(0);
  return out;
}

/** Every result but run.json and the report, which hold paths and times, is the same byte for byte. */
export async function expectSameResults(deployed: Store | string, localFolder: string) {
  const store = typeof deployed === "string" ? new FolderStore(deployed) : deployed;
  const [remote, local] = await Promise.all([store, new FolderStore(localFolder)].map(readRunRecord));
  expect([remote.state, remote.files, remote.counts]).toEqual(["succeeded", local.files, local.counts]);
  const digest = (bytes) => `${bytes.length} bytes, ${createHash("sha256").update(bytes).digest("hex")}`;
  for (const file of local.files.filter((name) => name !== "report.html")) {
    expect(digest(await store.get(file)), file).toBe(digest(readFileSync(join(localFolder, file))));
  }
}

/** Options that make a task of each series, as object metadata and as flags. */
export const SMALL_JOB = { horizon: "5", model: "ets", "batch-size": "1" };

export function forecastLocally(name: string, text: string, options: Record<string, string> = SMALL_JOB) {
  const flags = Object.entries(options).flatMap(([flag, value]) => [`--${flag}`, value]);
  return runInto("forecast", scratchFile(name, text), ...flags);
}
