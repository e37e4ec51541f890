import type { APIGatewayProxyResult } from "aws-lambda";
import type { Route } from "../common/contract.js";
import { logged, logger } from "../common/middleware.js";
import { type ApiRequest, json, refusal } from "./http.js";
import { directForecast, listRunSeries, storedForecast } from "./models.js";
import { listResults, listRuns, namedStatus, runStatus, startRun } from "./runs.js";

const HANDLERS: Record<Route, (request: ApiRequest) => Promise<APIGatewayProxyResult>> = {
  "POST /runs": startRun,
  "GET /runs": listRuns,
  "GET /runs/{runId}": runStatus,
  "GET /runs/{runId}/results": listResults,
  "GET /runs/{runId}/series": listRunSeries,
  "GET /runs/{runId}/forecast": storedForecast,
  "POST /runs/{runId}/forecast": storedForecast,
  "GET /forecasts/{name}": namedStatus,
  "GET /forecasts/{name}/results": listResults,
  "GET /forecasts/{name}/series": listRunSeries,
  "GET /forecasts/{name}/forecast": storedForecast,
  "POST /forecasts/{name}/forecast": storedForecast,
  "POST /forecast": directForecast,
};

/** The HTTP API. API Gateway has checked the caller, and passes on only the routes above. */
export const handler = logged(async (request: ApiRequest): Promise<APIGatewayProxyResult> => {
  const route = `${request.httpMethod} ${request.resource}` as Route;
  const { identity, requestId } = request.requestContext;
  logger.appendKeys({ route, ...request.pathParameters, caller: identity.userArn, requestId });
  const response = await HANDLERS[route](request).catch((error) => refusal(error) ?? fault(error, requestId));
  logger.info("Answered", { status: response.statusCode });
  return response;
});

function fault(error: unknown, requestId: string): APIGatewayProxyResult {
  logger.error("Failed", { error });
  return json(500, { message: `Internal error; the function's log has it under requestId ${requestId}` });
}
