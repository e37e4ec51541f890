import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../shared/base/random.js";
import { longcast, scratchFolder } from "../support/cli.js";

/** `count` random walks of 20 points. Every seed gives a file of the same size. */
export function walks(count: number, seed = 1) {
  const random = seededRandom(seed);
  const lines = ["unique_id,ds,y"];
  for (let series = 0; series < count; series++) {
    let value = 500;
    for (let step = 1; step <= 20; step++) {
      value += random.normal();
      lines.push(`s${series},${step},${value.toFixed(2)}`);
    }
  }
  return `${lines.join("\n")}\n`;
}

export const FORECAST = "forecast in.csv --horizon 3 --model naive";

/** A scratch folder that holds in.csv, and ways to work in it. */
export function workspace(series = 3) {
  const cwd = scratchFolder();
  const path = (name: string) => join(cwd, name);
  writeFileSync(path("in.csv"), walks(series));
  return {
    cwd,
    path,
    run: (words: string, env?: Record<string, string>) => longcast(words.split(" "), { cwd, env }),
    read: (name: string) => readFileSync(path(name), "utf8"),
    write: (name: string, text: string) => writeFileSync(path(name), text),
    has: (name: string) => existsSync(path(name)),
    list: (name: string) => readdirSync(path(name)).sort(),
  };
}
