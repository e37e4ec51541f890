import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const ENVIRONMENT = ".cache/peers";
const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", NUMBA_NUM_THREADS: "1" };

/** Runs a script of bench/peers/ (Python or R) on one thread, and returns the JSON on its last line of output. */
export function runPeer<Result>(script: string, args: readonly string[]): Result {
  const output = execFileSync(script.endsWith(".R") ? "Rscript" : peerPython(), [`bench/peers/${script}`, ...args], {
    env: { ...process.env, ...ONE_THREAD },
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return JSON.parse(output.trimEnd().split("\n").at(-1) as string) as Result;
}

/** LONGCAST_PEER_PYTHON, or else a virtual environment that is made on first use. */
export function peerPython(): string {
  if (process.env.LONGCAST_PEER_PYTHON) return process.env.LONGCAST_PEER_PYTHON;
  const [wanted, record] = [readFileSync("bench/peers/requirements.txt", "utf8"), `${ENVIRONMENT}/installed`];
  if (!existsSync(record) || readFileSync(record, "utf8") !== wanted) {
    execFileSync("python3", ["-m", "venv", ENVIRONMENT], { stdio: "inherit" });
    execFileSync(`${ENVIRONMENT}/bin/pip`, ["install", "-q", "-r", "bench/peers/requirements.txt"], {
      stdio: "inherit",
    });
    writeFileSync(record, wanted);
  }
  return `${ENVIRONMENT}/bin/python`;
}
