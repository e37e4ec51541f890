/** The settings of the S3 client, which serve the other AWS clients too. */
import { AsyncLocalStorage } from "node:async_hooks";
import type { S3Client } from "@aws-sdk/client-s3";

export const ATTEMPTS = 5;
/** How long a connection may stay silent. Within AWS it is short enough for the API to try again in its 28 seconds. */
export const SILENCE_MS = { withinAws: 5000, outside: 60_000 };

interface ClientSettings {
  readonly maxAttempts: number;
  readonly requestHandler: { readonly connectionTimeout: number; readonly socketTimeout: number };
}

/** The SDK has no time-out of its own, and its `requestTimeout` only warns. */
export function clientSettings(silenceMs: number): ClientSettings {
  return { maxAttempts: ATTEMPTS, requestHandler: { connectionTimeout: silenceMs, socketTimeout: silenceMs } };
}

interface Scope {
  hasEnded: boolean;
  readonly underWay: Set<Promise<unknown>>;
}

const SCOPE = new AsyncLocalStorage<Scope>();

/**
 * Ends only when the requests that `work` made have, and refuses any that it asks for later. When one of several reads
 * fails the others go on, and Lambda would freeze them and resume them amid another call.
 */
export async function leavingNoRequests<Result>(work: () => Promise<Result>): Promise<Result> {
  const scope: Scope = { hasEnded: false, underWay: new Set() };
  try {
    return await SCOPE.run(scope, work);
  } finally {
    scope.hasEnded = true;
    await Promise.allSettled(scope.underWay);
  }
}

/** Makes each attempt of a client's requests answer to `leavingNoRequests`. */
export function scoped(client: S3Client): S3Client {
  client.middlewareStack.add(
    (next) => async (request) => {
      const scope = SCOPE.getStore();
      if (scope?.hasEnded) throw new Error("the call that wanted this request has ended");
      const answer = next(request);
      scope?.underWay.add(answer);
      return answer.finally(() => scope?.underWay.delete(answer));
    },
    { step: "deserialize", name: "longcastScope" },
  );
  return client;
}
