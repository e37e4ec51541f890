import { randomUUID } from "node:crypto";
import { type FileHandle, mkdir, open, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { type Body, byKey, type Entry, folderPrefix, MissingKeyError, type Store } from "./store.js";

const UNFINISHED = ".unfinished";

/** A Store over a folder. A key is a path, relative to the folder or absolute. */
export class FolderStore implements Store {
  constructor(private readonly root: string) {}

  get(key: string): Promise<Uint8Array> {
    return this.read(key, (file) => file.readFile());
  }

  getRange(key: string, start: number, end: number): Promise<Uint8Array> {
    return this.read(key, async (file) => {
      const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(end, (await file.stat()).size) - start));
      const { bytesRead } = await file.read(bytes, 0, bytes.length, start);
      return bytes.subarray(0, bytesRead);
    });
  }

  async *stream(key: string): AsyncIterable<Uint8Array> {
    yield* (await this.open(key)).createReadStream({ highWaterMark: 1 << 20 });
  }

  async size(key: string): Promise<number | undefined> {
    const stats = await stat(this.path(key)).catch(ignoreAbsence);
    return stats?.isFile() ? stats.size : undefined;
  }

  async put(key: string, body: Body): Promise<void> {
    const path = this.path(key);
    const draft = `${path}.${randomUUID()}${UNFINISHED}`;
    await mkdir(dirname(path), { recursive: true });
    try {
      await writeFile(draft, body);
      await rename(draft, path);
    } catch (error) {
      await rm(draft, { force: true });
      throw error;
    }
  }

  async list(folder: string): Promise<Entry[]> {
    const names = (await readdir(this.path(folder), { recursive: true }).catch(ignoreAbsence)) ?? [];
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

  private async open(key: string): Promise<FileHandle> {
    const file = await open(this.path(key)).catch(ignoreAbsence);
    if (!file) throw new MissingKeyError(key);
    return file;
  }

  private async read(key: string, action: (file: FileHandle) => Promise<Uint8Array>): Promise<Uint8Array> {
    const file = await this.open(key);
    try {
      return await action(file);
    } finally {
      await file.close();
    }
  }
}

function ignoreAbsence(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT" && error.code !== "ENOTDIR") throw error;
}
