import { type BuildOptions, type BuildResult, build } from "esbuild";

export const HOLIDAYS_FILE = "holidays.cjs";

const OPTIONS = {
  entryPoints: ["date-holidays"],
  outfile: HOLIDAYS_FILE,
  bundle: true,
  platform: "node",
  format: "cjs",
  minify: true,
  metafile: true,
  write: false,
  logLevel: "error",
} satisfies BuildOptions;

let built: Promise<BuildResult<typeof OPTIONS>> | undefined;

/** The holiday library as a file of its own, so that only a job with --country reads it. */
export function buildHolidays(): Promise<BuildResult<typeof OPTIONS>> {
  built ??= build(OPTIONS);
  return built;
}
