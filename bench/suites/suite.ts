/** The default model on twenty public tasks, against the published scores of pretrained models. */
import { meanOf } from "../../shared/numeric/summaries.js";
import type { Bench } from "../support/results.js";
import { scoreTask, suiteTasks } from "../support/tasks.js";

export function run({ quick, report }: Bench): void {
  const tasks = suiteTasks().slice(0, quick ? 1 : undefined);
  const baseline = process.env.LONGCAST_BASELINE;
  const scores = tasks.map((task) => {
    const score = scoreTask(task, "given", quick);
    report(`${task.name}: MASE`, score.mase);
    report("  over that of 4d2d89f", score.mase / task.release_4d2d89f[0], { atMost: 1.04 });
    report("  quantile score", score.quantileScore);
    report("  80% coverage", score.coverage, { atLeast: 0.7 });
    report("  forecast total over actual", score.total, { atLeast: 0.8, atMost: 1.2 });
    report("  CPU seconds", score.cpuSeconds);
    // The builds take turns, so that a drift in the machine's speed cancels.
    const before = baseline ? scoreTask(task, "given", quick, baseline).cpuSeconds : 0;
    if (baseline) report("  those of LONGCAST_BASELINE", before);
    return { ...score, before };
  });
  const toAnchors = (measure: "mase" | "quantileScore", place: number): number =>
    Math.exp(
      meanOf(
        tasks.flatMap(({ anchor, published }, at) =>
          anchor ? Math.log(scores[at][measure] / published[anchor][place]) : [],
        ),
      ),
    );
  report("Over the anchors', in geometric mean: MASE", toAnchors("mase", 0), { atMost: 0.98 });
  report("  quantile score", toAnchors("quantileScore", 1), { atMost: 1.02 });
  const covered = scores.filter(({ coverage }) => coverage >= 0.75 && coverage <= 0.85);
  report("Tasks whose 80% interval covers 75% to 85%", covered.length, { atLeast: 0.7 * tasks.length });

  const seconds = scores.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0);
  report("CPU seconds", seconds);
  const before = scores.reduce((sum, score) => sum + score.before, 0);
  if (baseline) report("  over those of LONGCAST_BASELINE", seconds / before, { atMost: 1 });
}
