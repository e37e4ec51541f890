import { type Body, byKey, type Entry, folderPrefix, MissingKeyError, type Store } from "../../shared/store/store.js";

/** A Store that lives as long as the process. */
export class MemoryStore implements Store {
  private readonly objects = new Map<string, Uint8Array>();

  async get(key: string): Promise<Uint8Array> {
    return this.getRange(key, 0, Number.POSITIVE_INFINITY);
  }

  async getRange(key: string, start: number, end: number): Promise<Uint8Array> {
    const bytes = this.objects.get(key);
    if (!bytes) throw new MissingKeyError(key);
    return bytes.slice(start, end);
  }

  async *stream(key: string): AsyncIterable<Uint8Array> {
    yield await this.get(key);
  }

  async size(key: string): Promise<number | undefined> {
    return this.objects.get(key)?.length;
  }

  async put(key: string, body: Body): Promise<void> {
    const chunks: Buffer[] = [];
    for await (const chunk of typeof body === "string" || body instanceof Uint8Array ? [body] : body) {
      chunks.push(Buffer.from(chunk));
    }
    this.objects.set(key, new Uint8Array(Buffer.concat(chunks)));
  }

  async list(folder: string): Promise<Entry[]> {
    return [...this.objects]
      .filter(([key]) => key.startsWith(folderPrefix(folder)))
      .map(([key, bytes]) => ({ key, size: bytes.length }))
      .sort(byKey);
  }
}
