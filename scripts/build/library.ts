import { createHash } from "node:crypto";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";
import { writeLicences } from "./licences.js";

/** Stands for the hash of the bundles until they exist. An interrupted run is resumed only by the same code. */
const BUILD_PLACEHOLDER = "<hash of this build>";

/** Bundles the command, its worker and the library. They share chunks, and load a workflow's code only to run it. */
export async function buildLibrary(outdir: string): Promise<void> {
  const { version } = JSON.parse(await readFile("package.json", "utf8")) as { version: string };
  const { outputFiles, metafile } = await build({
    entryPoints: { longcast: "cli/main.ts", worker: "cli/runner/worker.ts", index: "index.ts" },
    outdir,
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20.19",
    external: ["piscina", "@aws-sdk/*"],
    define: {
      LONGCAST_VERSION: JSON.stringify(version),
      LONGCAST_BUILD: JSON.stringify(BUILD_PLACEHOLDER),
      LONGCAST_WORKER: '"../worker.js"',
    },
    // Bundled CommonJS packages call require.
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);',
    },
    // Less text to parse at start-up. Names are kept, for stack traces and profiles.
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  const hash = outputFiles.reduce((sum, { contents }) => sum.update(contents), createHash("sha256")).digest("hex");
  await rm(`${outdir}/chunks`, { recursive: true, force: true });
  await mkdir(`${outdir}/chunks`, { recursive: true });
  for (const { path, text } of outputFiles) {
    await writeFile(path, text.replace(BUILD_PLACEHOLDER, hash), { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  }
  writeLicences(outdir, metafile, ["uplot", "assemblyscript"]);
}
