import { asBuffer } from "../csv/text.js";
import { MEBIBYTE } from "../limits.js";

const TILE = 2 * MEBIBYTE;
const KEPT_TILES = 16;

/** The file contradicts itself. parquet/table.ts turns this, like any failure to decode, into an InputError. */
export function damaged(what: string): RangeError {
  return new RangeError(what);
}

/** Reads a file in tiles and keeps the latest, so that many small pages do not become many requests. */
export class TiledFile {
  private readonly tiles = new Map<number, Buffer>();

  constructor(
    private readonly head: Buffer,
    private readonly size: number,
    private readonly fetch: (start: number, end: number) => Promise<Uint8Array>,
  ) {}

  async read(start: number, end: number): Promise<Buffer> {
    if (!(start >= 0 && start <= end && end <= this.size)) throw damaged("a page lies outside the file");
    if (end <= this.head.length) return this.head.subarray(start, end);
    const pieces: Buffer[] = [];
    for (let from = start - (start % TILE); from < end; from += TILE) {
      pieces.push((await this.tile(from)).subarray(Math.max(0, start - from), end - from));
    }
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  private async tile(from: number): Promise<Buffer> {
    const tile = this.tiles.get(from) ?? asBuffer(await this.fetch(from, Math.min(this.size, from + TILE)));
    this.tiles.delete(from);
    this.tiles.set(from, tile);
    if (this.tiles.size > KEPT_TILES) this.tiles.delete(this.tiles.keys().next().value as number);
    return tile;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
