/** The handlers' rules that need no server. test/localstack/ runs the handlers themselves. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ResultsStore, RunEndedError } from "../../functions/common/results-store.js";
import { caughtError, executionError } from "../../functions/finish/failure.js";
import { findUpload } from "../../functions/trigger/upload.js";
import { isRunId } from "../../shared/store/run-names.js";
import { runIdOf } from "../../shared/store/s3-layout.js";

const SEED = { seed: 1 };
const anyKey = fc.string({ unit: fc.constantFrom(..."aZ9 +%2B/.-_ö😀"), minLength: 1, maxLength: 120 });

test("any key gives a run id that is a valid execution name, and another for another version", () => {
  fc.assert(
    fc.property(anyKey, (key) => {
      const id = runIdOf("bucket", key, "1");
      expect(id).toMatch(/^[A-Za-z0-9_-]{1,80}$/);
      expect([isRunId(id), runIdOf("bucket", key, "1")]).toEqual([true, id]);
      expect([runIdOf("bucket", key, "2"), runIdOf("other", key, "1")]).not.toContain(id);
    }),
    SEED,
  );
});

test("an upload is found however its event spells the key", async () => {
  const spellings = [String, encodeURIComponent, (key) => encodeURIComponent(key).replaceAll("%20", "+")];
  await fc.assert(
    fc.asyncProperty(anyKey, fc.constantFrom(...spellings), async (key, spell) => {
      const bucket = { head: async (name) => (name.key === key && name.version === "1" ? name : undefined) };
      expect(await findUpload(bucket, spell(key), "1")).toEqual({ key, version: "1" });
    }),
    SEED,
  );
});

describe("run.json", () => {
  /** One object with conditional writes. `meddle` runs between the first read and the first write. */
  function bucketHolding(state, meddle = (_write) => {}) {
    let current = { value: { state }, etag: 0 };
    const write = (value) => {
      current = { value, etag: current.etag + 1 };
    };
    let meddled = false;
    return {
      readTagged: async () => current,
      async replace(_key, body, etag) {
        if (!meddled) meddle(write);
        meddled = true;
        if (etag !== current.etag) return false;
        write(JSON.parse(body));
        return true;
      },
    };
  }
  const put = (bucket, state) => new ResultsStore(bucket, "id").put("run.json", JSON.stringify({ state }));

  test("is final even if the run ends between a writer's read and its write", async () => {
    const bucket = bucketHolding("running", (write) => write({ state: "failed" }));
    await expect(put(bucket, "succeeded")).rejects.toThrow(RunEndedError);
    expect((await bucket.readTagged()).value.state).toBe("failed");
  });

  test("takes a failure that raced with progress", async () => {
    const bucket = bucketHolding("running", (write) => write({ state: "running" }));
    await put(bucket, "failed");
    expect((await bucket.readTagged()).value.state).toBe("failed");
  });
});

test.each([
  [caughtError({ Error: "InputError", Cause: '{"errorMessage":"a.csv is empty"}' }), "InputError", "a.csv is empty"],
  [
    caughtError({ Error: "States.ExceedToleratedFailureThreshold", Cause: "Too many" }),
    "States.ExceedToleratedFailureThreshold",
    "Too many",
  ],
  [caughtError({ Error: "Lambda.Unknown" }), "Lambda.Unknown", "Lambda.Unknown"],
  [
    executionError({ name: "a", status: "FAILED", error: "States.Runtime", cause: "Bad path" }),
    "States.Runtime",
    "Bad path",
  ],
  [
    executionError({ name: "a", status: "ABORTED", cause: "Wrong file" }),
    "ExecutionAborted",
    "The run was aborted: Wrong file",
  ],
])("a failure keeps its name and its reason (%#)", (error, name, message) => {
  expect([error.name, error.message]).toEqual([name, message]);
});
