/** Covariates must do the default model no harm: neither the suite's own, nor columns of noise. */
import type { Bench } from "../support/results.js";
import { scoreTask, suiteTasks } from "../support/tasks.js";

export function run({ quick, report }: Bench): void {
  for (const task of suiteTasks().slice(0, quick ? 1 : undefined)) {
    const { mase } = scoreTask(task, "given", quick);
    report(`${task.name}: MASE`, mase);
    if (task.covariates.length > 0)
      report("  over that without its covariates", mase / scoreTask(task, "none", quick).mase, { atMost: 1.03 });
    report("  with five columns of noise, over that without them", scoreTask(task, "noise", quick).mase / mase, {
      atMost: 1.03,
    });
  }
}
