import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdirSync, openSync, rmSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pythonEnvironment } from "./python.js";
import { ENDPOINT, FOLDER, HOOK_FILE, LOG_FILE, localEnvironment, PORT } from "./settings.js";

export interface LocalStack {
  /** False if it was already running, in which case `stop` leaves it alone. */
  readonly started: boolean;
  stop(): Promise<void>;
}

const START_MILLISECONDS = 180_000;
const STOP_MILLISECONDS = 8000;

export async function ensureLocalStack(): Promise<LocalStack> {
  if (await isHealthy()) return { started: false, stop: async () => {} };
  const server = spawnServer();
  // Its Lambdas end when their input closes, so this leaves nothing behind whichever way we exit.
  process.once("exit", () => server.kill("SIGKILL"));
  const deadline = Date.now() + START_MILLISECONDS;
  while (!(await isHealthy())) {
    if (hasEnded(server) || Date.now() > deadline) {
      await stop(server);
      throw new Error(`LocalStack did not start on port ${PORT}; see ${LOG_FILE}`);
    }
    await sleep(250);
  }
  return { started: true, stop: () => stop(server) };
}

function spawnServer(): ChildProcess {
  const python = join(pythonEnvironment(), "python");
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(`${FOLDER}/tmp`, { recursive: true });
  const log = openSync(LOG_FILE, "a");
  const env = {
    ...localEnvironment(),
    ...loopbackBinding(),
    LOCALSTACK_HOST: `localhost:${PORT}`,
    DNS_ADDRESS: "0",
    DISABLE_EVENTS: "1",
    SKIP_SSL_CERT_DOWNLOAD: "1",
    OVERRIDE_IN_DOCKER: "0",
    FILESYSTEM_ROOT: FOLDER,
    XDG_CACHE_HOME: `${FOLDER}/cache`,
    TMPDIR: `${FOLDER}/tmp`,
    PYTHONPATH: resolve("localstack/executor"),
    LAMBDA_RUNTIME_EXECUTOR: "node",
    LONGCAST_NODE: process.execPath,
    LONGCAST_LAMBDA_HOOK: HOOK_FILE,
  };
  const server = spawn(python, ["-m", "localstack.runtime.main"], { cwd: FOLDER, env, stdio: ["ignore", log, log] });
  closeSync(log);
  return server;
}

/** LocalStack runs the code it is sent. Given plain 127.0.0.1, its default server would listen on every interface. */
function loopbackBinding(): Record<string, string> {
  const hasIpv6 = Object.values(networkInterfaces()).some((list) => list?.some(({ address }) => address === "::1"));
  return hasIpv6 && process.platform === "linux"
    ? { GATEWAY_LISTEN: `[::ffff:127.0.0.1]:${PORT}`, GATEWAY_SERVER: "twisted" }
    : { GATEWAY_LISTEN: `127.0.0.1:${PORT}`, GATEWAY_SERVER: "hypercorn" };
}

function isHealthy(): Promise<boolean> {
  return fetch(`${ENDPOINT}/_localstack/health`, { signal: AbortSignal.timeout(10_000) }).then(
    ({ ok }) => ok,
    () => false,
  );
}

const hasEnded = (server: ChildProcess): boolean => server.exitCode !== null || server.signalCode !== null;

async function stop(server: ChildProcess): Promise<void> {
  if (hasEnded(server)) return;
  const timer = setTimeout(() => server.kill("SIGKILL"), STOP_MILLISECONDS);
  server.kill("SIGTERM");
  await once(server, "exit");
  clearTimeout(timer);
}
