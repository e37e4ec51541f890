/** The 90% quantile of the horizon's total on three retail tasks, beside the sum of the steps' 90% quantiles. */
import { dataFile } from "../support/data.js";
import { runPeer } from "../support/peers.js";
import type { Bench } from "../support/results.js";

const TASKS = ["orange_juice", "car_parts", "hierarchical_sales_1d"];

export function run({ quick, report }: Bench): void {
  for (const task of TASKS.slice(0, quick ? 1 : undefined)) {
    const words = [dataFile(`suite/${task}`), "dist/longcast.js", "totals", ...(quick ? ["1"] : [])];
    const { coverage, stepsCoverage, stock } = runPeer<Record<string, number>>("suite_task.py", words);
    report(`${task}: totals covered, a tie counting half`, coverage, { atLeast: 0.86, atMost: 0.95 });
    report("  covered by the summed quantiles", stepsCoverage);
    report("  stock over theirs", stock);
  }
}
