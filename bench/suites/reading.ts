/** Large lists of orders, a large workbook, and files past the limits. The model is `naive`, so these time the reader. */
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { type Measurement, measureLongcast } from "../support/measure.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

const MODEL = ["--model", "naive", "--horizon", "7", "--workers", "2"];
const GIGABYTE = { atMost: 1000 };
const HEAP_CAP = "--max-old-space-size=256";

export function run(bench: Bench): void {
  orders(bench);
  const { quick, scratch, report } = bench;
  const book = join(scratch, "sales.xlsx");
  runPeer("documents.py", ["workbook", quick ? "5000" : "500000", book]);
  const { wallSeconds, peakMegabytes } = measureLongcast(["forecast", book, ...MODEL]);
  report("a workbook of 500,000 rows: seconds", wallSeconds);
  report("a workbook of 500,000 rows: peak MB", peakMegabytes, GIGABYTE);
  refusals(bench);
}

function orders({ quick, scratch, report }: Bench): void {
  const [file, out] = [join(scratch, "orders.csv"), join(scratch, "out")];
  const measure = (rows: number, products: number, ...more: string[]): Measurement => {
    const { total } = runPeer<{ total: number }>("documents.py", ["orders", String(rows), String(products), file]);
    const measurement = measureLongcast(["forecast", file, "--every", "day", ...MODEL, ...more, "--out", out]);
    if (more.includes("--fitted")) checkTotal(join(out, "fitted.csv"), total);
    rmSync(out, { recursive: true });
    return measurement;
  };
  const rows = quick ? 20_000 : 20_000_000;
  for (const [name, products, more] of [
    ["one series", 100, ["--id", "none", "--fitted"]],
    ["1,000 products", 1000, []],
    ["30,000 products", quick ? 300 : 30_000, []],
  ] as const) {
    const [quarter, whole] = [rows / 4, rows].map((count) => measure(count, products, ...more));
    report(`20 million orders into ${name}: seconds`, whole.wallSeconds);
    report(`20 million orders into ${name}: peak MB`, whole.peakMegabytes, GIGABYTE);
    report(`20 million orders into ${name}: CPU over a quarter's`, whole.cpuSeconds / quarter.cpuSeconds, {
      atMost: 4.8,
    });
  }
}

/** A first or last day may have been left out. */
function checkTotal(fitted: string, total: number): void {
  const days = readFileSync(fitted, "utf8").trimEnd().split("\n").slice(1);
  const found = days.reduce((sum, line) => sum + Number(line.split(",")[2]), 0);
  if (Math.abs(found / total - 1) > (days.length === 1095 ? 1e-12 : 0.01))
    throw new Error(`the days add up to ${found}, not ${total}`);
}

function refusals({ quick, scratch, report }: Bench): void {
  const repeated = (text: string, mebibytes: number): Buffer => Buffer.alloc(mebibytes * 2 ** 20, text);
  const size = quick ? 70 : 1000;
  const packed = (files: Record<string, Uint8Array>): Uint8Array => zipSync(files, { level: 1 });
  const files: Record<string, () => Uint8Array> = {
    "a zip that expands a thousandfold": () => packed({ "a.csv": repeated("1\n", size) }),
    "a workbook that does": () => packed({ "xl/workbook.xml": repeated(" ", size) }),
    "JSON that does": () => gzipSync(Buffer.concat([Buffer.from('{"a":"'), repeated("a", size)])),
    "JSON nested without end": () => repeated("[", 100),
    "JSON with one endless text": () => Buffer.concat([Buffer.from('{"a":"'), repeated("a", 300)]),
    "JSON with one endless list": () => Buffer.concat([Buffer.from('{"a":['), repeated("{},", 300)]),
  };
  const file = join(scratch, "large");
  for (const [name, make] of Object.entries(files)) {
    writeFileSync(file, make());
    const started = performance.now();
    const { status, stderr } = spawnSync(process.execPath, [HEAP_CAP, "dist/longcast.js", "forecast", file, ...MODEL], {
      encoding: "utf8",
    });
    if (status !== 2 || !stderr.includes("limit of")) throw new Error(`${name} ended with ${status}: ${stderr}`);
    report(`${name}: seconds to refuse`, (performance.now() - started) / 1000, { atMost: 3 });
  }
}
