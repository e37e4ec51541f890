/** The file contradicts itself. parquet/table.ts turns this, like any failure to decode, into an InputError. */
export function damaged(what: string): RangeError {
  return new RangeError(what);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
