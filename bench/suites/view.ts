/** The viewer on a run of 100,000 series, in Chromium; and the size of longcast/core. It reads memory from Linux's /proc. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { seededRandom } from "../../shared/base/random.js";
import { isoDate } from "../../shared/series/calendar.js";
import { launchChromium } from "../../test/browser/chromium.js";
import { measureLongcast } from "../support/measure.js";
import type { Bench } from "../support/results.js";

const [DAYS, FIRST_DAY, VISITS] = [120, 19_723, 40];

export async function run(bench: Bench): Promise<void> {
  const { quick, scratch, report } = bench;
  const core = await build({ entryPoints: ["dist/core.js"], format: "esm", minify: true, write: false });
  report("longcast/core, minified and gzipped: kB", gzipSync(core.outputFiles[0].contents).length / 1000);

  const series = quick ? 200 : 100_000;
  const [input, out] = [join(scratch, "in.csv"), join(scratch, "run")];
  writeSales(input, series);
  measureLongcast(["forecast", input, "--horizon", "28", "--model", "seasonal-naive", "--out", out]);
  await browse(out, series, bench);
}

function writeSales(file: string, series: number): void {
  const random = seededRandom(1);
  const dates = Array.from({ length: DAYS }, (_, day) => isoDate(FIRST_DAY + day));
  writeFileSync(file, "unique_id,ds,y\n");
  for (let at = 0; at < series; at++) {
    const size = 50 * Math.exp(random.normal());
    const sold = (day: number): number => Math.round(size * (1 + 0.1 * (day % 7) + 0.3 * random.uniform()));
    appendFileSync(file, dates.map((date, day) => `item-${at}.,${date},${sold(day)}\n`).join(""));
  }
}

async function browse(folder: string, series: number, { report }: Bench): Promise<void> {
  const browser = await launchChromium();
  const page = await browser.newPage();
  const started = performance.now();
  const server = spawn(process.execPath, ["dist/longcast.js", "view", folder], {
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
  });
  const secondsSince = (time: number): number => (performance.now() - time) / 1000;
  try {
    const [address] = await once(server.stdout, "data");
    const listening = secondsSince(started);
    await page.goto(String(address).trim());
    await page.waitForFunction(() => document.querySelector("#chart canvas"));
    report(`From the command to the first chart, of ${series} series: s`, secondsSince(started), { atMost: 1 });
    report("  of which before it prints its address", listening);
    let slowest = 0;
    for (let visit = 0; visit < VISITS; visit++) {
      const [id, asked] = [`item-${(visit * 7919) % series}.`, performance.now()];
      await page.fill("#search", id);
      await page.getByRole("link", { name: id, exact: true }).click();
      await page.waitForFunction((name) => document.getElementById("name")?.textContent === name, id);
      slowest = Math.max(slowest, secondsSince(asked));
    }
    report(`To search for a series and draw it, the slowest of ${VISITS}: s`, slowest, { atMost: 1 });
    const peak = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, "utf8"));
    report("The server's peak memory: MB", Number(peak?.[1]) / 1024, { atMost: 300 });
  } finally {
    server.kill();
    await browser.close();
  }
}
