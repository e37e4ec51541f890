/** How near --explain comes to effects that are known, for shops forecast together and each alone. */
import { effectErrors, FORMULAS, seedsUpTo } from "../support/effects.js";
import type { Bench } from "../support/results.js";

export function run({ quick, scratch, report }: Bench): void {
  const seeds = seedsUpTo(quick ? 2 : 20);
  const jobs = { together: [seeds], alone: seeds.slice(0, 8).map((seed) => [seed]) };
  for (const kind of Object.keys(FORMULAS)) {
    for (const [name, groups] of Object.entries(jobs)) {
      const [price, promotion, useless] = effectErrors(scratch, kind, groups);
      report(`${kind}, ${groups.flat().length} shops ${name}: error of the price's effect`, price, { atMost: 0.1 });
      report("  of the promotion's", promotion, { atMost: 0.1 });
      report("  the useless column's effect, over the promotion's", useless, { atMost: 0.03 });
    }
  }
}
