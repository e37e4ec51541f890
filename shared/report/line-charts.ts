import type { LinesChart, MatchChart } from "./charts.js";
import type { MatchPreview, ReportCurves, ReportTable } from "./data.js";
import { clip, formatCount } from "./text.js";
import { pack, packAt, thin, union } from "./thin.js";

export const MAX_LINES = 8;

/** Lines over steps 1, 2, … unless `xOf` places them, thinned to about `budget` numbers. */
export function linesChart(
  all: ReportCurves["lines"],
  budget: number,
  xOf = (step: number): number => step + 1,
): LinesChart {
  const lines = all.slice(0, MAX_LINES);
  const points = Math.floor(budget / (lines.length + 1));
  const share = Math.max(4, Math.floor(points / lines.length));
  const positions = union(lines.map(({ values }) => thin(values, values.length <= points ? points : share)));
  return {
    x: pack(new Float64Array(positions.map((step) => xOf(step)))),
    lines: lines.map(({ label, values }) => ({ label: clip(label, 60), values: packAt(values, positions) })),
  };
}

/** Two stretches on one scale, which is how a correlation sees them. */
export function matchChart(match: MatchPreview, rank: number, budget: number): MatchChart {
  const { a, b, correlation } = match;
  const [aFrom, bFrom] = startsOf(match);
  const isMirrored = correlation < 0;
  const lines = [
    { label: `A from ${aFrom}`, values: standardised(a, 1) },
    { label: `B from ${bFrom}${isMirrored ? ", upside down" : ""}`, values: standardised(b, isMirrored ? -1 : 1) },
  ];
  return {
    ...linesChart(lines, budget),
    title: `${rank}. ${formatCount(a.length)} steps, correlation ${correlation.toFixed(4)}`,
    caption: "Each stretch is drawn in standard deviations from its own mean, so that only the shapes are compared.",
  };
}

export function matchesTable(matches: readonly MatchPreview[]): ReportTable {
  return {
    title: "The matches drawn above",
    columns: ["Match", "A from", "B from", "Steps", "Correlation"],
    rows: matches.map((match, index) => [`${index + 1}`, ...startsOf(match), match.a.length, match.correlation]),
  };
}

function startsOf({ aTime, aStart, bTime, bStart }: MatchPreview): [string, string] {
  return [aTime ?? `position ${formatCount(aStart)}`, bTime ?? `position ${formatCount(bStart)}`];
}

function standardised(values: Float64Array, sign: number): Float64Array {
  let [sum, squares] = [0, 0];
  for (let index = 0; index < values.length; index++) sum += values[index];
  const mean = sum / values.length;
  for (let index = 0; index < values.length; index++) squares += (values[index] - mean) ** 2;
  const scale = sign / (Math.sqrt(squares / values.length) || 1);
  return values.map((value) => (value - mean) * scale);
}
