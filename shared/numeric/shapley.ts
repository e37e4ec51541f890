/** Shapley values: each player's mean gain over all the orders in which the players could join. */
import { seededRandom } from "../base/random.js";

/** Up to this many players every coalition is tried. */
const MOST_EXACT = 6;
/** Beyond, so many orders are, each with its reverse. A single such pair is exact unless three or more players interact. */
const SAMPLED_ORDERS = 4;

/** Numbers for a coalition, given whether each player is in it. */
export type Game = (present: readonly boolean[]) => Float64Array;

/** They add up to the value of all the players less that of none. */
export function shapleyValues(players: number, game: Game): Float64Array[] {
  const known = new Map<string, Float64Array>();
  const worth = (present: readonly boolean[]): Float64Array => {
    const key = present.map(Number).join("");
    return known.get(key) ?? (known.set(key, game(present)).get(key) as Float64Array);
  };
  const nobody: boolean[] = Array(players).fill(false);
  const values = nobody.map(() => worth(nobody).map(() => 0));
  const credit = (player: number, before: readonly boolean[], weight: number): void => {
    const [without, joined] = [worth(before), worth(before.with(player, true))];
    for (let at = 0; at < joined.length; at++) values[player][at] += weight * (joined[at] - without[at]);
  };
  if (players <= MOST_EXACT) {
    for (let bits = 0; bits < 2 ** players; bits++) {
      const present = nobody.map((_, player) => ((bits >> player) & 1) === 1);
      const weight = 1 / (players * choose(players - 1, present.filter(Boolean).length));
      for (const player of present.keys()) if (!present[player]) credit(player, present, weight);
    }
    return values;
  }
  const { uniform } = seededRandom(1);
  for (let drawn = 0; drawn < SAMPLED_ORDERS; drawn++) {
    const keys = nobody.map(uniform);
    const order = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
    for (const joining of [order, order.toReversed()]) {
      const present = [...nobody];
      for (const player of joining) {
        credit(player, present, 1 / (2 * SAMPLED_ORDERS));
        present[player] = true;
      }
    }
  }
  return values;
}

function choose(count: number, chosen: number): number {
  return chosen === 0 ? 1 : (choose(count - 1, chosen - 1) * count) / chosen;
}
