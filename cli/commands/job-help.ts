import type { WorkflowName } from "../../shared/workflows/job.js";
import type { Example } from "../flags.js";

export const JOB_HELP: Record<WorkflowName, { summary: string; description: string; examples: Example[] }> = {
  forecast: {
    summary: "forecast every series in a file",
    description:
      "Forecasts every series in a file, with intervals. The columns, the time step, the seasons and the model " +
      "are inferred unless you name them. Give - as the file to read standard input.",
    examples: [
      ["A year ahead from monthly sales, to standard output", "forecast sales.csv --horizon 12"],
      ["A week of hourly load, with stored models and a report", "forecast load.csv --horizon 168 --out run"],
      ["Name the columns and the model", "forecast shop.csv --horizon 28 --id sku --value units --model ets"],
    ],
  },
  backtest: {
    summary: "compare models on the end of the history",
    description: "Forecasts from several past origins, and scores each model against what happened next.",
    examples: [
      ["Three models over five origins", "backtest sales.csv --horizon 12 --windows 5 --model auto,ets,naive"],
    ],
  },
  reconcile: {
    summary: "forecast a hierarchy so that it adds up",
    description: "Forecasts every node of a hierarchy, then adjusts the forecasts so that parts sum to their totals.",
    examples: [
      ["The hierarchy is in a file of its own", "reconcile trips.csv --hierarchy regions.csv --horizon 12 --out run"],
      ["The hierarchy is in the table's columns", "reconcile sales.csv --levels state,store --horizon 12"],
    ],
  },
  join: {
    summary: "find where two series move together",
    description: "Finds the stretches where two series, or two parts of one, are strongly correlated.",
    examples: [
      ["Two series, for a day or longer", "join north.csv south.csv --min-length 24 --threshold 0.95 --out run"],
      ["The ten best repeats within one series", "join load.csv --min-length 168 --threshold 0.9 --top 10"],
    ],
  },
  predict: {
    summary: "forecast again from a run's stored models",
    description:
      "Forecasts any horizon and levels from the models that a run stored. New rows move the models on, and only " +
      "the series that are new or have gone stale are fitted.",
    examples: [
      ["A week ahead from an hourly run", "predict run --horizon 168"],
      ["Take in yesterday's rows, and keep the models for tomorrow", "predict run --append new.csv --out run2"],
    ],
  },
};
