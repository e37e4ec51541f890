/** joined.bin: the values of a join's two series, from which any match can be drawn. */
import { decodePacket, packetChunks } from "../../store/packet.js";
import type { Store } from "../../store/store.js";
import type { Sides } from "./sides.js";

export const JOINED_FILE = "joined.bin";

export interface Joined {
  readonly a: Float64Array;
  /** Absent if A was joined with itself. */
  readonly b?: Float64Array;
}

/** Returns the key written. */
export async function storeJoined(results: Store, { a, b }: Sides): Promise<string> {
  async function* chunks(): AsyncIterable<Uint8Array> {
    yield* packetChunks({ a: a.values, b: b?.values } satisfies Joined);
  }
  await results.put(JOINED_FILE, chunks());
  return JOINED_FILE;
}

export async function readJoined(run: Store): Promise<Joined> {
  return decodePacket(await run.get(JOINED_FILE));
}
