import { createHash } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const [REPORT, VIEWER, EXAMPLE] = ["shared/report/page", "shared/report/viewer", "examples/browser"];

interface Assets {
  readonly script: string;
  readonly styles: string;
}

/** Bundles the scripts and styles of the report and the viewer, with uPlot, and embeds them in shared/generated/. */
export async function buildPageAssets(): Promise<void> {
  const [report, viewer] = await Promise.all([assetsOf(REPORT), assetsOf(VIEWER)]);
  await mkdir("shared/generated", { recursive: true });
  await embed("report", { SCRIPT: report.script, SCRIPT_HASH: hashOf(report), STYLES: report.styles });
  await embed("viewer", { PAGE: await wholePage(`${VIEWER}/page.html`, viewer), SCRIPT_HASH: hashOf(viewer) });
}

/** It uses longcast/core as built into `outdir`, as anyone's page would. */
export async function buildBrowserExample(outdir: string): Promise<void> {
  const assets = await assetsOf(EXAMPLE, { "longcast/core": `./${outdir}/core.js` });
  await writeFile(`${outdir}/browser-example.html`, await wholePage(`${EXAMPLE}/index.html`, assets));
}

/** One file that needs no other. */
async function wholePage(html: string, { script, styles }: Assets): Promise<string> {
  return (await readFile(html, "utf8"))
    .replace("</head>", () => `<style>${styles}</style></head>`)
    .replace(/<\/body>\s*<\/html>\s*$/, () => `<script>${script}</script></body></html>\n`);
}

async function assetsOf(folder: string, alias = {}): Promise<Assets> {
  const [code, styles] = await Promise.all([bundle(`${folder}/main.ts`, alias), bundle(`${folder}/styles.css`)]);
  // A report travels without the package, so it carries uPlot's licence itself.
  const script = `/*! uPlot\n${await readFile("node_modules/uplot/LICENSE", "utf8")}*/\n${code}`.replaceAll("\r", "");
  return { script, styles };
}

function hashOf({ script }: Assets): string {
  return `sha256-${createHash("sha256").update(script).digest("base64")}`;
}

function embed(page: string, assets: Record<string, string>): Promise<void> {
  const lines = Object.entries(assets).map(
    ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
  );
  return writeFile(`shared/generated/${page}-assets.ts`, lines.join(""));
}

async function bundle(entry: string, alias: Record<string, string> = {}): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    alias,
    bundle: true,
    minify: true,
    write: false,
    target: "es2020",
    logLevel: "warning",
  });
  return outputFiles[0].text;
}
