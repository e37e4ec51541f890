import {
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { type Body, byKey, type Entry, folderPrefix, MissingKeyError, type Store } from "./store.js";

const UNFINISHED = ".unfinished";
const CHUNK_BYTES = 1 << 20;

/**
 * A Store over a folder. A key is a path, relative to the folder or absolute. Its calls block: the thread has nothing
 * else to do meanwhile, and handing each small call to another thread costs more than the call.
 */
export class FolderStore implements Store {
  constructor(private readonly root: string) {}

  async get(key: string): Promise<Uint8Array> {
    return this.getRange(key, 0, Number.POSITIVE_INFINITY);
  }

  async getRange(key: string, start: number, end: number): Promise<Uint8Array> {
    const file = this.open(key);
    try {
      return read(file, Math.max(0, Math.min(end, fstatSync(file).size) - start), start);
    } finally {
      closeSync(file);
    }
  }

  async *stream(key: string): AsyncIterable<Uint8Array> {
    const file = this.open(key);
    try {
      for (let chunk = read(file, CHUNK_BYTES); chunk.length > 0; chunk = read(file, CHUNK_BYTES)) yield chunk;
    } finally {
      closeSync(file);
    }
  }

  async size(key: string): Promise<number | undefined> {
    const stats = unlessAbsent(() => statSync(this.path(key), { throwIfNoEntry: false }));
    return stats?.isFile() ? stats.size : undefined;
  }

  async put(key: string, body: Body): Promise<void> {
    const path = this.path(key);
    const draft = `${path}.${Math.random().toString(36).slice(2)}${UNFINISHED}`;
    mkdirSync(dirname(path), { recursive: true });
    const file = openSync(draft, "wx");
    try {
      try {
        for await (const chunk of typeof body === "string" || body instanceof Uint8Array ? [body] : body) {
          writeFileSync(file, chunk);
        }
      } finally {
        closeSync(file);
      }
      renameSync(draft, path);
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    }
  }

  async list(folder: string): Promise<Entry[]> {
    const names = unlessAbsent(() => readdirSync(this.path(folder), { recursive: true, encoding: "utf8" })) ?? [];
    const entries: Entry[] = [];
    for (const name of names) {
      const key = folderPrefix(folder) + name.replaceAll("\\", "/");
      const size = name.endsWith(UNFINISHED) ? undefined : await this.size(key);
      if (size !== undefined) entries.push({ key, size });
    }
    return entries.sort(byKey);
  }

  private path(key: string): string {
    return resolve(this.root, key);
  }

  private open(key: string): number {
    const file = unlessAbsent(() => openSync(this.path(key), "r"));
    if (file === undefined) throw new MissingKeyError(key);
    return file;
  }
}

/** Reads `length` bytes, or up to the end, from `start` or from where the last read stopped. */
function read(file: number, length: number, start?: number): Uint8Array {
  const bytes = Buffer.allocUnsafeSlow(length);
  let filled = 0;
  while (filled < length) {
    const count = readSync(
      file,
      bytes,
      filled,
      Math.min(length - filled, 1 << 30),
      start === undefined ? null : start + filled,
    );
    if (count === 0) break;
    filled += count;
  }
  return bytes.subarray(0, filled);
}

function unlessAbsent<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "ENOENT" && code !== "ENOTDIR") throw error;
  }
}
