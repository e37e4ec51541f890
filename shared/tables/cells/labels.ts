const FIRST_SLOTS = 256;

/** Gives each distinct run of bytes a code, so that a column of ids costs a string for each id and not for each row. */
export class LabelSet {
  /** Distinct, although different bytes can spell the same name. */
  readonly names: string[] = [];
  private readonly codeOfName = new Map<string, number>();
  /** Open addressing: each slot holds 1 + the index of an entry, or 0. */
  private slots = new Int32Array(FIRST_SLOTS);
  private readonly sources: Uint8Array[] = [];
  private readonly starts: number[] = [];
  private readonly lengths: number[] = [];
  private readonly hashes: number[] = [];
  private readonly codes: number[] = [];
  private last = -1;

  constructor(private readonly decode: (bytes: Uint8Array, start: number, end: number) => string) {}

  codeOf(bytes: Uint8Array, start: number, end: number): number {
    if (this.last >= 0 && this.matches(this.last, bytes, start, end)) return this.codes[this.last];
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
    const { slots } = this;
    let slot = hash & (slots.length - 1);
    for (; slots[slot] > 0; slot = (slot + 1) & (slots.length - 1)) {
      this.last = slots[slot] - 1;
      if (this.hashes[this.last] === hash && this.matches(this.last, bytes, start, end)) return this.codes[this.last];
    }
    this.last = this.codes.length;
    slots[slot] = this.last + 1;
    this.sources.push(bytes);
    this.starts.push(start);
    this.lengths.push(end - start);
    this.hashes.push(hash);
    this.codes.push(this.codeOfText(this.decode(bytes, start, end)));
    if (2 * this.codes.length > slots.length) this.grow();
    return this.codes[this.last];
  }

  codeOfText(name: string): number {
    let code = this.codeOfName.get(name);
    if (code === undefined) {
      code = this.names.push(name) - 1;
      this.codeOfName.set(name, code);
    }
    return code;
  }

  /** Compares from the end, where numbered ids differ. */
  private matches(entry: number, bytes: Uint8Array, start: number, end: number): boolean {
    if (this.lengths[entry] !== end - start) return false;
    const source = this.sources[entry];
    const shift = this.starts[entry] - start;
    for (let at = end - 1; at >= start; at--) if (source[at + shift] !== bytes[at]) return false;
    return true;
  }

  private grow(): void {
    const slots = new Int32Array(4 * this.slots.length);
    this.hashes.forEach((hash, entry) => {
      let slot = hash & (slots.length - 1);
      while (slots[slot] > 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = entry + 1;
    });
    this.slots = slots;
  }
}
