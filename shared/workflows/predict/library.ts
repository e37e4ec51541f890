/** The predict job on one model in memory, on the calling thread. */

import * as z from "zod";
import { checkFormatVersion } from "../../base/format-version.js";
import { heldRows, runInMemory } from "../../engine/memory.js";
import { linesInMemory } from "../../engine/source/lines.js";
import { withFacts } from "../../engine/source/source.js";
import type { SharedModel } from "../../models/model.js";
import { explainTable, explanationOf } from "../common/explanation.js";
import { checkModelLine, type ModelLine } from "../common/model-line.js";
import { forecastTable, MODELS } from "../common/outputs.js";
import {
  type FutureOption,
  labelsOf,
  listsOf,
  type Prediction,
  type SeriesData,
  sourceOfData,
  sourceOfFuture,
  type Values,
} from "../common/series-data.js";
import { horizonOptions } from "../options/model.js";
import { parseOptions } from "../options/parse.js";
import { excludeOption, explainOption } from "../options/planning.js";
import { gatherOptions, rowOptions } from "../options/shared.js";
import { predictSteps } from "./predict.js";

const predictOptions = z.strictObject({
  ...horizonOptions,
  ...rowOptions,
  ...gatherOptions,
  exclude: excludeOption,
  explain: explainOption,
});

export type PredictOptions = z.input<typeof predictOptions> &
  FutureOption & {
    /** Newer observations to forecast from. The coefficients stay as they are. */
    readonly append?: Values | SeriesData;
    /** The parsed shared.json of the run that the model came from, if it has one. */
    readonly shared?: object;
  };

/**
 * Forecasts from a stored model, with no refit: `model` of an earlier result, or a parsed line of models.jsonl.
 * The `model` returned has seen what was appended.
 */
export function predict(model: ModelLine, options: PredictOptions): Prediction {
  const { future, append, shared, ...rest } = options ?? {};
  const parsed = { ...parseOptions(predictOptions, rest), format: "csv" } as const;
  const line = checkModelLine(model, "the model");
  if (shared) checkFormatVersion(shared, "the shared model");
  const { covariates = [] } = line.series;
  const rows = append === undefined ? undefined : sourceOfData(append, covariates, parsed);
  const explained = parsed.explain ? line.series : undefined;
  const result = runInMemory(
    predictSteps(
      { ...parsed, keepModels: true, explained, shared: shared as SharedModel | undefined, uncovered: rows?.uncovered },
      {
        models: linesInMemory([{ id: line.unique_id, text: JSON.stringify(line) }]),
        append: rows && withFacts(rows, { shared: true }),
        future: sourceOfFuture(covariates, { ...parsed, future }),
      },
    ),
  );
  const [{ times, forecast }] = heldRows(result, forecastTable(parsed));
  const warnings = [...(rows?.warnings ?? []), ...result.summary.warnings].map(({ code, message }) => ({
    code,
    message,
  }));
  return {
    ds: labelsOf(times),
    ...listsOf(forecast, parsed),
    ...(explained && { explanation: explanationOf(heldRows(result, explainTable())[0], explained) }),
    model: heldRows(result, MODELS)[0],
    warnings,
  };
}
