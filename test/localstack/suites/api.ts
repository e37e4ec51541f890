import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { forecast } from "../../../shared/workflows/forecast/library.js";
import { dailySeries } from "../../support/daily-series.js";
import { forecastLocally, SMALL_JOB } from "../support/local.js";
import { api, attempts, ended, eventually, freshKey, succeeded, upload, whenHeld } from "../support/rig.js";

/** Every item of a paged list. */
async function pages(path: string, list: string, limit: number) {
  const items = [];
  let after = "";
  do {
    const { body } = await api(`${path}?limit=${limit}${after && `&after=${encodeURIComponent(after)}`}`);
    expect(body[list].length).toBeLessThanOrEqual(limit);
    items.push(...body[list]);
    after = body.next;
  } while (after);
  return items;
}

export function apiSuite() {
  const job = { input: freshKey("by-api.csv", "data"), horizon: 5, model: "ets", batchSize: 1 };
  const idempotent = { "Idempotency-Key": "one" };
  let runId: string;
  let local: string;

  beforeAll(async () => {
    await upload(job.input, dailySeries());
    const { status, body } = await api("/runs", job, idempotent);
    expect(status).toBe(202);
    runId = body.runId;
    [local] = await Promise.all([forecastLocally("by-api.csv", dailySeries()), succeeded(runId)]);
  });

  test("a repeated idempotency key gives the same run", async () => {
    expect(await api("/runs", job, idempotent)).toEqual({ status: 202, body: { runId } });
    expect(attempts(runId, "split")).toBe(1);
  });

  test("shows a run's progress, and withholds its results until it has succeeded", async () => {
    const held = await upload(freshKey("held-at-task.csv"), dailySeries(), SMALL_JOB);
    const release = await whenHeld(held.runId);
    const running = { state: "running", progress: { round: 0, tasks: 3, done: 2 } };
    await eventually(async () => expect((await api(`/runs/${held.runId}`)).body).toMatchObject(running));
    expect(await api(`/runs/${held.runId}/results`)).toMatchObject({ status: 409, body: { field: "runId" } });
    release();
    const record = await ended(held.runId);
    expect((await api(`/runs/${held.runId}`)).body).toEqual({ runId: held.runId, ...record, state: "succeeded" });
  });

  test("pages through runs, series and results, whose links give the files", async () => {
    const runs = await pages("/runs", "runs", 7);
    expect(runs.filter((run) => run.runId === runId)).toMatchObject([{ state: "succeeded", input: job.input }]);
    expect(runs.map((run) => run.runId)).toEqual((await pages("/runs", "runs", 100)).map((run) => run.runId));
    const series = await pages(`/runs/${runId}/series`, "series", 2);
    expect(series.map(({ unique_id }) => unique_id)).toEqual(["s0", "s1", "s2"]);
    const files = await pages(`/runs/${runId}/results`, "files", 2);
    expect(files.map(({ name }) => name)).toEqual([...(await ended(runId)).files, "run.json"]);
    expect(await (await fetch(files[0].url)).text()).toBe(readFileSync(`${local}/forecast.csv`, "utf8"));
  });

  test("forecasts any series from its stored model", async () => {
    const { body } = await api(`/runs/${runId}/forecast?series=s1&horizon=9&level=50&level=99`);
    expect(body).toMatchObject({ unique_id: "s1", intervals: [{ level: 50 }, { level: 99 }] });
    const stored = readFileSync(`${local}/forecast.csv`, "utf8")
      .split("\n")
      .filter((line) => line.startsWith("s1,"));
    expect([stored.length, body.forecast.length]).toEqual([5, 9]);
    for (const [step, line] of stored.entries()) expect(body.forecast[step]).toBeCloseTo(Number(line.split(",")[2]), 8);
    expect((await api(`/runs/${runId}/forecast`, { series: "s1", horizon: 9, level: [50, 99] })).body).toEqual(body);
  });

  test("forecasts a series in the request as the library does", async () => {
    const values = Array.from(
      { length: 48 },
      (_, month) => 100 + month + 10 * Math.sin(month * month) + 5 * (month % 12),
    );
    const options = { horizon: 6, season: [12], model: "arima" } as const;
    const { status, body } = await api("/forecast", { values, ...options });
    expect([status, body.forecast]).toEqual([200, [...forecast(values, options).mean]]);
  });

  test.each([
    ["/runs", "{", 400, "body"],
    ["/runs", { ...job, horizon: 0 }, 400, "horizon"],
    ["/runs", { ...job, horzon: 1 }, 400, "horzon"],
    ["/runs", { ...job, input: "work/" }, 400, "input"],
    ["/runs", { ...job, future: "data/../runs/x.csv" }, 400, "future"],
    ["/runs?limit=0", undefined, 400, "limit"],
    ["/runs/nothing", undefined, 404, "runId"],
    [`/runs/nothing-${"0".repeat(20)}/results`, undefined, 404, "runId"],
    ["/runs/RUN/forecast?series=s1", undefined, 400, "horizon"],
    ["/runs/RUN/forecast?series=s1&horizon=1&level=100", undefined, 400, "level"],
    ["/runs/RUN/forecast?series=s1&horizon=100000", undefined, 400, "horizon"],
    ["/runs/RUN/forecast?horizon=1", undefined, 400, "series"],
    ["/runs/RUN/forecast?series=s9&horizon=1", undefined, 404, "series"],
    ["/forecast", { values: [1, "two"], horizon: 1 }, 400, "values"],
    ["/forecast", { values: [1, 2, 3], times: ["2020-01-01"], horizon: 1 }, 400, "times"],
    ["/forecast", { values: [1, 2, 3], horizon: 1, model: "magic" }, 400, "model"],
  ])("%s with %j answers %i and names %s", async (path, body, status, field) => {
    expect(await api(path.replace("RUN", runId), body)).toEqual({
      status,
      body: { field, message: expect.any(String) },
    });
  });
}
