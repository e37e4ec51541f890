/** The truth is what was planted. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { runOf } from "../support/viewer.js";

const [ORDINARY, DAYS] = [2000, 200];
/** Each takes a day's mean and how many days are left. */
const ODD = {
  up: (mean, left) => (left <= 14 ? 2.5 * mean : mean),
  down: (mean, left) => (left <= 21 ? 0.3 * mean : mean),
  stopped: (mean, left) => (left <= 20 ? 0 : mean),
  soaring: (mean, left) => mean * 1.06 ** Math.max(0, 25 - left),
  absent: (mean, left) => (left <= 30 ? undefined : mean),
};

/** Shops of all sizes, from a sale every few days to hundreds a day, with a week, a trend and a wandering level. */
function shops(seed: number): string {
  const random = seededRandom(seed);
  const count = (mean: number): number => {
    if (mean > 30) return Math.max(0, Math.round(mean + Math.sqrt(mean) * random.normal()));
    let drawn = 0;
    const wait = () => -Math.log(random.uniform());
    for (let time = wait(); time < mean; time += wait()) drawn++;
    return drawn;
  };
  const dates = Array.from({ length: DAYS }, (_, day) =>
    new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10),
  );
  const series = (id: string, size: number, change = (mean, _left) => mean) => {
    const [week, trend] = [0.4 * random.uniform(), 0.001 * random.normal()];
    let level = 0;
    return dates.flatMap((date, day) => {
      level = 0.95 * level + 0.025 * random.normal();
      const usual =
        size * Math.exp(level + trend * day + 0.1 * random.normal()) * (1 + week * Math.sin((2 * Math.PI * day) / 7));
      const mean = change(usual, DAYS - day);
      return mean === undefined ? [] : `${id},${date},${count(mean)}\n`;
    });
  };
  const ordinary = Array.from({ length: ORDINARY }, (_, at) =>
    series(`shop-${at}`, 10 * Math.exp(1.4 * random.normal())),
  );
  const odd = Object.entries(ODD).flatMap(([kind, change]) =>
    [8, 15, 40, 150].map((size) => series(`${kind}-${size}`, size, change)),
  );
  return `unique_id,ds,y\n${[...ordinary, ...odd].flat(2).join("")}`;
}

test("20 odd series among 2,000 lead the list and the report, and few ordinary ones are listed", () => {
  const run = runOf("forecast in.csv --horizon 14", { "in.csv": shops(1) });
  const read = (file: string) => readFileSync(join(run, file), "utf8");
  const listed = Papa.parse<Record<string, string>>(read("attention.csv"), { header: true, skipEmptyLines: true }).data;
  const isOdd = ({ unique_id }) => !unique_id.startsWith("shop");
  expect(listed.slice(0, 40).filter(isOdd).length).toBeGreaterThanOrEqual(18);
  expect(listed.filter((row) => !isOdd(row)).length).toBeLessThan(0.05 * ORDINARY);
  const reasons = Object.fromEntries(listed.map(({ unique_id, reason }) => [unique_id, reason]));
  expect(reasons).toMatchObject({ "up-40": "level shift", "stopped-40": "stopped", "absent-40": "no recent rows" });
  expect(read("report.html")).toContain(`data-pick="0">${listed[0].unique_id}</a>`);
}, 180_000);
