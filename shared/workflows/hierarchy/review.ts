import type { Engine } from "../../engine/engine.js";
import type { PassResult } from "../../engine/pass.js";
import { writeTable } from "../../engine/sink/gather.js";
import { type Hierarchy, nodeNumbers } from "../../hierarchy/hierarchy.js";
import { type Block, rowOf } from "../../numeric/block.js";
import { type ReviewSettings, type RunReview, reviewRun } from "../common/run-review.js";
import { SUMMARY, type SummaryRow, summaryOf } from "../common/series-review.js";

/** Nodes are judged by their base models, and summed up by their reconciled forecasts, `mean`. */
export async function reviewNodes(
  engine: Engine,
  result: PassResult,
  settings: ReviewSettings,
  hierarchy: Hierarchy,
  mean: Block,
): Promise<RunReview> {
  const nodes = nodeNumbers(hierarchy);
  const rows: SummaryRow[] = [];
  const { files, report } = await reviewRun(engine, result, settings, [], ({ id, model = "", latest }) => {
    rows.push(summaryOf(id, model, latest, rowOf(mean, nodes.get(id) as number)));
  });
  return { files: rows.length > 0 ? [await writeTable(engine.results(), SUMMARY, rows), ...files] : [], report };
}
