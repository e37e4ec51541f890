import { Readable } from "node:stream";
import {
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  ListObjectVersionsCommand,
  PutObjectCommand,
  S3Client,
  type S3ServiceException,
} from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import { type Body, type Entry, MissingKeyError } from "./store.js";

/** One version of an object. */
export interface Pin extends Entry {
  readonly version: string;
}

/** An object's latest version, unless `version` says otherwise. */
export interface ObjectName {
  readonly key: string;
  readonly version?: string;
}

/** S3 allows 10,000 parts, so an object can reach 160 GiB. */
const PART_BYTES = 16 << 20;

const statusOf = (error: unknown): number | undefined => (error as S3ServiceException).$metadata?.httpStatusCode;
const isAbsence = (error: unknown): boolean => statusOf(error) === 404 && (error as Error).name !== "NoSuchBucket";

/** The S3 requests that Longcast makes, by whole key. */
export class S3Bucket {
  constructor(
    readonly name: string,
    readonly client: S3Client = new S3Client({ maxAttempts: 5 }),
  ) {}

  async head({ key, version }: ObjectName): Promise<(Pin & { metadata: Record<string, string> }) | undefined> {
    try {
      const found = await this.client.send(new HeadObjectCommand({ Bucket: this.name, Key: key, VersionId: version }));
      return {
        key,
        size: found.ContentLength ?? 0,
        version: found.VersionId ?? "null",
        metadata: found.Metadata ?? {},
      };
    } catch (error) {
      if (isAbsence(error)) return undefined;
      throw error;
    }
  }

  async read(object: ObjectName): Promise<Uint8Array> {
    return collect((await this.open(object)).body);
  }

  async readRange(object: ObjectName, start: number, end: number): Promise<Uint8Array> {
    if (end <= start) return new Uint8Array(0);
    try {
      return await collect((await this.open(object, `bytes=${start}-${Number.isFinite(end) ? end - 1 : ""}`)).body);
    } catch (error) {
      // The range starts past the end.
      if (statusOf(error) === 416) return new Uint8Array(0);
      throw error;
    }
  }

  async *stream(object: ObjectName): AsyncIterable<Uint8Array> {
    yield* (await this.open(object)).body;
  }

  /** A JSON object with the tag that `replace` needs, or undefined if there is none. */
  async readTagged<T>(key: string): Promise<{ value: T; etag: string } | undefined> {
    try {
      const { body, etag } = await this.open({ key });
      return { value: JSON.parse(new TextDecoder().decode(await collect(body))) as T, etag };
    } catch (error) {
      if (error instanceof MissingKeyError) return undefined;
      throw error;
    }
  }

  /** Returns the new version. A long body goes up in parts, and a failed upload leaves nothing. */
  async write(key: string, body: Body): Promise<string> {
    const whole = typeof body === "string" || body instanceof Uint8Array;
    const params = { ...this.target(key), Body: whole ? body : Readable.from(asBuffers(body)) };
    const { VersionId } = await new Upload({ client: this.client, params, partSize: PART_BYTES, queueSize: 3 }).done();
    return VersionId ?? "null";
  }

  /** Writes only if the object still has this tag or, with no tag, does not exist. Says whether it wrote. */
  async replace(key: string, body: string, etag: string | undefined): Promise<boolean> {
    const condition = etag === undefined ? { IfNoneMatch: "*" } : { IfMatch: etag };
    try {
      await this.client.send(new PutObjectCommand({ ...this.target(key), Body: body, ...condition }));
      return true;
    } catch (error) {
      // 409: another write to the key was under way.
      if (statusOf(error) === 412 || statusOf(error) === 409) return false;
      throw error;
    }
  }

  async *list(prefix: string): AsyncIterable<Entry> {
    let ContinuationToken: string | undefined;
    do {
      const page = await this.client.send(
        new ListObjectsV2Command({ Bucket: this.name, Prefix: prefix, ContinuationToken }),
      );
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
      const page = await this.client.send(command);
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
    const page = await this.client.send(
      new ListObjectsV2Command({ Bucket: this.name, Prefix: prefix, Delimiter: "/", MaxKeys: limit, StartAfter }),
    );
    const names = (page.CommonPrefixes ?? []).map(({ Prefix }) => (Prefix as string).slice(prefix.length, -1));
    return { names, more: page.IsTruncated === true };
  }

  private target(key: string): { Bucket: string; Key: string; ContentType?: string } {
    return { Bucket: this.name, Key: key, ContentType: CONTENT_TYPES.get(key.slice(key.lastIndexOf("."))) };
  }

  private async open({ key, version }: ObjectName, range?: string): Promise<{ body: Readable; etag: string }> {
    try {
      const { Body, ETag } = await this.client.send(
        new GetObjectCommand({ Bucket: this.name, Key: key, VersionId: version, Range: range }),
      );
      return { body: Body as Readable, etag: ETag as string };
    } catch (error) {
      throw isAbsence(error) ? new MissingKeyError(key) : error;
    }
  }
}

/** So that a browser shows what a presigned link points to. */
const CONTENT_TYPES = new Map([
  [".csv", "text/csv; charset=utf-8"],
  [".html", "text/html; charset=utf-8"],
  [".json", "application/json"],
]);

/** Gives the bytes a buffer of their own: Node's shared pool would misalign the typed arrays in a packet. */
async function collect(body: Readable): Promise<Uint8Array> {
  const chunks: Uint8Array[] = await body.toArray();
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
