import type { S3Bucket } from "./s3-bucket.js";
import { type Body, byKey, type Entry, folderPrefix, type Store } from "./store.js";

/** A Store over one prefix of a bucket. */
export class S3Store implements Store {
  constructor(
    protected readonly bucket: S3Bucket,
    protected readonly prefix: string,
  ) {}

  get(key: string): Promise<Uint8Array> {
    return this.bucket.read({ key: this.prefix + key });
  }

  getRange(key: string, start: number, end: number): Promise<Uint8Array> {
    return this.bucket.readRange({ key: this.prefix + key }, start, end);
  }

  stream(key: string): AsyncIterable<Uint8Array> {
    return this.bucket.stream({ key: this.prefix + key });
  }

  async size(key: string): Promise<number | undefined> {
    return (await this.bucket.head({ key: this.prefix + key }))?.size;
  }

  async put(key: string, body: Body): Promise<void> {
    await this.bucket.write(this.prefix + key, body);
  }

  async list(folder: string): Promise<Entry[]> {
    const entries: Entry[] = [];
    for await (const { key, size } of this.bucket.list(this.prefix + folderPrefix(folder))) {
      entries.push({ key: key.slice(this.prefix.length), size });
    }
    // S3 orders by UTF-8 bytes, and the other stores by UTF-16 units.
    return entries.sort(byKey);
  }
}
