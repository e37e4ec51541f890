import { InputError } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import { MAX_ROWS } from "../limits.js";
import { Records, type ScanRequest } from "./records.js";

export interface Scanned {
  readonly records: Records;
  /** The bytes from the start of the text to the end of these records. */
  readonly consumed: number;
}

/** Whole rows from pieces of text that may end anywhere. If more text follows them, a last unfinished row is left. */
export async function* scanText(
  pieces: AsyncIterable<Buffer>,
  request: Omit<ScanRequest, "bytes" | "final">,
  isContinued = false,
): AsyncIterable<Scanned> {
  let rest: Buffer = Buffer.alloc(0);
  let consumed = 0;
  let { firstLine } = request;
  function* drain(final: boolean): Iterable<Scanned> {
    while (rest.length > 0) {
      const records = new Records({ ...request, bytes: rest, firstLine, final });
      if (records.consumed === 0) return;
      if (records.nextLine > MAX_ROWS) {
        throw new InputError(`has more than the limit of ${counted(MAX_ROWS, "line")}`, { file: request.file });
      }
      rest = rest.subarray(records.consumed);
      consumed += records.consumed;
      firstLine = records.nextLine;
      yield { records, consumed };
    }
  }
  for await (const piece of pieces) {
    rest = rest.length === 0 ? piece : Buffer.concat([rest, piece]);
    yield* drain(false);
  }
  if (!isContinued) yield* drain(true);
}
