import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Metafile } from "esbuild";

/**
 * Writes THIRD-PARTY-LICENSES.txt into `outdir`, for every package that has code in a bundle. `embedded` names
 * packages that get there by another route than the bundler.
 */
export function writeLicences(outdir: string, builds: readonly Metafile[], embedded: readonly string[] = []): void {
  const sources = builds.flatMap(({ outputs }) => Object.values(outputs)).flatMap(({ inputs }) => Object.keys(inputs));
  const bundled = sources.flatMap((source) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(source) ?? []);
  const folders = new Set([...bundled, ...embedded.map((name) => `node_modules/${name}`)]);
  // Many packages share one text, word for word.
  const packagesByText = new Map<string, string[]>();
  for (const folder of [...folders].sort()) {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8")) as Record<
      string,
      string
    >;
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    const texts = files.sort().map((file) => readFileSync(`${folder}/${file}`, "utf8").trim());
    const text =
      texts.join("\n\n") || (readmeLicence(folder) ?? `Licensed under ${license}. The package ships no licence text.`);
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), `${name} ${version} (${license})`]);
  }
  const notices = [...packagesByText].map(
    ([text, packages]) => `${"=".repeat(80)}\n${packages.join("\n")}\n\n${text}\n`,
  );
  writeFileSync(
    `${outdir}/THIRD-PARTY-LICENSES.txt`,
    `The files in this folder include code from these packages.\n\n${notices.join("\n")}`,
  );
}

/** Some packages keep their licence at the end of their README. */
function readmeLicence(folder: string): string | undefined {
  const readme = readdirSync(folder).find((file) => /^readme/i.test(file));
  return readme && /^#+ licen[cs]e\s+(.*copyright.*)/ims.exec(readFileSync(`${folder}/${readme}`, "utf8"))?.[1].trim();
}
