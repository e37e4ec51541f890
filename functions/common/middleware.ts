import { Logger } from "@aws-lambda-powertools/logger";
import { injectLambdaContext } from "@aws-lambda-powertools/logger/middleware";
import middy, { type MiddyfiedHandler } from "@middy/core";
import { isInputError } from "../../shared/base/errors.js";
import type { TaskEvent } from "./contract.js";

export const logger = new Logger();

/** A Middy handler whose JSON log lines carry the event's run id, round and task, and which logs what it throws. */
export function logged<Event, Result>(handle: (event: Event) => Promise<Result>): MiddyfiedHandler<Event, Result> {
  return middy<Event, Result>()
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
    .handler(handle);
}
