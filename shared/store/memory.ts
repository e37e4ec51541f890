import { type Body, byKey, type Entry, folderPrefix, MissingKeyError, type Store } from "./store.js";

/** Where a MemoryStore puts each body that would take it past `bytes`. It is opened only then. */
export interface Overflow {
  readonly bytes: number;
  open(): Store;
}

/** A Store that lives as long as the process. */
export class MemoryStore implements Store {
  private readonly objects = new Map<string, Uint8Array>();
  private bytes = 0;
  private outside?: Store;

  constructor(private readonly overflow?: Overflow) {}

  async get(key: string): Promise<Uint8Array> {
    return this.getRange(key, 0, Number.POSITIVE_INFINITY);
  }

  async getRange(key: string, start: number, end: number): Promise<Uint8Array> {
    const bytes = this.objects.get(key)?.slice(start, end) ?? (await this.outside?.getRange(key, start, end));
    if (!bytes) throw new MissingKeyError(key);
    return bytes;
  }

  async *stream(key: string): AsyncIterable<Uint8Array> {
    yield await this.get(key);
  }

  async size(key: string): Promise<number | undefined> {
    return this.objects.get(key)?.length ?? this.outside?.size(key);
  }

  async put(key: string, body: Body): Promise<void> {
    const rest = chunksOf(body);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for (let next = await rest.next(); !next.done; next = await rest.next()) {
      chunks.push(next.value);
      size += next.value.length;
      if (!this.overflow || this.bytes + size <= this.overflow.bytes) continue;
      this.outside ??= this.overflow.open();
      await this.outside.put(key, chunksOf(...chunks, rest));
      this.objects.delete(key);
      return;
    }
    this.bytes += size;
    this.objects.set(key, new Uint8Array(Buffer.concat(chunks)));
  }

  async list(folder: string): Promise<Entry[]> {
    const outside = (await this.outside?.list(folder)) ?? [];
    return [...this.objects]
      .filter(([key]) => key.startsWith(folderPrefix(folder)))
      .map(([key, bytes]) => ({ key, size: bytes.length }))
      .concat(outside.filter(({ key }) => !this.objects.has(key)))
      .sort(byKey);
  }
}

async function* chunksOf(...bodies: Body[]): AsyncGenerator<Uint8Array> {
  for (const body of bodies) {
    for await (const chunk of typeof body === "string" || body instanceof Uint8Array ? [body] : body) {
      yield typeof chunk === "string" ? Buffer.from(chunk) : chunk;
    }
  }
}
