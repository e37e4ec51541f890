import { InputError, messageOf } from "../../base/errors.js";
import { checkExpansion, MEBIBYTE } from "../limits.js";

/** Decompresses a gzip file, or the deflated bytes of a file in a zip, whose expansion the archive has checked. */
export async function* inflate(
  packed: AsyncIterable<Uint8Array>,
  format: "gzip" | "zip",
  file: string,
): AsyncIterable<Buffer> {
  const [zlib, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  const inflater = (format === "gzip" ? zlib.createGunzip : zlib.createInflateRaw)({ chunkSize: MEBIBYTE / 4 });
  let produced = 0;
  try {
    // A failure of either stream also ends the loop, so the callback has nothing to add.
    for await (const piece of pipeline(packed, inflater, () => {}) as AsyncIterable<Buffer>) {
      produced += piece.length;
      if (format === "gzip") checkExpansion(produced, inflater.bytesWritten, file);
      yield piece;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith("Z_")) throw error;
    throw damagedArchive(format, messageOf(error), file);
  }
}

export function damagedArchive(format: "gzip" | "zip", fault: string, file: string): InputError {
  return new InputError(`is a damaged or cut-short ${format} file (${fault})`, { file });
}
