import { type InputError, isInputError } from "../../base/errors.js";
import { MEBIBYTE } from "../limits.js";
import type { StoredFile } from "./file.js";

const TILE = 2 * MEBIBYTE;
const KEPT_TILES = 16;

/** Reads a file in tiles and keeps the latest, so that many small reads do not become many requests. */
export class TiledFile {
  private readonly tiles = new Map<number, Buffer>();
  private readonly storeErrors = new Set<unknown>();

  constructor(private readonly file: StoredFile) {}

  async read(start: number, end: number): Promise<Buffer> {
    const { head, size } = this.file;
    if (!(start >= 0 && start <= end && end <= size)) throw new RangeError("a part of it lies outside the file");
    if (end <= head.length) return head.subarray(start, end);
    const pieces: Buffer[] = [];
    for (let from = start - (start % TILE); from < end; from += TILE) {
      pieces.push((await this.tile(from)).subarray(Math.max(0, start - from), end - from));
    }
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  /** Decoders throw whatever they stumble on, and that is the file's fault. Only the store's failures are worth a retry. */
  blame(error: unknown, fault: () => InputError): never {
    throw isInputError(error) || this.storeErrors.has(error) ? error : fault();
  }

  private async tile(from: number): Promise<Buffer> {
    const tile = this.tiles.get(from) ?? (await this.fetch(from));
    this.tiles.delete(from);
    this.tiles.set(from, tile);
    if (this.tiles.size > KEPT_TILES) this.tiles.delete(this.tiles.keys().next().value as number);
    return tile;
  }

  private fetch(from: number): Promise<Buffer> {
    return this.file.read(from, Math.min(this.file.size, from + TILE)).catch((error: unknown) => {
      this.storeErrors.add(error);
      throw error;
    });
  }
}
