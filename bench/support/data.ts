import { existsSync } from "node:fs";
import { resolve } from "node:path";

export const ZONES = ["CT", "MASS", "ME", "NEMASSBOST", "NH", "RI", "SEMASS", "TOTAL", "VT", "WCMASS"];

/** The path of a public data file, for benchmarks and reference tests. */
export function dataFile(name: string): string {
  const path = resolve(process.env.LONGCAST_DATA ?? "../shared/data", name);
  if (!existsSync(path))
    throw new Error(`${path} is missing: set LONGCAST_DATA (docs/benchmarks.md lists the sources)`);
  return path;
}
