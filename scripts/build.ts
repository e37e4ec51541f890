/**
 * Builds dist/. With --types it also writes declarations. With --scalar it builds the command without SIMD
 * into .cache/scalar/, for the benchmarks.
 */
import { execSync } from "node:child_process";
import { buildCloudBundles } from "./build/cloud.js";
import { buildKernels } from "./build/kernels.js";
import { buildLibrary } from "./build/library.js";
import { buildBrowserExample, buildPageAssets } from "./build/pages.js";

await buildPageAssets();
if (process.argv.includes("--scalar")) {
  await buildKernels({ simd: false });
  await buildLibrary(".cache/scalar");
  await buildKernels({ simd: true });
} else {
  await buildKernels({ simd: true });
  await Promise.all([buildLibrary("dist"), buildCloudBundles("dist")]);
  await buildBrowserExample("dist");
  if (process.argv.includes("--types")) execSync("tsc -p tsconfig.types.json", { stdio: ["ignore", 2, 2] });
}
