/** The files in a zip archive. Nothing is written anywhere: a name is only ever shown, or taken for a series' name. */
import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import yauzl from "yauzl";
import { InputError, messageOf } from "../../base/errors.js";
import { counted, quoted } from "../../base/wording.js";
import { checkExpansion, MAX_FILES, MAX_PACKED_BYTES, mebibytes } from "../limits.js";
import { bytesBetween, firstBytes, HEAD_BYTES, type StoredFile } from "./file.js";
import { damagedArchive, inflate } from "./inflate.js";
import { TiledFile } from "./tiles.js";

/** Plain JSON. */
export interface Member {
  /** Without any ".", ".." or leading slash. */
  readonly name: string;
  readonly size: number;
  /** Where its packed bytes lie in the archive. */
  readonly start: number;
  readonly end: number;
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly checksum: number;
}

const [STORED, DEFLATED] = [0, 8];

class TileReader extends yauzl.RandomAccessReader {
  constructor(private readonly tiles: TiledFile) {
    super();
  }

  override read(into: Buffer, at: number, length: number, start: number, done: (error: Error | null) => void): void {
    this.tiles
      .read(start, start + length)
      .then((bytes) => {
        bytes.copy(into, at);
        done(null);
      })
      .catch(done);
  }
}

/** Refuses an archive that would expand past the limit, from its directory alone. `unpack` holds each file to that. */
export async function listMembers(archive: StoredFile): Promise<Member[]> {
  const { key: file, size } = archive;
  const tiles = new TiledFile(archive);
  const members: Member[] = [];
  try {
    const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(new TileReader(tiles), size, options);
    if (zip.entryCount > MAX_FILES)
      throw new InputError(`holds more than the limit of ${counted(MAX_FILES, "file")}`, { file });
    let expanded = 0;
    for await (const entry of zip.eachEntry()) {
      expanded += entry.uncompressedSize;
      checkExpansion(expanded, size, file);
      const name = nameOf(entry);
      if (name.endsWith("/")) continue;
      const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
      members.push({
        name: name
          .split("/")
          .filter((part) => !/^\.{0,2}$/.test(part))
          .join("/"),
        size: entry.uncompressedSize,
        start,
        end: start + entry.compressedSize,
        method: entry.compressionMethod,
        isEncrypted: entry.isEncrypted(),
        checksum: entry.crc32,
      });
    }
  } catch (error) {
    tiles.blame(error, () => damagedArchive("zip", messageOf(error), file));
  }
  return members;
}

/** Many programs write UTF-8 without saying so. */
function nameOf({ fileNameRaw: bytes, generalPurposeBitFlag: flags, extraFields }: yauzl.Entry): string {
  const name = isUtf8(bytes) ? bytes.toString() : yauzl.getFileNameLowLevel(flags, bytes, extraFields, false);
  return name.replaceAll("\\", "/");
}

export async function* unpack(archive: StoredFile, member: Member): AsyncIterable<Buffer> {
  const { key: file } = archive;
  const { name, size, start, end, method } = member;
  if (member.isEncrypted || (method !== STORED && method !== DEFLATED)) {
    const fault = member.isEncrypted ? "has a password" : "is compressed by another method than deflate";
    throw new InputError(`${quoted(name)} in it ${fault}; unpack it first`, { file });
  }
  const packed = bytesBetween(archive, start, end);
  let [produced, checksum] = [0, 0];
  for await (const piece of method === STORED ? packed : inflate(packed, "zip", file)) {
    produced += piece.length;
    if (produced > size) throw damagedArchive("zip", `${quoted(name)} is larger than it claims`, file);
    checksum = crc32(piece, checksum);
    yield piece;
  }
  if (checksum !== member.checksum) throw damagedArchive("zip", `${quoted(name)} fails its checksum`, file);
}

/** `key` is what messages call it. */
export async function openMember(archive: StoredFile, member: Member, key: string): Promise<StoredFile> {
  const pieces = (): AsyncIterable<Buffer> => unpack(archive, member);
  let whole: Promise<{ bytes: Buffer }> | undefined;
  return {
    key,
    size: member.size,
    head: (await firstBytes(pieces(), HEAD_BYTES)).bytes,
    unpack: pieces,
    async read(start, end) {
      if (member.size > MAX_PACKED_BYTES) {
        const reason = `is past the limit of ${mebibytes(MAX_PACKED_BYTES)} for such a file in a zip; unpack it first`;
        throw new InputError(reason, { file: key });
      }
      whole ??= firstBytes(pieces(), member.size);
      return (await whole).bytes.subarray(start, end);
    },
  };
}
