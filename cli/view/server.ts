/** Serves the viewer to this machine's browser, and to no other site's page in it. */
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { InputError, isInputError, messageOf, refuseField } from "../../shared/base/errors.js";
import { SCRIPT_HASH } from "../../shared/generated/viewer-assets.js";
import type { Answer, Routes } from "./routes.js";

const LOOPBACK = "127.0.0.1";
const WRITE_LENGTH = 1 << 16;
const HEADERS = {
  "content-security-policy": `default-src 'none'; script-src '${SCRIPT_HASH}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`,
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cache-control": "no-store",
};

/** Returns the address. Port 0 is any free one. */
export function serve(routes: Routes, port: number): Promise<string> {
  const server = createServer((request, response) => {
    answer(routes, request, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else refuse(response, isInputError(error) ? 400 : 500, messageOf(error));
    });
  });
  return new Promise<string>((resolve, reject) => {
    server.once("error", reject);
    server.listen(port, LOOPBACK, () => resolve(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`));
  }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "EADDRINUSE" && error.code !== "EACCES") throw error;
    return refuseField("port", `${port} is ${error.code === "EACCES" ? "reserved" : "in use"}; name another, or none`);
  });
}

async function answer(routes: Routes, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const own = new URL(`http://${LOOPBACK}:${request.socket.localPort}`);
  const { host, origin = own.origin, "sec-fetch-site": site = "none" } = request.headers;
  const [path, search] = (request.url ?? "").split(/\?(.*)/s);
  // A name that is made to resolve to this machine shows in Host; another site's script, in the other two.
  const isForeign = origin !== own.origin || (path !== "/" && site !== "none" && site !== "same-origin");
  if (host !== own.host || isForeign) return refuse(response, 403, `the viewer answers only at ${own.href}`);
  if (request.method !== "GET") return refuse(response.setHeader("allow", "GET"), 405, "the viewer changes nothing");
  const route = routes.get(path);
  if (!route) return refuse(response, 404, "there is no such page");
  await send(response, await route(queryOf(search)));
}

function queryOf(search = ""): unknown {
  try {
    return JSON.parse(new URLSearchParams(search).get("query") ?? "{}");
  } catch {
    throw new InputError("query must be JSON");
  }
}

async function send(response: ServerResponse, answer: Answer, status = 200): Promise<void> {
  const type = "html" in answer ? "text/html" : "csv" in answer ? "text/csv" : "application/json";
  const headers = { ...HEADERS, "content-type": `${type}; charset=utf-8` };
  if ("csv" in answer) return pipeline(Readable.from(inBatches(answer.csv)), response.writeHead(status, headers));
  response.writeHead(status, headers).end("html" in answer ? answer.html : JSON.stringify(answer.json));
}

function refuse(response: ServerResponse, status: number, error: string): void {
  void send(response, { json: { error } }, status);
}

function* inBatches(lines: Iterable<string>): Iterable<string> {
  let batch = "";
  for (const line of lines) {
    batch += line;
    if (batch.length < WRITE_LENGTH) continue;
    yield batch;
    batch = "";
  }
  yield batch;
}
