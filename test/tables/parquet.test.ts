import { readdirSync, readFileSync } from "node:fs";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { decodeRuns } from "../../shared/tables/parquet/encodings.js";
import { readSeries } from "../../shared/tables/read.js";
import { ParquetOutput } from "../../shared/tables/write-parquet.js";
import { day, effort, lines, range, read, readInChunks, readView, refusal, storeWith, view } from "./support.js";

const folder = new URL("fixtures/", import.meta.url);
const fixture = (name) => readFileSync(new URL(`${name}.parquet`, folder));
const samples = readdirSync(folder).flatMap((name) => /^(?!other)(.*)\.parquet$/.exec(name)?.[1] ?? []);
const sampleCsv = lines(
  "unique_id,ds,y",
  ["000123", "Köln", "=1+1"].flatMap((id, k) =>
    range(40).map((index) => `${id},${day(index)},${index === 9 + k ? "" : 100 * k + index / 4 - 3}`),
  ),
);

describe("Parquet from other tools (fixtures/make.py)", () => {
  test.each(samples)("%s is the same as the CSV", async (name) => {
    expect(await readView(fixture(name), { gaps: "keep" })).toEqual(await readView(sampleCsv, { gaps: "keep" }));
  });

  test("row groups are read as separate chunks", async () => {
    const { series, chunks } = await readInChunks(
      await storeWith({ p: fixture("small-groups-and-pages") }),
      "p",
      {},
      30,
    );
    expect(chunks).toHaveLength(3);
    expect(view(series)).toEqual(await readView(sampleCsv));
  });

  test("the zone of a pandas index is kept across a clock change", async () => {
    const [{ ds }] = await readView(fixture("other-berlin-index"));
    expect([ds[0], ds[7]]).toEqual(["2024-03-28T00:00:00+01:00", "2024-04-04T00:00:00+02:00"]);
  });

  test("integer ids keep every digit, and lists are passed over", async () => {
    expect((await readView(fixture("other-large-ids"))).map(({ id, values }) => [id, values])).toEqual([
      [String(2n ** 60n + 1n), [1, 0, 1]],
      [String(2n ** 60n + 2n), [0, 1, 0]],
    ]);
  });

  test("faults are refused", async () => {
    expect(await refusal(fixture("other-infinity"))).toMatch(/line 2, column "y": "Infinity" is not a finite number/);
    expect(await refusal(fixture("other-no-rows"))).toMatch(/no rows/);
    expect(await refusal(fixture("polars-zstd").subarray(0, 500))).toMatch(/cannot be read as Parquet.*cut short/);
  });

  test("damage anywhere gives series or an InputError, and nothing else", async () => {
    const random = seededRandom(9);
    let refused = 0;
    for (const trial of range(350 * effort)) {
      const bytes = fixture(samples[trial % samples.length]);
      for (const _ of range(1 + (trial % 3)))
        bytes[Math.floor(random.uniform() * bytes.length)] = 256 * random.uniform();
      const outcome = await read(bytes).catch((error) => error);
      if (outcome instanceof Error && outcome.name !== "InputError") throw outcome;
      if (outcome instanceof Error) refused++;
    }
    expect(refused).toBeGreaterThan(100);
  });
});

test.each([1, 3, 8, 13, 24, 25, 26, 31])("indexes of %i bits are unpacked", (width) => {
  const random = seededRandom(width);
  const values = range(16).map(() => Math.floor(random.uniform() * 2 ** width));
  const packed = values.reduce((bits, value, index) => bits | (BigInt(value) << BigInt(index * width)), 0n);
  const bytes = range(2 * width).map((index) => Number((packed >> BigInt(8 * index)) & 255n));
  expect([...decodeRuns(Buffer.from([5, ...bytes]), width, 16)]).toEqual(values);
  expect(() => decodeRuns(Buffer.from([5, ...bytes]), width, 16, Math.max(...values))).toThrow(
    "outside its dictionary",
  );
});

describe("Parquet output", () => {
  function write(timeType, batches) {
    const types = { unique_id: "text", ds: timeType, forecast: "number" };
    const file = new ParquetOutput(Object.entries(types).map(([name, type]) => ({ name, type })));
    return new Uint8Array(Buffer.concat([...batches.flatMap((columns) => [...file.add(columns)]), file.finish()]));
  }

  test("holds its values with types, by hyparquet's reader", async () => {
    const rows = (type, ds) =>
      parquetReadObjects({
        file: write(type, [
          [
            ["=a", "b"],
            [ds, ds],
            [0.1 + 0.2, Number.NaN],
          ],
        ]).buffer,
      });
    expect(await rows("local-time", Date.parse("2024-01-02"))).toEqual([
      { unique_id: "=a", ds: new Date("2024-01-02"), forecast: 0.1 + 0.2 },
      { unique_id: "b", ds: new Date("2024-01-02"), forecast: null },
    ]);
    expect((await rows("instant", Date.parse("2024-01-02T03:00:00+01:00")))[0].ds).toEqual(
      new Date("2024-01-02T02:00Z"),
    );
    expect((await rows("integer", 701))[0].ds).toBe(701n);
  });

  test("does not depend on how the rows arrive, and reads back", async () => {
    const rows = range(135_000);
    const columns = [
      rows.map((row) => `s${row % 7}`),
      rows.map((row) => Math.floor(row / 7)),
      rows.map((row) => row / 8),
    ];
    const whole = write("integer", [columns]);
    const pieces = range(14).map((piece) =>
      columns.map((column) => column.slice(10_003 * piece, 10_003 * (piece + 1))),
    );
    expect(Buffer.from(write("integer", pieces)).equals(whole)).toBe(true);
    expect(parquetMetadata(whole.buffer).row_groups).toHaveLength(2);
    const { series } = await readSeries(await storeWith({ p: whole }), "p");
    expect(series[3].values.every((value, index) => value === (7 * index + 3) / 8)).toBe(true);
    expect(series[3].values).toHaveLength(19_286);
  });
});
