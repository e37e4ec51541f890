/** What planning an input needs of the engine: tasks that cut text, and a bound on what one step reads. */
import { InputError } from "../../base/errors.js";
import { encodePacket } from "../../store/packet.js";
import { type Store, storeWithin } from "../../store/store.js";
import { answerCut, type CutAnswer, type CutRequest } from "../../tables/chunks.js";
import type { InputLayout } from "../../tables/layout/layout.js";
import type { TaskContext } from "../workflow.js";

export interface CutTask {
  readonly kind: "cut";
  readonly layout: InputLayout;
  readonly requests: readonly CutRequest[];
  readonly chunkRows: number;
}

/** Assumed of S3. The bound is on this estimate and not on the clock, so that an input is always taken or always refused. */
const [REQUEST_SECONDS, BYTES_PER_SECOND] = [0.03, 50e6];

export async function cut(
  { layout, requests, chunkRows }: CutTask,
  { inputs, signal }: TaskContext,
): Promise<Uint8Array> {
  const answers: CutAnswer[] = [];
  for (const request of requests) {
    signal?.throwIfAborted();
    answers.push(await answerCut(inputs, layout, request, chunkRows));
  }
  return encodePacket(answers);
}

/** The inputs, until reading them would have taken `seconds`. */
export function withinSeconds(inputs: Store, seconds: number): Store {
  let left = seconds;
  return {
    ...storeWithin(inputs, ""),
    async getRange(key, start, end) {
      left -= REQUEST_SECONDS + (end - start) / BYTES_PER_SECOND;
      if (left >= 0) return inputs.getRange(key, start, end);
      const reason =
        "too much of the input must be read just to plan it. Give --decimal and --date-order, unpack any zips, " +
        "and take line breaks out of quoted cells; or use Parquet";
      throw new InputError(reason, { file: key });
    },
  };
}
