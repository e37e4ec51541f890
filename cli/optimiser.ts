/**
 * In a run of a few seconds, V8's optimiser takes up to a third of the CPU time, mostly to inline and unroll code that
 * is soon done. These flags make it wait longer and try less. They were tuned on the suite's tasks, and change no result.
 */
const FLAGS = [
  "--interrupt-budget=400000",
  "--max-inlined-bytecode-size=100",
  "--max-inlined-bytecode-size-cumulative=300",
  "--no-turbo-loop-peeling",
];
/** That of Node 20. Later versions have other tiers, and would print a complaint about a flag that they lack. */
const TUNED_VERSION = "11.";

/** Flags are the whole process's, so only the command sets them, and never the library. */
export function lightenOptimiser(require: NodeJS.Require): void {
  if (!process.versions.v8.startsWith(TUNED_VERSION)) return;
  (require("node:v8") as typeof import("node:v8")).setFlagsFromString(FLAGS.join(" "));
}
