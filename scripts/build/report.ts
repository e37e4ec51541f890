import { createHash } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const PAGE = "shared/report/page";

/** Bundles the report's script and styles, with uPlot, and embeds them in shared/generated/report-assets.ts. */
export async function buildReportAssets(): Promise<void> {
  const [code, styles] = await Promise.all([bundle(`${PAGE}/main.ts`), bundle(`${PAGE}/styles.css`)]);
  // A report travels without the package, so it carries uPlot's licence itself.
  const script = `/*! uPlot\n${await readFile("node_modules/uplot/LICENSE", "utf8")}*/\n${code}`.replaceAll("\r", "");
  const assets = {
    SCRIPT: script,
    SCRIPT_HASH: `sha256-${createHash("sha256").update(script).digest("base64")}`,
    STYLES: styles,
  };
  const lines = Object.entries(assets).map(
    ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
  );
  await mkdir("shared/generated", { recursive: true });
  await writeFile("shared/generated/report-assets.ts", lines.join(""));
}

async function bundle(entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    target: "es2020",
    logLevel: "warning",
  });
  return outputFiles[0].text;
}
