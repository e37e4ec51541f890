export type Body = string | Uint8Array | AsyncIterable<string | Uint8Array>;

export interface Entry {
  readonly key: string;
  readonly size: number;
}

/** Keyed bytes: a folder, or a prefix of a bucket. Keys use "/" between their parts. */
export interface Store {
  /** Throws MissingKeyError, as do getRange and stream. */
  get(key: string): Promise<Uint8Array>;
  /** Bytes from `start` up to but not including `end`; fewer if the object ends first. */
  getRange(key: string, start: number, end: number): Promise<Uint8Array>;
  stream(key: string): AsyncIterable<Uint8Array>;
  /** The size in bytes, or undefined if there is no such key. */
  size(key: string): Promise<number | undefined>;
  /** All or nothing: a reader never sees part of a body. */
  put(key: string, body: Body): Promise<void>;
  /** Everything under a folder, at any depth, sorted by key. "" is the whole store. */
  list(folder: string): Promise<Entry[]>;
}

export class MissingKeyError extends Error {
  override readonly name = "MissingKeyError";

  constructor(readonly key: string) {
    super(`${key} does not exist`);
  }
}

export async function getJson<T>(store: Store, key: string): Promise<T> {
  return JSON.parse(new TextDecoder().decode(await store.get(key))) as T;
}

export function putJson(store: Store, key: string, value: unknown): Promise<void> {
  return store.put(key, JSON.stringify(value));
}

/** The prefix that the keys under a folder share. */
export function folderPrefix(folder: string): string {
  return folder === "" || folder.endsWith("/") ? folder : `${folder}/`;
}

export function byKey(a: Entry, b: Entry): number {
  return a.key < b.key ? -1 : 1;
}

/** The part of a store under a folder. */
export function storeWithin(store: Store, folder: string): Store {
  const prefix = folderPrefix(folder);
  return {
    get: (key) => store.get(prefix + key),
    getRange: (key, start, end) => store.getRange(prefix + key, start, end),
    stream: (key) => store.stream(prefix + key),
    size: (key) => store.size(prefix + key),
    put: (key, body) => store.put(prefix + key, body),
    list: async (inner) =>
      (await store.list(prefix + inner)).map(({ key, size }) => ({ key: key.slice(prefix.length), size })),
  };
}
