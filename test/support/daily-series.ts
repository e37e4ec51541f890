import { seededRandom } from "../../shared/base/random.js";

/** A CSV table of daily series: the position modulo 7, plus uniform noise up to 0.5. */
export function dailySeries({ series = 3, seed = 1, shortest = 60, longest = 60 } = {}): string {
  const random = seededRandom(seed);
  const days = Array.from({ length: longest }, (_, day) =>
    new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10),
  );
  const tables = Array.from({ length: series }, (_, id) =>
    days
      .slice(0, shortest + Math.floor(random.uniform() * (longest - shortest + 1)))
      .map((day, position) => `s${id},${day},${((position % 7) + random.uniform() / 2).toFixed(3)}\n`)
      .join(""),
  );
  return `unique_id,ds,y\n${tables.join("")}`;
}
