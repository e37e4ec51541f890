import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, statSync, utimesSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { COMMAND, LIBRARY } from "../support/cli.js";
import { FORECAST, walks, workspace } from "./support.js";

const { runJob } = await import(/* @vite-ignore */ LIBRARY);
const JOB = { input: "in.csv", horizon: 3, model: "naive", batchSize: 1 };
const SAME_JOB = `${FORECAST} --batch-size 1 --out run`;
const SERIES = 8;

/** Runs JOB in a process that kills itself, as kill -9 would, once it has finished three of the series. */
function killMidway(cwd: string) {
  const script = `import { runJob } from ${JSON.stringify(LIBRARY)};
    const onProgress = ({ done, total }) => total === ${SERIES} && done === 3 && process.kill(process.pid, "SIGKILL");
    await runJob(${JSON.stringify(JOB)}, { out: "run", onProgress });`;
  expect(spawnSync(process.execPath, ["--input-type=module", "--eval", script], { cwd }).signal).toBe("SIGKILL");
}

test("a killed run resumes from its finished tasks, even after a mistaken command in between", () => {
  const { run, read, list, cwd } = workspace(SERIES);
  killMidway(cwd);
  expect(list("run")).toEqual([".longcast", "run.json"]);
  expect(JSON.parse(read("run/run.json")).state).toBe("running");
  expect(run(`${SAME_JOB} --value absent`).status).toBe(2);
  expect(run(`${SAME_JOB} --workers 2`).stderr).toContain(`had finished 3 of ${SERIES} tasks`);
  expect(read("run/forecast.csv")).toBe(run(FORECAST).stdout);
});

test("an input that changed is read again, though its size and time are as they were", () => {
  const { run, read, write, path, cwd } = workspace(SERIES);
  utimesSync(path("in.csv"), 1e9, 1e9);
  const { size } = statSync(path("in.csv"));
  killMidway(cwd);
  write("in.csv", walks(SERIES, 2));
  utimesSync(path("in.csv"), 1e9, 1e9);
  expect(statSync(path("in.csv")).size).toBe(size);
  expect(run(SAME_JOB).stderr).toContain("started afresh");
  expect(read("run/forecast.csv")).toBe(run(FORECAST).stdout);
});

test("another job does not take the finished tasks", () => {
  const { run, read, cwd } = workspace(SERIES);
  killMidway(cwd);
  expect(run(`${SAME_JOB} --level 50`).stderr).toContain("started afresh");
  expect(read("run/forecast.csv")).toBe(run(`${FORECAST} --level 50`).stdout);
});

test("a short job starts no thread, and a second run is kept out of its folder", async () => {
  const { run, path } = workspace(2);
  const job = { ...JOB, input: path("in.csv") };
  const threads = new Set();
  let intruder: ReturnType<typeof run> | undefined;
  const onProgress = (progress) => {
    threads.add(progress.threads);
    intruder ??= run(`${SAME_JOB} --overwrite`);
  };
  const runs = await Promise.allSettled([1, 2].map(() => runJob(job, { out: path("run"), onProgress })));
  expect(runs).toMatchObject([{ value: { state: "succeeded" } }, { reason: { name: "InputError" } }]);
  expect(intruder).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`in use by another run (process ${process.pid})`),
  });
  expect([...threads]).toEqual([0]);
});

test("an aborted run stops its threads, and can be resumed", async () => {
  const { read, path } = workspace(SERIES);
  const [job, out] = [{ ...JOB, input: path("in.csv") }, path("run")];
  const stopper = new AbortController();
  const onProgress = ({ done, threads }) => done >= 2 && threads === 2 && stopper.abort(new Error("enough"));
  await expect(runJob(job, { out, workers: 2, signal: stopper.signal, onProgress })).rejects.toThrow("enough");
  expect(JSON.parse(read("run/run.json"))).toMatchObject({ state: "failed", error: { message: "enough" } });
  expect((await runJob(job, { out })).notes.at(-1)).toContain("resumed");
});

/** Starts a job of many tasks and sends it a signal once `folder` holds some of their parts. */
async function interrupt(cwd: string, words: string, folder: string, signal: NodeJS.Signals) {
  const env = { ...process.env, TMPDIR: folder };
  const child = spawn(process.execPath, [COMMAND, ...words.split(" ")], {
    cwd,
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [closed, stderr] = [once(child, "close"), child.stderr.toArray()];
  const files = () => readdirSync(folder, { recursive: true }).join("\n");
  await vi.waitFor(() => expect(files()).toMatch(/parts\/5$/m), { timeout: 60_000, interval: 10 });
  child.kill(signal);
  expect(await closed).toEqual([null, signal]);
  return (await stderr).join("");
}

test("Ctrl-C says how to resume, and leaves no table", async () => {
  const { read, list, path, cwd } = workspace(2000);
  expect(await interrupt(cwd, `${SAME_JOB} --workers 2`, path("run"), "SIGINT")).toContain("the same command resumes");
  expect(list("run")).toEqual([".longcast", "run.json"]);
  expect(JSON.parse(read("run/run.json")).state).toBe("failed");
});

test("without --out, even kill -9 leaves no temporary files", async () => {
  const { list, path, cwd } = workspace(2000);
  mkdirSync(path("tmp"));
  await interrupt(cwd, `${FORECAST} --batch-size 1 --workers 1`, path("tmp"), "SIGKILL");
  await vi.waitFor(() => expect(list("tmp")).toEqual([]), { timeout: 10_000 });
});
