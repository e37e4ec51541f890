import fc from "fast-check";
import { expect, test } from "vitest";
import { parseTime } from "../../shared/tables/cells/time.js";
import { Records } from "../../shared/tables/csv/records.js";
import { day, effort, lines, range, read, view } from "./support.js";

const cell = (text) =>
  new Records({ file: "f", bytes: Buffer.from(`"${text}"`), delimiter: 44, firstLine: 1, final: true });
const plain = (text) => {
  const { values, unread } = cell(text).numbers(0, 1, 0, 46);
  return unread ? Number.NaN : values[0];
};

test("the byte parser gives exactly Number's double, or declines", () => {
  const digits = (maxLength) => fc.string({ unit: fc.constantFrom(..."0123456789"), maxLength, size: "max" });
  const spelled = fc.tuple(
    fc.constantFrom("", "-"),
    digits(12),
    digits(14),
    fc.constantFrom("", "", "e-7", "E+3", "e", "x"),
  );
  const texts = fc.oneof(
    spelled.map(([sign, whole, fraction, end]) => `${sign}${whole}.${fraction}${end}`),
    fc.double().map(String),
  );
  fc.assert(
    fc.property(texts, (text) => Number.isNaN(plain(text)) || Object.is(plain(text), Number(text))),
    { seed: 3, numRuns: 5000 * effort },
  );
});

test("the byte parser takes nearly all 17-digit numbers, and no tie", () => {
  const numbers = range(20_000).map((index) => Math.exp(index / 1000) / 3);
  expect(numbers.filter((number) => plain(String(number)) !== number)).toEqual([]);
  expect(plain("9007199254740993")).toBeNaN();
});

test("both time parsers agree with Date", () => {
  const dates = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-30"), noInvalidDate: true });
  const property = fc.property(
    dates,
    fc.constantFrom(16, 19, 23),
    fc.constantFrom("Z", "+05:45", "-08:00"),
    (date, length, zone) => {
      const text = date.toISOString().slice(0, length) + zone;
      const { wall, offset } = parseTime(text);
      expect([cell(text).timestamps(0, 1, 0).times[0], wall - offset * 60_000]).toEqual([
        Date.parse(text),
        Date.parse(text),
      ]);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 1000 * effort });
});

const SEEDS = [
  lines(
    "unique_id,ds,y",
    range(16).map((row) => `"s${row % 2}",${day(row >> 1)},${row}.5`),
  ),
  lines(
    "Title",
    "date;a;b",
    range(9).map((row) => `${10 + row}.01.2024 06:00;${row},5;1.234,5`),
  ),
  lines("V1,V2,V3,V4", "H1,1,2,3", "H2,4,5,"),
  lines(
    "time\tload",
    range(9).map((row) => `2024-10-27T0${row}:00:00+0${row < 3 ? 2 : 1}:00\t${row}`),
  ),
  lines(
    "year,month,sales",
    range(9).map((row) => `2020,${row + 1},${row}`),
  ),
  lines(
    "t,y",
    range(9).map((row) => `${row / 10},${row}`),
  ),
  lines("id,2024-01,2024-02", "a,1,2"),
  lines(range(9)),
];
const SCRAPS = [
  "",
  ",",
  ";",
  "\t",
  '"',
  "\n",
  "\r",
  "-",
  ".",
  "0",
  "9",
  "e9",
  "e308",
  " ",
  "NA",
  "\0",
  "\xff",
  "Z",
  "/",
  "2024-01-01",
];

test("any damaged text gives finite series with valid times, or an InputError", async () => {
  const edits = fc.array(fc.tuple(fc.nat(9999), fc.constantFrom(0, 0, 1, 1, 3, 30, 999), fc.constantFrom(...SCRAPS)), {
    minLength: 1,
    maxLength: 4,
  });
  const options = fc.record(
    {
      gaps: fc.constantFrom("fill", "zero", "ignore", "error"),
      duplicates: fc.constant("mean"),
      header: fc.constantFrom("yes", "no"),
      layout: fc.constantFrom("long", "wide", "rows"),
    },
    { requiredKeys: [] },
  );
  const property = fc.asyncProperty(
    fc.constantFrom(...SEEDS),
    edits,
    fc.oneof(fc.constant({}), options),
    async (seed, changes, chosen) => {
      const text = changes.reduce(
        (now, [at, cut, scrap]) =>
          now.slice(0, at % (now.length + 1)) + scrap + now.slice((at % (now.length + 1)) + cut),
        seed,
      );
      const outcome = await read(Buffer.from(text, "latin1"), chosen).catch((error) => error);
      if (outcome.name === "InputError") expect(outcome.message).toMatch(/^in\.csv(?!.*(undefined|NaN))/);
      else if (outcome instanceof Error) throw outcome;
      for (const { values, ds } of view(outcome.series ?? [])) {
        expect(values.length > 0 && values.every(Number.isFinite)).toBe(true);
        expect(ds.join()).not.toMatch(/NaN|undefined/);
      }
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 1000 * effort });
});
