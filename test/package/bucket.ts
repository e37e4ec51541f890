import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished } from "vitest";
import type { Store } from "../../shared/store/store.js";

/** Serves S3's GetObject and PutObject from a Store, on loopback, until the test ends. Returns the endpoint. */
export async function serveBucket(store: Store) {
  const server = createServer(async (request, response) => {
    const key = decodeURIComponent(new URL(request.url, "http://127.0.0.1").pathname.split("/").slice(2).join("/"));
    response.setHeader("ETag", '"1"');
    if (request.method === "PUT") return response.end(await store.put(key, request));
    const size = await store.size(key);
    if (size === undefined) return response.writeHead(404).end("<Error><Code>NoSuchKey</Code></Error>");
    const [, first, last] = /(\d+)-(\d*)/.exec(request.headers.range ?? "0-");
    response.end(await store.getRange(key, Number(first), last ? Number(last) + 1 : size));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
