import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { csvOf, dailyRows, wavy } from "../forecast/support.js";
import { LIBRARY } from "../support/cli.js";
import { effort } from "../tables/support.js";
import { workspace } from "./support.js";

const { runJob } = await import(/* @vite-ignore */ LIBRARY);
const ABORTS = 5 * effort;

// LONGCAST_FUZZ=40 makes it 200 aborts.
test(`${ABORTS} aborts during long tasks end no thread by force, and the run resumes to the same bytes`, {
  timeout: 120_000 * effort,
}, async () => {
  const { path, read, write } = workspace();
  write("in.csv", csvOf(Array.from({ length: 40 }, (_, series) => dailyRows(`s${series}`, wavy(900, series))).flat()));
  // Two tasks of several seconds each.
  const job = { input: path("in.csv"), horizon: 7, batchSize: 20, crossSeries: "no" };
  const parts = () => readdirSync(path("run/.longcast/run/work/rounds/0/parts"));
  const random = seededRandom(8);
  for (let abort = 0; abort < ABORTS; abort++) {
    const stopper = new AbortController();
    const running = runJob(job, { out: path("run"), workers: 2, signal: stopper.signal }).catch((error) => error);
    // A task's part is a draft from when it starts. A thread that is terminated leaves that behind.
    await vi.waitFor(() => expect(parts()).not.toEqual([]), { timeout: 60_000, interval: 5 });
    await sleep(300 * random.uniform());
    stopper.abort(new Error("enough"));
    expect((await running).message).toBe("enough");
    expect(parts()).toEqual([]);
  }
  expect((await runJob(job, { out: path("run"), workers: 2 })).notes.at(-1)).toContain("resumed");
  await runJob({ ...job, batchSize: 7 }, { out: path("whole"), workers: 2 });
  for (const file of ["forecast.csv", "models.jsonl"]) expect(read(`run/${file}`)).toBe(read(`whole/${file}`));
});
