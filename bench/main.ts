/** npm run bench -- [--quick] [NAME…]: runs bench/suites/NAME.ts; "darima" unless told otherwise. */
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Bench } from "./support/results.js";

const { values, positionals } = parseArgs({
  options: { quick: { type: "boolean", default: false } },
  allowPositionals: true,
});
const available = readdirSync("bench/suites").map((file) => file.replace(/\.ts$/, ""));
const unknown = positionals.find((name) => !available.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${available.join(", ")}`);
  process.exit(2);
}

const report: Bench["report"] = (name, value, { atLeast, atMost } = {}) => {
  const goals = [atLeast !== undefined && `at least ${atLeast}`, atMost !== undefined && `at most ${atMost}`].filter(
    Boolean,
  );
  const met = value >= (atLeast ?? Number.NEGATIVE_INFINITY) && value <= (atMost ?? Number.POSITIVE_INFINITY);
  const verdict = goals.length > 0 && !values.quick ? `  ${met ? "met" : "MISSED"}: ${goals.join(", ")}` : "";
  console.log(`${name.padEnd(72)} ${String(Number(value.toPrecision(4))).padStart(10)}${verdict}`);
  if (verdict && !met) process.exitCode = 1;
};

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const name of positionals.length > 0 ? positionals : ["darima"]) {
  console.log(`\n# ${name}`);
  const suite = (await import(`./suites/${name}.js`)) as { run(bench: Bench): void | Promise<void> };
  const scratch = mkdtempSync(join(tmpdir(), "longcast-bench-"));
  try {
    await suite.run({ quick: values.quick, scratch, report });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
