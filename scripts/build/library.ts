import { createHash } from "node:crypto";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { type BuildOptions, build } from "esbuild";
import { buildBytecode } from "./bytecode.js";
import { buildCore } from "./core.js";
import { buildHolidays, HOLIDAYS_FILE } from "./holidays.js";
import { writeLicences } from "./licences.js";

/** Stands for the hash of the bundles until they exist. An interrupted run is resumed only by the same code. */
const BUILD_PLACEHOLDER = "<hash of this build>";

const { version } = JSON.parse(await readFile("package.json", "utf8")) as { version: string };

/** The worker, as seen from any bundle: they are all one folder deep. */
const WORKER = "../library/worker.js";
const HOLIDAYS = `../library/${HOLIDAYS_FILE}`;

const COMMON = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  external: ["piscina", "@aws-sdk/*", WORKER, HOLIDAYS],
  define: {
    LONGCAST_VERSION: JSON.stringify(version),
    LONGCAST_BUILD: JSON.stringify(BUILD_PLACEHOLDER),
    LONGCAST_WORKER: JSON.stringify(WORKER),
    LONGCAST_HOLIDAYS: JSON.stringify(HOLIDAYS),
  },
  // Less text to parse at start-up. Names are kept, for stack traces and profiles.
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: "none",
  metafile: true,
  write: false,
  logLevel: "warning",
} satisfies BuildOptions;

/** The library and the worker share chunks, and load a workflow's code only to run it. */
const LIBRARY = {
  ...COMMON,
  entryPoints: { "library/index": "index.ts", "library/worker": "cli/runner/worker.ts" },
  format: "esm",
  splitting: true,
  chunkNames: "library/[name]-[hash]",
  // Bundled CommonJS packages call require.
  banner: {
    js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
  },
} satisfies BuildOptions;

/** The command is one script, which starts faster than chunks do. A module in it still runs only once it is imported. */
const COMMAND = {
  ...COMMON,
  entryPoints: { "command/main": "cli/main.ts" },
  format: "cjs",
  supported: { "dynamic-import": false },
  banner: { js: '(function(require){"use strict";' },
  footer: { js: "})" },
} satisfies BuildOptions;

const LAUNCHER = { ...COMMON, entryPoints: { longcast: "cli/launch.ts" }, format: "esm" } satisfies BuildOptions;

export async function buildLibrary(outdir: string): Promise<void> {
  const builds = await Promise.all([COMMAND, LIBRARY, LAUNCHER].map((options) => build({ ...options, outdir })));
  const files = builds.flatMap(({ outputFiles }) => outputFiles);
  const hash = files.reduce((sum, { contents }) => sum.update(contents), createHash("sha256")).digest("hex");
  for (const folder of ["library", "command"]) {
    await rm(`${outdir}/${folder}`, { recursive: true, force: true });
    await mkdir(`${outdir}/${folder}`, { recursive: true });
  }
  for (const { path, text } of files) {
    await writeFile(path, toAscii(text).replace(BUILD_PLACEHOLDER, hash), {
      mode: text.startsWith("#!") ? 0o755 : 0o644,
    });
  }
  await writeFile(`${outdir}/index.js`, 'export * from "./library/index.js";\n');
  const holidays = await buildHolidays();
  await writeFile(`${outdir}/library/${HOLIDAYS_FILE}`, holidays.outputFiles[0].contents);
  const core = await buildCore(outdir);
  // The command holds all that the library does.
  writeLicences(outdir, [builds[0].metafile, holidays.metafile, core], ["uplot", "assemblyscript", "papaparse"]);
  buildBytecode(`${outdir}/longcast.js`);
}

/** esbuild escapes all but the characters in regular expressions, and one of those doubles a script's size in memory. */
function toAscii(code: string): string {
  return code.replace(/[\u0080-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
