import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
export const { devDependencies: PINNED } = JSON.parse(readFileSync(join(CHECKOUT, "package.json"), "utf8"));

/** Runs a program and returns its standard output, or throws with all that it said. */
export function execute(cwd: string, program: string, ...args: string[]) {
  // `npm run` tells its scripts where the checkout is, and a stranger's shell would not.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(package|config_local)|INIT_CWD)/.test(name)),
  );
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd,
    env,
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} ended with ${error ?? status}\n${stdout}\n${stderr}`);
  return stdout;
}

/** Somebody's project, outside the checkout. */
export function newProject(folder: string) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ name: "consumer", private: true, type: "module" }));
  return {
    path: (name: string) => join(folder, name),
    install: (...packages: string[]) =>
      execute(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...packages),
    run: (program: string, ...args: string[]) => execute(folder, program, ...args),
    write: (name: string, text: string) => writeFileSync(join(folder, name), text),
    read: (name: string) => readFileSync(join(folder, name), "utf8"),
  };
}
