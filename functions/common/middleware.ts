import { Logger } from "@aws-lambda-powertools/logger";
import { injectLambdaContext } from "@aws-lambda-powertools/logger/middleware";
import middy, { type MiddyfiedHandler } from "@middy/core";
import { isInputError } from "../../shared/base/errors.js";
import { leavingNoRequests } from "../../shared/store/s3-client.js";
import type { TaskEvent } from "./contract.js";

export const logger = new Logger();

/** A Middy handler whose JSON log lines carry the event's run id, round and task, and which logs what it throws. */
export function logged<Event, Result>(handle: (event: Event) => Promise<Result>): MiddyfiedHandler<Event, Result> {
  // Middy would otherwise answer just before the time-out, and leave the work to go on in the next call.
  return middy<Event, Result>({ timeoutEarlyInMillis: 0 })
    .use(injectLambdaContext(logger, { resetKeys: true }))
    .use({
      before: ({ event }) => {
        const { runId, round, task } = event as Partial<TaskEvent>;
        logger.appendKeys({ runId, round, task });
      },
      onError: ({ error }) => {
        if (isInputError(error)) logger.warn("Bad input", { reason: error.message });
        else logger.error("Failed", { error });
      },
    })
    .handler((event) => leavingNoRequests(() => handle(event)));
}
