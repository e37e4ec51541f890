import type { ObjectName, Pin, S3Bucket } from "./s3-bucket.js";
import { byKey, type Entry, folderPrefix, MissingKeyError, type Store } from "./store.js";

/** A read-only Store of given object versions. Later uploads, and the rest of the bucket, do not exist for it. */
export class PinnedStore implements Store {
  private readonly pins: Map<string, Pin>;

  /** Objects under `settled` never change, and are read without a pin. */
  constructor(
    private readonly bucket: S3Bucket,
    pins: readonly Pin[],
    private readonly settled?: string,
  ) {
    this.pins = new Map(pins.map((pin) => [pin.key, pin]));
  }

  async get(key: string): Promise<Uint8Array> {
    return this.bucket.read(this.pin(key));
  }

  async getRange(key: string, start: number, end: number): Promise<Uint8Array> {
    const pin = this.pin(key);
    return this.bucket.readRange(pin, start, Math.min(end, pin.size ?? end));
  }

  async *stream(key: string): AsyncIterable<Uint8Array> {
    yield* this.bucket.stream(this.pin(key));
  }

  async size(key: string): Promise<number | undefined> {
    return (this.isSettled(key) ? await this.bucket.head({ key }) : this.pins.get(key))?.size;
  }

  async put(key: string): Promise<void> {
    throw new Error(`${key} cannot be written: a run's inputs are read-only`);
  }

  async list(folder: string): Promise<Entry[]> {
    return [...this.pins.values()]
      .filter(({ key }) => key.startsWith(folderPrefix(folder)))
      .map(({ key, size }) => ({ key, size }))
      .sort(byKey);
  }

  private isSettled(key: string): boolean {
    return this.settled !== undefined && key.startsWith(this.settled);
  }

  private pin(key: string): ObjectName & Partial<Pin> {
    const pin = this.isSettled(key) ? { key } : this.pins.get(key);
    if (!pin) throw new MissingKeyError(key);
    return pin;
  }
}
