import type { Command } from "commander";
import { MEASURE_TITLES, MEASURES, type Scores } from "../../shared/evaluate/scores.js";
import { evaluateJob } from "../../shared/workflows/evaluate/job.js";
import type { EvaluateFilesOptions, FileEvaluation, QuantileScores } from "../../shared/workflows/evaluate/library.js";
import { addExamples, addFlags, readFlags } from "../flags.js";
import { writeStandardOutput } from "../output.js";
import { formatCount, harmless, printFindings } from "../print.js";
import { evaluateFiles } from "../runner/evaluate-files.js";

/** A table for people lists no more series than this; --json has them all. */
const MOST_SERIES_SHOWN = 40;

export function addEvaluateCommand(program: Command): void {
  const command = program
    .command("evaluate")
    .summary("score forecasts against what happened")
    .description(
      "Scores forecasts by MASE, MSIS, sMAPE, MAPE, RMSE, MAE and coverage, for each series and on average, and quantiles by pinball loss. " +
        "A reconcile run is also scored by level, beside its base forecasts.",
    )
    .argument("<FORECAST_FILE>", "a table of forecasts, or a run's folder");
  addFlags(command, evaluateJob, ["forecast"]).option("--json", "print every figure as JSON");
  addExamples(command, [
    ["Score a run", "evaluate run/forecast.csv --actual test.csv --train train.csv"],
    [
      "Row by row, scaled at lag 24",
      "evaluate run --actual test.csv --train train.csv --gaps ignore --season 24 --json",
    ],
  ]).action(async (forecast: string) => {
    const { json, ...flags } = command.opts<{ json?: boolean }>();
    const result = await evaluateFiles({ ...readFlags(evaluateJob, flags), forecast } as EvaluateFilesOptions);
    printFindings(result);
    await writeStandardOutput(json ? `${JSON.stringify(result, null, 2)}\n` : describe(result));
  });
}

function describe({ series, levels, mean, base, level, counts, undefinedCounts, quantiles }: FileEvaluation): string {
  const rowsOf = (name: string, own: Scores, other?: Scores): string[][] => [
    [harmless(name), ...figures(own)],
    ...(other ? [["  base", ...figures(other)]] : []),
  ];
  const shown = levels || series.length > MOST_SERIES_SHOWN ? [] : series;
  const lines = aligned([
    [levels ? "Level" : "Series", ...MEASURES.map((measure) => MEASURE_TITLES[measure])],
    ...(levels ?? []).flatMap((one) => rowsOf(`${one.name} (${formatCount(one.series)})`, one.mean, one.base)),
    ...shown.flatMap((one) => rowsOf(one.unique_id, one, one.base)),
    ...(shown.length === 1 ? [] : rowsOf(`Mean of ${formatCount(series.length)}`, mean, base)),
  ]);
  const partial = MEASURES.filter((measure) => undefinedCounts[measure] > 0 && mean[measure] !== null);
  const remarks = [
    `Forecasts scored: ${formatCount(counts.points)}. MSIS and coverage are of the ${level}% interval.`,
    ...(counts.zeroActuals > 0 ? [`Zero actuals, which MAPE leaves out: ${formatCount(counts.zeroActuals)}.`] : []),
    ...partial.map(
      (measure) => `${MEASURE_TITLES[measure]} is undefined for ${formatCount(undefinedCounts[measure])} series.`,
    ),
    ...(shown.length === 0 ? ["--json lists each series."] : []),
  ];
  return `${[...lines, "", ...(quantiles ? [...quantileLines(quantiles), ""] : []), ...remarks].join("\n")}\n`;
}

function quantileLines(quantiles: readonly QuantileScores[]): string[] {
  return aligned([
    ["Quantile", "Pinball", "Scaled", "At or below"],
    ...quantiles.map((one) => [String(one.quantile), ...[one.pinball, one.scaledPinball, one.coverage].map(figure)]),
  ]);
}

function figures(scores: Scores): string[] {
  return MEASURES.map((measure) => figure(scores[measure]));
}

function figure(value: number | null): string {
  if (value === null) return "-";
  return value === 0 || (value >= 0.01 && value < 1e9) ? value.toFixed(3) : value.toExponential(2);
}

/** The first column to the left, the rest to the right. */
function aligned(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  return rows.map((row) =>
    row.map((cell, at) => (at ? cell.padStart(widths[at]) : cell.padEnd(widths[at]))).join("  "),
  );
}
