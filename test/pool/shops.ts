/** Generated shops whose expected sales are known. */
import { seededRandom } from "../../shared/base/random.js";
import { csvOf, dayLabel } from "../forecast/support.js";

export const HEADER = "unique_id,ds,y,size,price,deal,open,noise";
const DEALS = { none: 1, flyer: 1.3, "end cap": 1.8 };

/** Price matters more in large shops, deals multiply, and a shut shop sells nothing. */
export function shopRows(shops: number, days: number, seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: shops }, (_, shop) => {
    const [level, size] = [40 + 60 * random.uniform(), shop % 2 ? "large" : "small"];
    return Array.from({ length: days }, (_, day) => {
      const price = Number((2 + random.uniform()).toFixed(2));
      const deal = random.uniform() < 0.7 ? "none" : random.uniform() < 0.5 ? "flyer" : "end cap";
      const open = random.uniform() > 0.04;
      const mean = open
        ? level * (day % 7 > 4 ? 1.4 : 1) * DEALS[deal] * (price / 2.5) ** (size === "large" ? -2 : -1)
        : 0;
      const y = Number((mean * (1 + 0.06 * random.normal())).toFixed(2));
      return {
        id: `shop${String(shop).padStart(2, "0")}`,
        day,
        y,
        size,
        price,
        deal,
        open,
        noise: random.normal().toFixed(3),
        mean,
      };
    });
  }).flat();
}

export const tableOf = (rows) =>
  csvOf(
    rows.map(({ id, day, y, size, price, deal, open, noise }) =>
      [id, dayLabel(day), y, size, price, deal, open, noise].join(),
    ),
    HEADER,
  );

export const futureOf = (rows) =>
  csvOf(
    rows.map(({ id, day, price, deal, open, noise }) => [id, dayLabel(day), price, deal, open, noise].join()),
    "unique_id,ds,price,deal,open,noise",
  );

export const between = (rows, from: number, to: number) => rows.filter(({ day }) => day >= from && day < to);

export function poisson(mean: number, { uniform }) {
  let count = 0;
  for (let product = uniform(); product > Math.exp(-mean); product *= uniform()) count++;
  return count;
}
