/** Walks the XML parts of a workbook as they are unpacked, so that none is ever held whole. */
/// <reference path="./saxen.d.ts" />
import { Parser } from "saxen";
import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import type { StoredFile } from "../bytes/file.js";
import { type Member, unpack } from "../bytes/zip.js";
import { MAX_NESTING, MAX_WORKBOOK_PART_BYTES, mebibytes } from "../limits.js";

export type Attributes = () => Readonly<Record<string, string | undefined>>;

/** Names come without their prefixes. */
export interface XmlVisitor {
  open(name: string, attributes: Attributes, decode: (text: string) => string): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** Few enough for the rows in them to be small, however wide. */
const CHARACTERS_AT_ONCE = 2 ** 15;
/** Excel allows 32,767 in a cell. */
const LONGEST_TEXT = 2 ** 20;

/** Pauses now and then with the share of the part that has been read, which is below 1. */
export async function* walkXml(
  archive: StoredFile,
  part: Member,
  visitor: XmlVisitor,
  limit = MAX_WORKBOOK_PART_BYTES,
): AsyncIterable<number> {
  const refuse = (fault: string): never => {
    throw new InputError(`cannot be read as a workbook: its part ${quoted(part.name)} ${fault}`, { file: archive.key });
  };
  if (part.size > limit) refuse(`is past the limit of ${mebibytes(limit)}; save the table as CSV`);
  const parser = new Parser();
  let [depth, read, lastTag] = [0, 0, 0];
  parser.on("openTag", (name, attributes, decode) => {
    lastTag = read;
    if (++depth > MAX_NESTING) refuse(`is nested past the limit of ${MAX_NESTING} levels`);
    visitor.open(withoutPrefix(name), attributes, decode);
  });
  parser.on("closeTag", (name) => {
    depth--;
    visitor.close?.(withoutPrefix(name));
  });
  parser.on("text", (text, decode) => visitor.text?.(decode(text)));
  parser.on("cdata", (text) => visitor.text?.(text));
  parser.on("error", ({ message }) => refuse(`is not XML (${message.slice(0, 60)})`));
  const decoder = new TextDecoder();
  for await (const piece of unpack(archive, part)) {
    const xml = decoder.decode(piece, { stream: true });
    for (let at = 0; at < xml.length; at += CHARACTERS_AT_ONCE) {
      read += Math.min(CHARACTERS_AT_ONCE, xml.length - at);
      if (read - lastTag > LONGEST_TEXT) refuse(`has a text past the limit of ${mebibytes(LONGEST_TEXT)}`);
      parser.write(xml.slice(at, at + CHARACTERS_AT_ONCE));
      yield read / (part.size + 1);
    }
  }
  parser.end();
}

export async function readXml(archive: StoredFile, part: Member | undefined, visitor: XmlVisitor): Promise<void> {
  if (part) for await (const _ of walkXml(archive, part, visitor));
}

function withoutPrefix(name: string): string {
  return name.length < 3 ? name : name.slice(name.indexOf(":") + 1);
}

/** Collects the text of a cell or a shared string, which may come in runs, and leaves out its phonetic guide. */
export class RichText {
  private held = "";
  private isOpen = false;
  private isPhonetic = false;

  open(name: string): void {
    if (name === "rPh") this.isPhonetic = true;
    this.isOpen = (name === "t" || name === "v") && !this.isPhonetic;
  }

  close(name: string): void {
    if (name === "rPh") this.isPhonetic = false;
    this.isOpen = false;
  }

  add(text: string): void {
    if (this.isOpen && this.held.length < LONGEST_TEXT) this.held += text;
  }

  /** Excel writes a character that XML cannot hold as _x000D_. */
  take(): string {
    const text = this.held;
    this.held = "";
    return (
      text.includes("_x")
        ? text.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number(`0x${code}`)))
        : text
    ).trim();
  }
}
