import { mkdir, rm, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { type BuildOptions, build, type Metafile } from "esbuild";
import { FUNCTION_NAMES } from "../../functions/common/contract.js";
import { buildHolidays, HOLIDAYS_FILE } from "./holidays.js";
import { writeLicences } from "./licences.js";

const COMMON = { bundle: true, format: "esm", platform: "node", target: "node20.19", logLevel: "warning" } as const;

/** Builds the constructs and the Lambda bundles, which ship in the package so that deploying needs no bundler. */
export async function buildCloudBundles(outdir: string): Promise<void> {
  await Promise.all([
    build({ ...COMMON, entryPoints: { cdk: "infra/index.ts" }, outdir, external: ["aws-cdk-lib", "constructs"] }),
    buildFunctions(`${outdir}/functions`),
  ]);
}

const FUNCTION_OPTIONS = {
  ...COMMON,
  entryPoints: Object.fromEntries(FUNCTION_NAMES.map((name) => [name, `functions/${name}/index.ts`])),
  outExtension: { ".js": ".mjs" },
  splitting: true,
  external: [`./${HOLIDAYS_FILE}`],
  define: { LONGCAST_HOLIDAYS: JSON.stringify(`./${HOLIDAYS_FILE}`) },
  // The SDK's ES modules can be tree-shaken. Names are kept, for stack traces.
  mainFields: ["module", "main"],
  minifyWhitespace: true,
  // Bundled CommonJS packages call require.
  banner: {
    js: 'import { createRequire as __createRequire } from "node:module";const require = __createRequire(import.meta.url);',
  },
  metafile: true,
  write: false,
} satisfies BuildOptions;

/** One build reads the SDK once for all the handlers. Each folder then gets the chunks that its handler can reach. */
async function buildFunctions(outdir: string): Promise<void> {
  const { outputFiles, metafile } = await build({ ...FUNCTION_OPTIONS, outdir });
  const holidays = await buildHolidays();
  const contents = new Map(
    [...outputFiles, ...holidays.outputFiles].map((file) => [basename(file.path), file.contents]),
  );
  await rm(outdir, { recursive: true, force: true });
  for (const name of FUNCTION_NAMES) {
    await mkdir(`${outdir}/${name}`, { recursive: true });
    const entry = `${name}.mjs`;
    await Promise.all(
      [...reachable(metafile, entry)].map((file) =>
        writeFile(`${outdir}/${name}/${file === entry ? "index.mjs" : file}`, contents.get(file) as Uint8Array),
      ),
    );
  }
  await writeLicences(outdir, [metafile, holidays.metafile], ["uplot", "assemblyscript"]);
}

function reachable({ outputs }: Metafile, entry: string): Set<string> {
  const imports = new Map(Object.entries(outputs).map(([path, output]) => [basename(path), output.imports]));
  const files = new Set([entry]);
  for (const file of files) {
    for (const { path, external } of imports.get(file) ?? [])
      if (!external || basename(path) === HOLIDAYS_FILE) files.add(basename(path));
  }
  return files;
}
