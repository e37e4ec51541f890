const FIRST_CAPACITY = 64;
/** The integers kept for each entry: which source, start, length and code. */
const FIELDS = 4;

/** Gives each distinct run of bytes a code, so that a column of ids costs a string for each id and not for each row. */
export class LabelSet {
  readonly names: string[] = [];
  /** Only for names that different bytes can spell: those with accents (in two encodings) or a leading symbol. */
  private readonly codeOfName = new Map<string, number>();
  /** Open addressing, in pairs: a hash, and 1 + the index of its entry (0 in a free slot). */
  private slots = new Int32Array(4 * FIRST_CAPACITY);
  private entries = new Int32Array(FIELDS * FIRST_CAPACITY);
  private readonly sources: Uint8Array[] = [];
  private count = 0;
  private last = -1;

  constructor(private readonly decode: (start: number, end: number) => string) {}

  codeOf(bytes: Uint8Array, start: number, end: number): number {
    if (this.last < 0 || !this.matches(this.last, bytes, start, end)) this.last = this.find(bytes, start, end);
    return this.entries[FIELDS * this.last + 3];
  }

  codeOfText(name: string): number {
    let code = this.codeOfName.get(name);
    if (code === undefined) {
      code = this.names.push(name) - 1;
      this.codeOfName.set(name, code);
    }
    return code;
  }

  private find(bytes: Uint8Array, start: number, end: number): number {
    let hash = 0x811c9dc5 | 0;
    let bits = 0;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ bytes[at], 0x01000193);
      bits |= bytes[at];
    }
    hash ^= hash >>> 15;
    const { slots } = this;
    let slot = (hash << 1) & (slots.length - 1);
    for (; slots[slot + 1] > 0; slot = (slot + 2) & (slots.length - 1)) {
      if (slots[slot] === hash && this.matches(slots[slot + 1] - 1, bytes, start, end)) return slots[slot + 1] - 1;
    }
    const name = this.decode(start, end);
    const hasOneSpelling = bits < 128 && end > start && isLetterOrDigit(bytes[start]);
    if (this.sources.at(-1) !== bytes) this.sources.push(bytes);
    const at = FIELDS * this.count++;
    this.entries[at] = this.sources.length - 1;
    this.entries[at + 1] = start;
    this.entries[at + 2] = end - start;
    this.entries[at + 3] = hasOneSpelling ? this.names.push(name) - 1 : this.codeOfText(name);
    slots[slot] = hash;
    slots[slot + 1] = this.count;
    if (FIELDS * this.count === this.entries.length) this.grow();
    return this.count - 1;
  }

  /** Compares from the end, where numbered ids differ. */
  private matches(entry: number, bytes: Uint8Array, start: number, end: number): boolean {
    if (this.entries[FIELDS * entry + 2] !== end - start) return false;
    const source = this.sources[this.entries[FIELDS * entry]];
    const shift = this.entries[FIELDS * entry + 1] - start;
    for (let at = end - 1; at >= start; at--) if (source[at + shift] !== bytes[at]) return false;
    return true;
  }

  private grow(): void {
    const entries = new Int32Array(4 * this.entries.length);
    entries.set(this.entries);
    const slots = new Int32Array(4 * this.slots.length);
    for (let old = 0; old < this.slots.length; old += 2) {
      if (this.slots[old + 1] === 0) continue;
      let slot = (this.slots[old] << 1) & (slots.length - 1);
      while (slots[slot + 1] > 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = this.slots[old];
      slots[slot + 1] = this.slots[old + 1];
    }
    [this.entries, this.slots] = [entries, slots];
  }
}

function isLetterOrDigit(byte: number): boolean {
  return (byte >= 48 && byte <= 57) || ((byte | 32) >= 97 && (byte | 32) <= 122);
}

/** Past this length the engine's own decoder is the faster. */
const SHORT_TEXT = 12;

/** UTF-8. A call into the engine's decoder costs more than a short id does here. */
export function decodeText(bytes: Buffer, start: number, end: number): string {
  if (end - start > SHORT_TEXT) return bytes.toString("utf8", start, end);
  const codes = new Array<number>(end - start);
  for (let at = start; at < end; at++) {
    if (bytes[at] > 127) return bytes.toString("utf8", start, end);
    codes[at - start] = bytes[at];
  }
  return String.fromCharCode(...codes);
}
