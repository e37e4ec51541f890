/** The tree learner beside LightGBM on one thread. */
import { m4Holdouts, tourismHoldouts } from "../support/holdouts.js";
import { compareLearners, PEER_SETTINGS } from "../support/learners.js";
import type { Bench } from "../support/results.js";

export async function run({ quick, scratch, report }: Bench): Promise<void> {
  for (const [name, holdouts] of Object.entries({ "M4 Hourly": m4Holdouts(), Tourism: await tourismHoldouts() })) {
    for (const huber of [undefined, 0.25]) {
      const histories = holdouts.map(({ history }) => history);
      const { own, peer } = compareLearners(histories, quick ? 1000 : 60_000, { ...PEER_SETTINGS, huber }, scratch);
      report(
        `${name}, ${huber ? "absolute" : "squared"} loss: held-out loss over LightGBM's`,
        own.heldOut / peer.heldOut,
        { atMost: 1.03 },
      );
      report("  training loss over LightGBM's", own.training / peer.training, { atMost: 1.03 });
      report("  CPU seconds", own.seconds);
      report("  over LightGBM's", own.seconds / peer.seconds, { atMost: 1.5 });
    }
  }
}
