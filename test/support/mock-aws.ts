/** S3, and the few calls to Step Functions and EventBridge, on the loopback address. It misbehaves on request. */
import { createHash } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

export const BUCKET = "mock";

export interface MockRequest {
  /** An HTTP method, "LIST", or another service's action such as "PutEvents". */
  readonly action: string;
  readonly key: string;
  readonly body: Buffer;
}

/** A number is a status with no body. The middle two strike halfway through a body. */
export type Fault = number | "stall" | "stall-body" | "reset-body" | "empty-page" | "lose-answer" | "slow";

interface Answer {
  readonly status: number;
  readonly headers?: Record<string, string>;
  readonly body?: string | Buffer;
}

const SLOW_MS = 400;
const PAGE_KEYS = 1000;

const failure = (status: number, code: string): Answer => ({ status, body: `<Error><Code>${code}</Code></Error>` });
const ETAGS = new WeakMap<Buffer, string>();

function etagOf(bytes: Buffer): string {
  if (!ETAGS.has(bytes)) ETAGS.set(bytes, `"${createHash("md5").update(bytes).digest("hex")}"`);
  return ETAGS.get(bytes) as string;
}

export class MockAws {
  readonly objects = new Map<string, Buffer>();
  /** Further headers of some objects, such as their metadata. */
  readonly headers = new Map<string, Record<string, string>>();
  readonly requests: MockRequest[] = [];
  /** What ListExecutions answers, in seconds since 1970. */
  executions: { name: string; status: string; startDate: number; stopDate?: number }[] = [];
  faultFor: (request: MockRequest) => Fault | false | undefined = () => undefined;
  delayMs = 0;
  /** Requests that have come and have not been answered. */
  open = 0;
  private readonly parts = new Map<string, Buffer[]>();
  /** The keys of the last listing, for its later pages. */
  private listed = { request: "", keys: [] as string[] };
  private readonly server = createServer((request, response) => void this.serve(request, response));

  /** The variables that point the SDK here. */
  async start(): Promise<Record<string, string>> {
    await new Promise<void>((resolve) => this.server.listen(0, "127.0.0.1", resolve));
    return {
      AWS_ENDPOINT_URL: `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`,
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
      AWS_REGION: "us-east-1",
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
    };
  }

  stop(): void {
    this.server.close().closeAllConnections();
  }

  private async serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams: query } = new URL(incoming.url as string, "http://127.0.0.1");
    const path = decodeURIComponent(pathname.slice(BUCKET.length + 2));
    const target = incoming.headers["x-amz-target"]?.toString().split(".")[1];
    const action = target ?? (path === "" ? "LIST" : (incoming.method as string));
    const request = { action, key: query.get("prefix") ?? path, body: await buffer(incoming) };
    this.requests.push(target ? request : { ...request, body: Buffer.alloc(0) });
    const fault = this.faultFor(request);
    if (fault === "stall") return;
    this.open++;
    if (this.delayMs > 0 || fault === "slow") await sleep(fault === "slow" ? SLOW_MS : this.delayMs);
    this.open--;
    if (typeof fault === "number") return void response.writeHead(fault, { "x-amz-bucket-region": "eu-west-1" }).end();
    const {
      status,
      headers,
      body = "",
    } = action === "LIST"
      ? this.list(request.key, query, fault === "empty-page")
      : (this.multipart(request, query) ?? this.answer(request, incoming));
    if (fault === "lose-answer") return void response.destroy();
    const bytes = Buffer.from(body);
    response.writeHead(status, { "content-length": bytes.length, ...headers });
    if (fault !== "stall-body" && fault !== "reset-body") return void response.end(bytes);
    response.write(bytes.subarray(0, bytes.length >> 1), () => {
      if (fault === "reset-body") setTimeout(() => response.destroy(), 20);
    });
  }

  private answer({ action, key, body }: MockRequest, { headers }: IncomingMessage): Answer {
    if (action === "ListExecutions") return { status: 200, body: JSON.stringify({ executions: this.executions }) };
    if (action === "PutEvents" || action === "StartExecution") return { status: 200, body: "{}" };
    const stored = this.objects.get(key);
    const isStale = headers["if-match"] && (!stored || headers["if-match"] !== etagOf(stored));
    if (isStale || (headers["if-none-match"] && stored)) return failure(412, "PreconditionFailed");
    if (action === "PUT") {
      this.objects.set(key, body);
      return { status: 200, headers: { etag: etagOf(body) } };
    }
    if (!stored) return failure(404, "NoSuchKey");
    const own = { etag: etagOf(stored), "x-amz-version-id": "1", ...this.headers.get(key) };
    const [, first, last] = /bytes=(\d+)-(\d*)/.exec(headers.range ?? "") ?? [];
    if (!first) return { status: 200, headers: own, body: stored };
    if (Number(first) >= stored.length) return failure(416, "InvalidRange");
    return { status: 206, headers: own, body: stored.subarray(Number(first), last ? Number(last) + 1 : undefined) };
  }

  private multipart({ action, key, body }: MockRequest, query: URLSearchParams): Answer | undefined {
    if (query.has("uploads")) {
      this.parts.set(key, []);
      return {
        status: 200,
        body: "<InitiateMultipartUploadResult><UploadId>1</UploadId></InitiateMultipartUploadResult>",
      };
    }
    const parts = query.has("uploadId") && this.parts.get(key);
    if (!parts) return undefined;
    if (action === "PUT") parts[Number(query.get("partNumber")) - 1] = body;
    else this.parts.delete(key);
    if (action === "POST") this.objects.set(key, Buffer.concat(parts));
    return { status: 200, headers: { etag: '"part"' }, body: "<CompleteMultipartUploadResult/>" };
  }

  /** The token is the number of entries given so far. */
  private list(prefix: string, query: URLSearchParams, isEmpty: boolean): Answer {
    const [byFolder, byVersion] = [query.has("delimiter"), query.has("versions")];
    const after = query.get("start-after") ?? "";
    const from = Number(query.get(byVersion ? "key-marker" : "continuation-token"));
    const request = [prefix, after, byFolder, this.objects.size].join();
    if (request !== this.listed.request) {
      const keys = [...this.objects.keys()].filter((key) => key.startsWith(prefix) && key > after);
      const names = keys.map((key) => (byFolder ? key.slice(0, key.indexOf("/", prefix.length) + 1) : key));
      this.listed = { request, keys: [...new Set(names)].sort() };
    }
    const page = this.listed.keys.slice(from, from + (isEmpty ? 0 : Number(query.get("max-keys") ?? PAGE_KEYS)));
    const entries = page.map((key) => {
      if (byFolder) return `<CommonPrefixes><Prefix>${key}</Prefix></CommonPrefixes>`;
      const facts = `<Key>${key}</Key><Size>${this.objects.get(key)?.length}</Size>`;
      return byVersion
        ? `<Version>${facts}<VersionId>1</VersionId><IsLatest>true</IsLatest></Version>`
        : `<Contents>${facts}</Contents>`;
    });
    const next = from + page.length;
    const [token, root] = byVersion
      ? ["NextKeyMarker", "ListVersionsResult"]
      : ["NextContinuationToken", "ListBucketResult"];
    const more = next < this.listed.keys.length ? `<${token}>${next}</${token}>` : "";
    return {
      status: 200,
      body: `<${root}><IsTruncated>${more !== ""}</IsTruncated>${more}${entries.join("")}</${root}>`,
    };
  }
}
