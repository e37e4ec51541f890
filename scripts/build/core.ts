import { resolve } from "node:path";
import { build, type Metafile, type Plugin } from "esbuild";

const WITHOUT_CALENDARS: Plugin = {
  name: "without-calendars",
  setup(bundler) {
    bundler.onResolve({ filter: /\/calendar-library\.js$/ }, () => ({
      path: resolve("shared/workflows/common/calendar-library.core.ts"),
    }));
  },
};

/** Builds longcast/core as one module. An import from Node fails the build. */
export async function buildCore(outdir: string): Promise<Metafile> {
  const { metafile } = await build({
    entryPoints: ["core.ts"],
    outdir,
    bundle: true,
    format: "esm",
    platform: "browser",
    target: "es2023",
    inject: ["scripts/build/portable-math.ts"],
    metafile: true,
    plugins: [WITHOUT_CALENDARS],
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: "none",
    logLevel: "warning",
  });
  return metafile;
}
