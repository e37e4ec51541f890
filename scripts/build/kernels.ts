import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";

const SOURCES = "shared/numeric/kernels";
const CACHE = ".cache/kernels";
const GENERATED = "shared/generated";

/**
 * The megabytes that a kernel's memory starts with; pages cost nothing until they are used. Growing it detaches a buffer,
 * and at the first of those V8 throws away all the optimised code that reads typed arrays.
 */
const INITIAL_MEGABYTES: Readonly<Record<string, number>> = { trees: 24, features: 8, linear: 4 };
const USUAL_MEGABYTES = 2;
const PAGES_PER_MEGABYTE = 16;

/** Compiles each kernels/NAME/index.ts to WebAssembly and embeds it in shared/generated/NAME-kernel.ts. */
export async function buildKernels({ simd }: { simd: boolean }): Promise<void> {
  await Promise.all([CACHE, GENERATED].map((folder) => mkdir(folder, { recursive: true })));
  // No relaxed SIMD: its results differ between processors.
  const flags = ["-O3", "--noAssert", "--runtime", "stub", "--use", "abort=", "--enable", "simd"];
  // The ARIMA filters have a scalar form, so that the benchmarks can say what SIMD gains.
  flags.push("--use", `SIMD=${Number(simd)}`);
  // 112 warns of v128 in signatures that never reach JavaScript; 201, of a 64-bit target that is not built.
  flags.push("--disableWarning", "112", "--disableWarning", "201");
  for (const name of await readdir(SOURCES)) {
    if (!existsSync(`${SOURCES}/${name}/index.ts`)) continue;
    const own = [
      ...flags,
      "--initialMemory",
      String(PAGES_PER_MEGABYTE * (INITIAL_MEGABYTES[name] ?? USUAL_MEGABYTES)),
    ];
    const binary = `${CACHE}/${name}-${await fingerprint(name, own)}.wasm`;
    if (!existsSync(binary)) await compile([`${SOURCES}/${name}/index.ts`, "--outFile", binary, ...own]);
    const base64 = (await readFile(binary)).toString("base64");
    await writeFile(`${GENERATED}/${name}-kernel.ts`, `export const kernelBase64: string = "${base64}";\n`);
  }
}

async function fingerprint(name: string, flags: string[]): Promise<string> {
  const hash = createHash("sha256").update(flags.join(" "));
  hash.update(await readFile("node_modules/assemblyscript/package.json"));
  for (const folder of [name, "common"]) {
    for (const file of (await readdir(`${SOURCES}/${folder}`)).sort()) {
      hash.update(await readFile(`${SOURCES}/${folder}/${file}`));
    }
  }
  return hash.digest("hex").slice(0, 16);
}

async function compile(argv: string[]): Promise<void> {
  const { main } = await import("assemblyscript/asc");
  const { error } = await main(argv, { stderr: process.stderr });
  if (error) throw error;
}
