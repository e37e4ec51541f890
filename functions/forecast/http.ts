import type { APIGatewayProxyEvent, APIGatewayProxyResult } from "aws-lambda";
import * as z from "zod";
import { InputError, isInputError, messageOf } from "../../shared/base/errors.js";
import { option, optionsFromText } from "../../shared/workflows/options/option.js";
import { parseOptions } from "../../shared/workflows/options/parse.js";

export type ApiRequest = APIGatewayProxyEvent;

/** Lambda returns at most 6 MB, in which the body's quotes are escaped once more. */
const MAX_RESPONSE_BYTES = 5_000_000;

/** A refusal other than 400, which is InputError's. */
export class HttpError extends Error {
  override readonly name = "HttpError";

  constructor(
    readonly status: number,
    message: string,
    readonly field: string,
  ) {
    super(message);
  }
}

export function json(statusCode: number, value: unknown): APIGatewayProxyResult {
  const body = JSON.stringify(value);
  if (Buffer.byteLength(body) > MAX_RESPONSE_BYTES) {
    throw new HttpError(413, `The answer would be over ${MAX_RESPONSE_BYTES} bytes; ask for less`, "body");
  }
  return { statusCode, headers: { "Content-Type": "application/json", "Cache-Control": "no-store" }, body };
}

/** The 4xx answer to an error, or undefined if the fault is not the caller's. `message` is API Gateway's name too. */
export function refusal(error: unknown): APIGatewayProxyResult | undefined {
  if (error instanceof HttpError) return json(error.status, { message: error.message, field: error.field });
  return isInputError(error) ? json(400, { message: error.message, field: error.place.field ?? "body" }) : undefined;
}

export function readBody({ body, isBase64Encoded }: ApiRequest): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(isBase64Encoded ? Buffer.from(body ?? "", "base64").toString() : (body ?? ""));
  } catch (error) {
    throw new InputError(`body must be JSON (${messageOf(error)})`, { field: "body" });
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new InputError("body must be a JSON object", { field: "body" });
  }
  return value as Record<string, unknown>;
}

/** A repeated parameter reads as a list: level=80&level=95 is level=80,95. */
export function readQuery<Schema extends z.ZodObject>(schema: Schema, request: ApiRequest): z.output<Schema> {
  const texts = Object.entries(request.multiValueQueryStringParameters ?? {})
    // A presigned request carries its signature in the query.
    .filter(([name]) => !name.startsWith("X-Amz-"))
    .map(([name, values]) => [name, values?.join(",")]);
  return parseOptions(schema, optionsFromText(schema, Object.fromEntries(texts)));
}

export function pageQuery(most: number) {
  return z.strictObject({
    limit: option(z.int().min(1).max(most).default(100), { help: "the most items in a page" }),
    after: option(z.string().max(4096).optional(), { help: "the previous page's `next`" }),
  });
}
