import { readFileSync } from "node:fs";
import { dataFile } from "./data.js";

/** The settings of the DARIMA paper's GEFCom2017 run, less the number of subseries (150). */
export const PAPER_FLAGS =
  "--horizon 2879 --model darima --season 24 --ar-order 2000 --estimator css --gaps ignore --level 95".split(" ");

export function paperCommand(zone: string): string[] {
  return ["forecast", dataFile(`gefcom2017/${zone}_train.csv`), ...PAPER_FLAGS, "--subseries", "150"];
}

/** A zone's training values, in row order. */
export function zoneValues(zone: string): Float64Array {
  const lines = readFileSync(dataFile(`gefcom2017/${zone}_train.csv`), "utf8")
    .trim()
    .split("\n");
  return Float64Array.from(lines.slice(1), (line) => Number.parseFloat(line));
}
