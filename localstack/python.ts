import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

const PYTHON_VERSION = "3.13";
const LOCK = "localstack/requirements.txt";

/** Returns the bin folder of a virtual environment with LocalStack and cfn-lint, and makes it if the lock has changed. */
export function pythonEnvironment(): string {
  const folder = resolve(process.env.LONGCAST_LOCALSTACK_VENV ?? ".cache/localstack-venv");
  const bin = join(folder, "bin");
  const stamp = join(folder, "longcast-lock.sha256");
  const wanted = createHash("sha256").update(readFileSync(LOCK)).digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return bin;

  console.error(`Installing LocalStack into ${folder} (500 MB, once)`);
  const run = (command: string, args: string[]): unknown => execFileSync(command, args, { stdio: ["ignore", 2, 2] });
  run(findPython(), ["-m", "venv", folder]);
  const quiet = ["--quiet", "--disable-pip-version-check"];
  run(join(bin, "python"), ["-m", "pip", "install", ...quiet, "--no-deps", "--no-compile", "--requirement", LOCK]);
  writeFileSync(stamp, wanted);
  return bin;
}

function findPython(): string {
  const isWanted = (python: string): boolean =>
    spawnSync(python, ["--version"], { encoding: "utf8" }).stdout?.startsWith(`Python ${PYTHON_VERSION}.`);
  const found = [`python${PYTHON_VERSION}`, "python3", ...pyenvPythons()].find(isWanted);
  if (found) return found;
  throw new Error(
    `LocalStack needs Python ${PYTHON_VERSION}, which is neither on PATH nor among pyenv's versions. ` +
      `Install it, for example with "pyenv install ${PYTHON_VERSION}".`,
  );
}

function pyenvPythons(): string[] {
  const root = spawnSync("pyenv", ["root"], { encoding: "utf8" }).stdout?.trim();
  if (!root || !existsSync(join(root, "versions"))) return [];
  return readdirSync(join(root, "versions"))
    .filter((version) => version.startsWith(`${PYTHON_VERSION}.`))
    .map((version) => join(root, "versions", version, "bin", "python"));
}
