/** An evaluation by level of a hierarchy, and beside the forecasts that it started from. */
import { meanScores, type Scores } from "../../evaluate/scores.js";
import { type Compared, type Evaluation, sum } from "./evaluation.js";
import type { SeriesScores } from "./score-series.js";

export interface NodeScores extends SeriesScores {
  /** The name of its level in the hierarchy. */
  readonly group?: string;
  readonly base?: Scores;
}

export interface LevelScores {
  readonly name: string;
  readonly series: number;
  /** The points that MAPE leaves out. */
  readonly zeroActuals: number;
  readonly mean: Scores;
  readonly base?: Scores;
}

/** What `longcast evaluate --json` prints. */
export interface FileEvaluation extends Evaluation {
  readonly series: readonly NodeScores[];
  /** The mean scores of the base forecasts. */
  readonly base?: Scores;
  /** Of a hierarchy, top first. */
  readonly levels?: readonly LevelScores[];
}

/** `groups` gives each node's level, top level first. */
export function withComparisons(
  { evaluation: own, base }: Compared,
  groups?: ReadonlyMap<string, string>,
): FileEvaluation {
  const baseOf = new Map(base?.map((one) => [one.unique_id, one]));
  const series = own.series.map((one): NodeScores => {
    const [group, other] = [groups?.get(one.unique_id), baseOf.get(one.unique_id)];
    return { ...one, ...(group !== undefined && { group }), ...(other && { base: meanScores([other]) }) };
  });
  const baseMean = (nodes: readonly NodeScores[]): { base?: Scores } =>
    base ? { base: meanScores(nodes.flatMap((node) => node.base ?? [])) } : {};
  const members = new Map([...new Set(groups?.values())].map((name) => [name, [] as NodeScores[]]));
  for (const node of series) if (node.group !== undefined) members.get(node.group)?.push(node);
  const levels = [...members].map(([name, nodes]) => ({
    name,
    series: nodes.length,
    zeroActuals: sum(nodes, (node) => node.zeroActuals),
    mean: meanScores(nodes),
    ...baseMean(nodes),
  }));
  const basePoints = sum(base ?? [], (one) => one.points);
  const fewer = base && basePoints !== own.counts.points;
  const message = `${basePoints} base forecasts were scored against ${own.counts.points}, so the two are not comparable`;
  const warnings = [...own.warnings, ...(fewer ? [{ code: "base-differs", message, count: 1, series: [] }] : [])];
  return { ...own, series, warnings, ...baseMean(series), ...(groups && { levels }) };
}
