// Makes a checkout runnable with nothing but Node: installs the locked packages if they are absent or stale, then builds.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

/** @param {string} folder */
function manifest(folder) {
  const path = `${root}${folder}/package.json`;
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
}

/** Output goes to standard error, so that a command that follows has standard output to itself. @param {string} command */
const run = (command) => execSync(command, { cwd: root, stdio: ["ignore", 2, 2] });

const { dependencies, devDependencies } = manifest(".");
const pinned = Object.entries({ ...dependencies, ...devDependencies });
if (pinned.some(([name, version]) => manifest(`node_modules/${name}`).version !== version)) {
  run("npm ci --ignore-scripts --include=dev");
}
run("npm run --silent build");
