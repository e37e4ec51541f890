import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { COMMAND, longcast, scratchFolder } from "./cli.js";

/** Runs a job into a new folder, beside the files given. Its words name those files, or the checkout's examples. */
export function runOf(words: string, files: Record<string, string> = {}) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const args = words.split(" ").map((word) => (word in files ? join(folder, word) : word));
  const { status, stderr } = longcast([...args, "--out", join(folder, "run")]);
  expect(status, stderr).toBe(0);
  return join(folder, "run");
}

/** Starts `longcast view`, until the test ends. */
export async function startViewer(run: string) {
  const server = spawn(process.execPath, [COMMAND, "view", run]);
  onTestFinished(() => void server.kill());
  let said = "";
  server.stderr.on("data", (chunk) => (said += chunk));
  const [printed] = await Promise.race([once(server.stdout, "data"), once(server, "close")]);
  const address = String(printed).trim();
  expect(address, said).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const get = (route: string, query = {}) =>
    fetch(`${address}api/${route}?${new URLSearchParams({ query: JSON.stringify(query) })}`);
  const json = async (route: string, query = {}) => (await get(route, query)).json();
  const rowOf = async (id: string) =>
    (await json("list", { search: id, sort: 0 })).rows.find(({ cells }) => cells[0] === id).row;
  return { address, get, json, rowOf };
}

export const SHOP =
  "forecast examples/shop.csv --horizon 7 --covariates price,promotion --future examples/shop-plan.csv";
export const TREE = "reconcile examples/sales.csv --hierarchy examples/regions.csv --horizon 6 --model ets";
