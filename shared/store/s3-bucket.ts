import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import {
  GetObjectCommand,
  type GetObjectCommandOutput,
  HeadObjectCommand,
  ListObjectsV2Command,
  ListObjectVersionsCommand,
  PutObjectCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import { messageOf } from "../base/errors.js";
import { ATTEMPTS, clientSettings, SILENCE_MS, scoped } from "./s3-client.js";
import { explained, isAbsence, statusOf } from "./s3-errors.js";
import { type Body, type Entry, MissingKeyError } from "./store.js";

/** One version of an object. */
export interface Pin extends Entry {
  readonly version: string;
}

export interface ObjectFacts extends Pin {
  readonly metadata: Readonly<Record<string, string>>;
  readonly modified?: Date;
}

/** An object's latest version, unless `version` says otherwise. */
export interface ObjectName {
  readonly key: string;
  readonly version?: string;
}

/** S3 allows 10,000 parts, so an object can reach 160 GiB. */
const PART_BYTES = 16 << 20;

/** The longest first wait before a request is made again. It doubles with each attempt. */
const BACKOFF_MS = 100;

/** The S3 requests that Longcast makes, by whole key. */
export class S3Bucket {
  readonly client: S3Client;

  constructor(
    readonly name: string,
    silenceMs = SILENCE_MS.outside,
  ) {
    this.client = scoped(new S3Client(clientSettings(silenceMs)));
  }

  async head({ key, version }: ObjectName): Promise<ObjectFacts | undefined> {
    try {
      const found = await this.client.send(new HeadObjectCommand({ Bucket: this.name, Key: key, VersionId: version }));
      return {
        key,
        size: found.ContentLength ?? 0,
        version: found.VersionId ?? "null",
        metadata: found.Metadata ?? {},
        modified: found.LastModified,
      };
    } catch (error) {
      if (isAbsence(error)) return undefined;
      return this.failure(key)(error);
    }
  }

  async read(object: ObjectName): Promise<Uint8Array> {
    return collect(this.stream(object));
  }

  async readRange(object: ObjectName, start: number, end: number): Promise<Uint8Array> {
    if (end <= start) return new Uint8Array(0);
    try {
      return await collect(this.bodyOf(object, await this.open(object, rangeOf(start, end)), start));
    } catch (error) {
      // The range starts past the end.
      if (statusOf(error) === 416) return new Uint8Array(0);
      throw error;
    }
  }

  async *stream(object: ObjectName): AsyncIterable<Uint8Array> {
    yield* this.bodyOf(object, await this.open(object), 0);
  }

  /** A JSON object with the tag that `replace` needs, or undefined if there is none. */
  async readTagged<T>(key: string): Promise<{ value: T; etag: string } | undefined> {
    try {
      const answer = await this.open({ key });
      const text = new TextDecoder().decode(await collect(this.bodyOf({ key }, answer, 0)));
      return { value: JSON.parse(text) as T, etag: answer.ETag as string };
    } catch (error) {
      if (error instanceof MissingKeyError) return undefined;
      throw error;
    }
  }

  /** Returns the new version. A long body goes up in parts, and a failed upload leaves nothing. */
  async write(key: string, body: Body): Promise<string> {
    const whole = typeof body === "string" || body instanceof Uint8Array;
    const params = { ...this.target(key), Body: whole ? body : Readable.from(asBuffers(body)) };
    const upload = new Upload({ client: this.client, params, partSize: PART_BYTES, queueSize: 3 });
    // An error that is not the SDK's comes from whatever makes the body.
    const { VersionId } = await upload.done().catch((error) => {
      throw error.$metadata ? explained(error, this.placeOf(key)) : error;
    });
    return VersionId ?? "null";
  }

  /** Writes only if the object still has this tag or, with no tag, does not exist. Says whether it wrote. */
  async replace(key: string, body: string, etag: string | undefined): Promise<boolean> {
    const condition = etag === undefined ? { IfNoneMatch: "*" } : { IfMatch: etag };
    for (let attempt = 1; ; attempt++) {
      try {
        await this.client.send(new PutObjectCommand({ ...this.target(key), Body: body, ...condition }));
        return true;
      } catch (error) {
        if (statusOf(error) === 412) return false;
        // 409: another write was under way, and may yet have failed.
        if (statusOf(error) !== 409 || attempt === ATTEMPTS) this.failure(key)(error);
        await backOff(attempt);
      }
    }
  }

  async *list(prefix: string): AsyncIterable<Entry> {
    let ContinuationToken: string | undefined;
    do {
      const page = await this.client
        .send(new ListObjectsV2Command({ Bucket: this.name, Prefix: prefix, ContinuationToken }))
        .catch(this.failure(prefix));
      for (const { Key, Size } of page.Contents ?? []) yield { key: Key as string, size: Size ?? 0 };
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken);
  }

  /** The latest version of each object under a prefix. */
  async *listPins(prefix: string): AsyncIterable<Pin> {
    let marker: { KeyMarker?: string; VersionIdMarker?: string } | undefined = {};
    while (marker) {
      const command: ListObjectVersionsCommand = new ListObjectVersionsCommand({
        Bucket: this.name,
        Prefix: prefix,
        ...marker,
      });
      const page = await this.client.send(command).catch(this.failure(prefix));
      for (const { Key, Size, VersionId, IsLatest } of page.Versions ?? []) {
        if (IsLatest) yield { key: Key as string, size: Size ?? 0, version: VersionId ?? "null" };
      }
      marker = page.IsTruncated
        ? { KeyMarker: page.NextKeyMarker, VersionIdMarker: page.NextVersionIdMarker }
        : undefined;
    }
  }

  /** One page of the names of the folders directly under a prefix, in order, after the one given. */
  async listFolders(prefix: string, limit: number, after?: string): Promise<{ names: string[]; more: boolean }> {
    // "0" is the character after "/", so this skips everything inside the folder `after`.
    const StartAfter = after === undefined ? undefined : `${prefix}${after}0`;
    const request = { Bucket: this.name, Prefix: prefix, Delimiter: "/", StartAfter };
    const names: string[] = [];
    let ContinuationToken: string | undefined;
    // S3 may answer with fewer names than were asked for, even none, and still have more.
    do {
      const command = new ListObjectsV2Command({ ...request, MaxKeys: limit - names.length, ContinuationToken });
      const page = await this.client.send(command).catch(this.failure(prefix));
      for (const { Prefix } of page.CommonPrefixes ?? []) names.push((Prefix as string).slice(prefix.length, -1));
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken && names.length < limit);
    return { names, more: ContinuationToken !== undefined };
  }

  private placeOf(key: string): string {
    return `s3://${this.name}/${key}`;
  }

  private failure(key: string): (error: unknown) => never {
    return (error) => {
      throw explained(error, this.placeOf(key));
    };
  }

  private target(key: string): { Bucket: string; Key: string; ContentType?: string } {
    return { Bucket: this.name, Key: key, ContentType: CONTENT_TYPES.get(key.slice(key.lastIndexOf("."))) };
  }

  private open({ key, version }: ObjectName, range?: string, etag?: string): Promise<GetObjectCommandOutput> {
    const command = new GetObjectCommand({
      Bucket: this.name,
      Key: key,
      VersionId: version,
      Range: range,
      IfMatch: etag,
    });
    return this.client.send(command).catch((error: unknown) => {
      throw isAbsence(error) ? new MissingKeyError(key) : explained(error, this.placeOf(key));
    });
  }

  /** The SDK does not try a body again, so one that breaks off is taken up here, from the same version of the object. */
  private async *bodyOf(object: ObjectName, first: GetObjectCommandOutput, start: number): AsyncIterable<Uint8Array> {
    const end = start + (first.ContentLength ?? Number.POSITIVE_INFINITY);
    for (let [answer, at, failures] = [first, start, 0]; ; ) {
      const broken: { error?: unknown } = {};
      for await (const chunk of untilBroken(answer.Body as Readable, broken)) {
        at += chunk.length;
        failures = 0;
        yield chunk;
      }
      if (!broken.error) return;
      // With every byte there, the fault is in the bytes: their checksum is wrong.
      if (at >= end || ++failures === ATTEMPTS)
        throw new Error(`${this.placeOf(object.key)}: the download failed at byte ${at}: ${messageOf(broken.error)}`);
      await backOff(failures);
      answer = await this.open(object, rangeOf(at, end), first.ETag);
    }
  }
}

function rangeOf(start: number, end: number): string {
  return `bytes=${start}-${Number.isFinite(end) ? end - 1 : ""}`;
}

function backOff(attempt: number): Promise<void> {
  return sleep(Math.random() * BACKOFF_MS * 2 ** (attempt - 1));
}

/** Ends quietly where the body fails, and notes why. */
async function* untilBroken(body: Readable, broken: { error?: unknown }): AsyncIterable<Uint8Array> {
  try {
    yield* body;
  } catch (error) {
    broken.error = error;
  }
}

/** So that a browser shows what a presigned link points to. */
const CONTENT_TYPES = new Map([
  [".csv", "text/csv; charset=utf-8"],
  [".html", "text/html; charset=utf-8"],
  [".json", "application/json"],
]);

/** Gives the bytes a buffer of their own: Node's shared pool would misalign the typed arrays in a packet. */
async function collect(body: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of body) chunks.push(chunk);
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** Copies each chunk, because the upload holds it for a while and a producer may reuse its buffer. */
async function* asBuffers(chunks: AsyncIterable<string | Uint8Array>): AsyncIterable<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}
