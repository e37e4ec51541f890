#!/usr/bin/env node
/**
 * Starts the command, which is bundled as one script. Compiling it is a large share of a short run, so the build
 * leaves V8's bytecode beside it. Any other version of Node finds no such file, and compiles as usual.
 */
import { createRequire } from "node:module";
import { lightenOptimiser } from "./optimiser.js";

// Importing a built-in module evaluates all its lazy exports; requiring it does not.
const require = createRequire(import.meta.url);
const { existsSync, readFileSync, writeFileSync } = require("node:fs") as typeof import("node:fs");
const { Script } = require("node:vm") as typeof import("node:vm");

const filename = require.resolve("./command/main.js");
const cache = `${filename}.${process.version}-${process.platform}-${process.arch}.bytecode`;
// The script is an ASCII function expression that takes `require`.
const script = new Script(readFileSync(filename, "latin1"), {
  filename,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
script.runInThisContext()(createRequire(filename));
// The build asks for the bytecode after a sample run, when the functions that such a run needs are compiled. V8 accepts
// it only under the flags that it was made with, so those change afterwards.
if (process.env.LONGCAST_SAVE_BYTECODE) process.on("exit", () => writeFileSync(cache, script.createCachedData()));
else lightenOptimiser(require);
