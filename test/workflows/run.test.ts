import { expect, test } from "vitest";
import { MemoryStore } from "../../shared/store/memory.js";
import { decodePacket, encodePacket } from "../../shared/store/packet.js";
import { parseJob } from "../../shared/workflows/job.js";
import { readRunRecord } from "../../shared/workflows/run/record.js";
import { failRun, finishRound, runTask, startRun } from "../../shared/workflows/run/steps.js";

test("a packet returns its arrays and text unchanged, from any alignment", () => {
  const value = {
    id: "Köln",
    values: Float64Array.of(1.5, Number.NaN, -0),
    lists: [Int32Array.of(-1), Uint8Array.of(1, 2, 3)],
  };
  expect(decodePacket(Uint8Array.of(0, ...encodePacket(value)).subarray(1))).toEqual(value);
});

test.each([
  [{ input: "a.csv" }, "horizon is required"],
  [{ input: "a.csv", horizon: 0 }, "horizon must be at least 1, not 0"],
  [{ input: "a.csv", horizn: 3 }, "horizn is not an option"],
  [{ input: "a.csv", horizon: 3, order: [1, 1] }, "order must have exactly 3 values"],
  [{ input: "a.csv", horizon: 3, level: [0.95] }, "level is in percent"],
  [{ workflow: "constructor" }, "workflow must be one of"],
  [null, "the job must be an object"],
])("the job %j is refused: %s", (job, message) => {
  expect(() => parseJob(job)).toThrow(message);
});

test("a round with a missing part cannot finish, and a finished run cannot then fail", async () => {
  const stores = { inputs: new MemoryStore(), results: new MemoryStore(), work: new MemoryStore() };
  await stores.inputs.put("a.csv", "unique_id,ds,y\na,1,1\na,2,3\nb,1,2\nb,2,5\n");
  const open = await startRun(parseJob({ input: "a.csv", horizon: 1, model: "naive", batchSize: 1 }), stores);
  expect(open.tasks).toBe(2);
  await runTask(stores, 0, 0);
  await expect(finishRound(stores, 0)).rejects.toThrow("1 of 2 tasks");
  expect((await readRunRecord(stores.results))?.state).toBe("running");
  await runTask(stores, 0, 1);
  expect(await finishRound(stores, 0)).toBeUndefined();
  expect((await failRun(stores.results, new Error("late"))).state).toBe("succeeded");
});

test("a run from a later format is refused by name", async () => {
  const results = new MemoryStore();
  await results.put("run.json", '{"formatVersion":99}');
  await expect(readRunRecord(results)).rejects.toThrow("run.json: has formatVersion 99");
});

test("a memory store opens its overflow only for what does not fit, and hides where each body went", async () => {
  const outside = new MemoryStore();
  let opened = 0;
  const open = () => {
    opened++;
    return outside;
  };
  const store = new MemoryStore({ bytes: 6, open });
  await store.put("a/small", "1234");
  expect(opened).toBe(0);
  async function* pieces() {
    yield* ["5", "67", "89"];
  }
  await store.put("a/large", pieces());
  expect([opened, await outside.list("")]).toEqual([1, [{ key: "a/large", size: 5 }]]);
  expect(Buffer.from(await store.getRange("a/large", 1, 4)).toString()).toBe("678");
  expect((await store.list("a")).map(({ size }) => size)).toEqual([5, 4]);
  await expect(store.get("absent")).rejects.toThrow("absent does not exist");
});
