import { expect, test } from "vitest";
import { MemoryStore } from "../../../shared/store/memory.js";
import { S3Store } from "../../../shared/store/s3.js";
import { PinnedStore } from "../../../shared/store/s3-pinned.js";
import { MissingKeyError } from "../../../shared/store/store.js";
import { freshKey, stack, upload } from "../support/rig.js";

const freshStore = () => new S3Store(stack.s3, freshKey("", "scratch"));
const text = (bytes) => new TextDecoder().decode(bytes);

export function storeSuite() {
  test("answers as MemoryStore does", async () => {
    const answers = async (store) => {
      for (const key of ["a/1", "a/b/2", "ab", "a/Kö ln+x%20", "a/\uff5e", "a/😀"]) await store.put(key, `<${key}>`);
      await store.put("empty", (async function* () {})());
      const ranges = [
        [0, 2],
        [2, 99],
        [3, 3],
        [4, 9],
        [50, 60],
        [1, Infinity],
      ];
      return {
        lists: await Promise.all(["", "a", "a/", "none"].map((folder) => store.list(folder))),
        sizes: await Promise.all(["ab", "a", "empty"].map((key) => store.size(key))),
        bodies: await Promise.all(["a/Kö ln+x%20", "empty"].map((key) => store.get(key).then(text))),
        ranges: await Promise.all(ranges.map(([start, end]) => store.getRange("ab", start, end).then(text))),
        rangeOfEmpty: text(await store.getRange("empty", 0, 10)),
        absent: await store.get("none").catch(({ name }) => name),
      };
    };
    expect(await answers(freshStore())).toEqual(await answers(new MemoryStore()));
  });

  test("writes a long body in parts, and nothing of one that fails", async () => {
    const store = freshStore();
    async function* megabytes(failure?: Error) {
      const reused = new Uint8Array(1 << 20);
      for (let index = 0; index < 18; index++) yield reused.fill(index);
      if (failure) throw failure;
    }
    await store.put("long", megabytes());
    expect([...(await store.getRange("long", (17 << 20) - 1, (17 << 20) + 1))]).toEqual([16, 17]);
    await expect(store.put("broken", megabytes(new Error("cut short")))).rejects.toThrow("cut short");
    expect(await store.list("")).toEqual([{ key: "long", size: 18 << 20 }]);
  });

  test("a pinned store sees only its own versions", async () => {
    const [key, other] = [freshKey("a.csv", "data"), freshKey("b.csv", "data")];
    const { version } = await upload(key, "old");
    await Promise.all([upload(key, "newer"), upload(other, "other")]);
    const store = new PinnedStore(stack.s3, [{ key, version, size: 3 }]);
    expect([text(await store.get(key)), await store.list("data")]).toEqual(["old", [{ key, size: 3 }]]);
    await expect(store.get(other)).rejects.toThrow(MissingKeyError);
  });
}
