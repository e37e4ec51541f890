/** A run's tables as single streams. A large table NAME is in parts under NAME/, each with its own header. */
import type { Store } from "../shared/store/store.js";

const NEWLINE = 0x0a;

/** The files of one table, in order. Without a name, those of the main table. */
export function tableFiles(files: readonly string[], name: string = tableName(files[0])): string[] {
  return files.filter((file) => tableName(file) === name && /\.(csv|parquet)$/.test(file));
}

/** The bytes of a table's CSV parts under one header, or of its only file. */
export async function* joinParts(results: Store, parts: readonly string[]): AsyncIterable<Uint8Array> {
  for (const [index, part] of parts.entries()) {
    let inHeader = index > 0;
    for await (const chunk of results.stream(part)) {
      const start = inHeader ? chunk.indexOf(NEWLINE) + 1 : 0;
      if (inHeader && start === 0) continue;
      inHeader = false;
      yield chunk.subarray(start);
    }
  }
}

function tableName(file: string): string {
  return file.split(/[/.]/)[0];
}
