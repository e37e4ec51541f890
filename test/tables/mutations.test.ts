/** Seeded damage to the project's own fixtures. Whatever comes of it is a result or an input error, and comes soon. */
import { readdirSync, readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { ordersOf, parseTime } from "../../shared/tables/cells/time.js";
import { zipOf } from "./archives.js";
import { effort, read, view } from "./support.js";

const FOLDER = new URL("fixtures/", import.meta.url);
const NAMES = readdirSync(FOLDER, { recursive: true }).sort();
const fixtures = (pattern) =>
  NAMES.filter((name) => pattern.test(name)).map((name) => ({ name, bytes: readFileSync(new URL(name, FOLDER)) }));

const SCRAPS = [
  ...',;\t"\n\r -./:#%09[]{}<>\\\0\xff\x80\x7f',
  "e308",
  "2024-01-01",
  "9999",
  "Total",
  " - ",
  "\xff\xff\xff\xff\x07",
  "null",
].map((text) => Buffer.from(text, "latin1"));
const OPTIONS = [
  {},
  {},
  {},
  { every: "day", gaps: "zero" },
  { every: "15min", aggregate: "count", timezone: "Australia/Lord_Howe" },
  { every: "month", aggregate: "last" },
  { gaps: "ignore", missing: [0] },
  { header: "no" },
];
/** In bytes. A few pages of the largest size allowed. */
const MOST_GROWTH = 2 ** 30;
const TIMEOUT = 120_000 * effort;

function chooser(seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random.uniform() * limit);
  return { below, among: (list) => list[below(list.length)] };
}

/** With `inPlace` no byte moves, so that a binary file's offsets still lead into its pages. */
function mutated(original, { below, among }, inPlace) {
  let bytes = Buffer.from(original);
  for (let edits = 1 + below(4); edits > 0; edits--) {
    const at = among([below(200), bytes.length - below(200), below(bytes.length), below(bytes.length)]);
    const from = below(bytes.length);
    const scrap = among([among(SCRAPS), Buffer.of(below(256)), Buffer.from(bytes.subarray(from, from + below(40)))]);
    if (inPlace) scrap.copy(bytes, Math.min(Math.max(0, at), bytes.length));
    else bytes = Buffer.concat([bytes.subarray(0, at), scrap, bytes.subarray(at + among([0, 0, 1, 1, 5, 60, 1e6]))]);
  }
  return bytes;
}

function withPartMutated(workbook, choose) {
  const parts = unzipSync(workbook);
  const name = choose.among(Object.keys(parts).filter((part) => /sheet\d|workbook|styles|Strings/.test(part)));
  return zipOf({ ...parts, [name]: mutated(parts[name], choose, choose.below(2) === 0) }, { level: 0 });
}

test.each([
  [
    "text",
    /\.(csv|tsv|txt)$/,
    (bytes, choose) => mutated(bytes.subarray(0, bytes.indexOf(10, 2500) + 1 || undefined), choose, false),
  ],
  ["Parquet", /\.parquet$/, (bytes, choose) => mutated(bytes, choose, true)],
  ["JSON", /\.json$/, (bytes, choose) => mutated(bytes, choose, false)],
  ["archives", /\.(zip|xlsx|gz)$/, (bytes, choose) => mutated(bytes, choose, true)],
  ["workbooks", /\.xlsx$/, withPartMutated],
])(
  "damaged %s",
  async (_kind, pattern, damage) => {
    const originals = fixtures(pattern);
    const before = process.resourceUsage().maxRSS * 1024;
    let accepted = 0;
    for (let seed = 0; seed < 400 * effort; seed++) {
      const choose = chooser(seed);
      const { name, bytes } = choose.among(originals);
      const outcome = await read(damage(bytes, choose), choose.among(OPTIONS)).catch((error) => error);
      const label = `${name}, seed ${seed}: ${outcome.stack ?? ""}`;
      if (outcome instanceof Error) expect(outcome.name, label).toBe("InputError");
      else accepted++;
      for (const series of outcome.series ?? []) {
        expect(series.values.length > 0 && series.values.every(Number.isFinite), label).toBe(true);
        expect(view([{ ...series, values: series.values.subarray(0, 500) }])[0].ds.join(), label).not.toMatch(
          /NaN|undefined/,
        );
      }
      expect(process.resourceUsage().maxRSS * 1024 - before, label).toBeLessThan(MOST_GROWTH);
    }
    expect(accepted).toBeGreaterThan(0);
  },
  TIMEOUT,
);

test(
  "a damaged time is a finite one, or none",
  () => {
    const times = [
      "2003-03-01T14:30:00.250+01:00",
      "Sat, 3/1/03 2:30 PM",
      "2003-W09-2",
      "Q1 2003",
      "March 1st, 2003",
      "20030301T1430z",
      "2021 d365",
      "01.05.2023 00:00 - 01.05.2023 01:00 (CEST)",
      "2003年3月1日",
    ];
    const choose = chooser(1);
    for (let run = 0; run < 20_000 * effort; run++) {
      const text = String(mutated(Buffer.from(choose.among(times)), choose, choose.below(2) === 0));
      const { wall = 0, offset = 0 } =
        parseTime(text, choose.among([undefined, ...(ordersOf(text)?.orders ?? [])])) ?? {};
      if (!Number.isInteger(wall) || !(Math.abs(offset) < 1440)) expect.fail(text);
    }
  },
  TIMEOUT,
);
