/** The routes that forecast while the caller waits. */

import type { APIGatewayProxyResult } from "aws-lambda";
import * as z from "zod";
import { InputError } from "../../shared/base/errors.js";
import type { Readings } from "../../shared/workflows/common/readings.js";
import {
  type ForecastResult,
  forecast,
  type Prediction,
  type SeriesData,
} from "../../shared/workflows/forecast/library.js";
import { horizonOptions } from "../../shared/workflows/options/model.js";
import { option } from "../../shared/workflows/options/option.js";
import { parseOptions } from "../../shared/workflows/options/parse.js";
import { checkPathValues, explainOption } from "../../shared/workflows/options/planning.js";
import { listSeries, predictSeries } from "../../shared/workflows/predict/lookup.js";
import type { RunRecord } from "../../shared/workflows/run/record.js";
import { type ApiRequest, HttpError, json, pageQuery, readBody, readQuery } from "./http.js";
import { findSucceededRun } from "./runs.js";

/** A longer series might not be fitted within the gateway's 29 seconds. */
const MAX_POINTS = 20_000;
/** Keeps an answer within Lambda's 6 MB. */
const MAX_CELLS = 180_000;

const SERIES_PAGE = pageQuery(1000);
const STORED_QUERY = z.strictObject({
  ...horizonOptions,
  explain: explainOption,
  series: option(z.string().optional(), { help: "the series' id; a run of one series needs none" }),
});
const STORED_BODY = STORED_QUERY.extend({
  future: z.record(z.string(), z.array(z.union([z.number(), z.string(), z.boolean(), z.null()]))).optional(),
});

export async function listRunSeries(request: ApiRequest): Promise<APIGatewayProxyResult> {
  const page = readQuery(SERIES_PAGE, request);
  const { results, record } = await findSucceededRun(request);
  checkHasModels(record);
  return json(200, await listSeries(results, page));
}

export async function storedForecast(request: ApiRequest): Promise<APIGatewayProxyResult> {
  const { series, ...options }: z.output<typeof STORED_BODY> =
    request.httpMethod === "GET" ? readQuery(STORED_QUERY, request) : parseOptions(STORED_BODY, readBody(request));
  checkAnswerSize(options);
  const { results, record } = await findSucceededRun(request);
  checkHasModels(record);
  const found = await predictSeries(results, { id: series, ...options });
  if (!found) throw new HttpError(404, `The run has no model of a series ${JSON.stringify(series)}`, "series");
  return answerWith(found);
}

export async function directForecast(request: ApiRequest): Promise<APIGatewayProxyResult> {
  const { values, times, id, covariates, ...options } = readBody(request);
  if (!Array.isArray(values)) throw new InputError("values must be a list of numbers", { field: "values" });
  if (values.length > MAX_POINTS) {
    throw new InputError(`values may have at most ${MAX_POINTS} points; start a run for more`, { field: "values" });
  }
  const reach = parseOptions(z.object(horizonOptions), options);
  checkAnswerSize({ ...options, ...reach });
  const data = { values, times, id, covariates } as SeriesData;
  const { fallback, warnings, ...result } = forecast(data, { ...options, ...reach });
  return answerWith({ ...result, warnings: fallback ? [...warnings, fallback] : warnings });
}

function answerWith({
  model,
  ds,
  mean,
  intervals,
  quantiles,
  paths,
  outliers,
  explanation,
  warnings,
}: Prediction & Pick<ForecastResult, "outliers">): APIGatewayProxyResult {
  const notices = warnings.map(({ code, message }) => ({ code, message }));
  return json(200, {
    unique_id: model.unique_id,
    model: model.model,
    ds,
    forecast: mean,
    intervals,
    quantiles,
    paths,
    outliers,
    explanation,
    warnings: notices,
  });
}

function checkHasModels({ job, predict }: RunRecord): void {
  if (predict || job?.workflow === "forecast" || (job?.workflow === "reconcile" && job.base === undefined)) return;
  throw new HttpError(409, "This run fitted no models to keep", "runId");
}

function checkAnswerSize(request: Readings & { horizon: number; explain?: unknown; future?: unknown }): void {
  const { horizon, level, quantiles = [], paths, explain, future } = request;
  // The baseline, the holidays and each covariate.
  const parts = explain ? 2 + Object.keys(future ?? {}).length : 0;
  checkPathValues({ horizon, paths }, 1, MAX_CELLS / 2);
  const longest = Math.floor(MAX_CELLS / (2 + 2 * level.length + quantiles.length + (paths ?? 0) + parts));
  if (horizon <= longest) return;
  const reason = `horizon must be at most ${longest} with ${level.length} levels${quantiles.length > 0 ? ` and ${quantiles.length} quantiles` : ""}${explain ? ", explained" : ""}, for the answer to fit in a response`;
  throw new InputError(reason, { field: "horizon" });
}
