import { readFile, rm } from "node:fs/promises";
import { build } from "esbuild";

/** Bundles the command, its worker and the library. They share chunks, and load a workflow's code only to run it. */
export async function buildLibrary(outdir: string): Promise<void> {
  const { version } = JSON.parse(await readFile("package.json", "utf8")) as { version: string };
  await rm(`${outdir}/chunks`, { recursive: true, force: true });
  await build({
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
      LONGCAST_BUILD: JSON.stringify(version),
      LONGCAST_WORKER: '"../worker.js"',
    },
    // Bundled CommonJS packages call require.
    banner: {
      js: 'import { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);',
    },
    logLevel: "warning",
  });
}
