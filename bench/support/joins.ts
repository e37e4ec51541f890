/** The inputs of the join's benchmarks. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../shared/base/random.js";
import { dataFile } from "./data.js";

/** Rows count as consecutive, as they do for the peers. */
export function joinCommand(files: readonly string[], least: number, most?: number): string[] {
  const lengths = ["--min-length", String(least), ...(most ? ["--max-length", String(most)] : [])];
  return ["join", ...files, ...lengths, "--threshold", "0.9", "--gaps", "ignore"];
}

export function walkFile(scratch: string, seed: number, points: number): string {
  const random = seededRandom(seed);
  const values = [0];
  while (values.length < points) values.push(values[values.length - 1] + random.normal());
  const path = join(scratch, `walk-${seed}-${points}.csv`);
  writeFileSync(path, `y\n${values.join("\n")}\n`);
  return path;
}

export function loadFile(scratch: string, zone: string, points: number): string {
  const lines = readFileSync(dataFile(`gefcom2017/${zone}_train.csv`), "utf8").split("\n");
  const path = join(scratch, `${zone}-${points}.csv`);
  writeFileSync(path, `${lines.slice(0, points + 1).join("\n")}\n`);
  return path;
}
