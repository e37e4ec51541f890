import type { CaughtEvent } from "../common/contract.js";

/** The `detail` of Step Functions' "Execution Status Change" event. */
export interface ExecutionEnd {
  readonly name: string;
  readonly status: "SUCCEEDED" | "FAILED" | "TIMED_OUT" | "ABORTED";
  readonly error?: string | null;
  readonly cause?: string | null;
}

const named = (name: string, message: string): Error => Object.assign(new Error(message), { name });

/** The error behind a Catch. A Lambda's Cause is JSON that holds its message; other causes are plain text. */
export function caughtError({ Error: name = "Error", Cause: cause }: CaughtEvent["error"]): Error {
  try {
    const { errorMessage } = JSON.parse(cause ?? "") as { errorMessage?: string };
    return named(name, errorMessage ?? cause ?? name);
  } catch {
    return named(name, cause || name);
  }
}

/** Why a run failed, given that its execution ended before its run.json did. */
export function executionError({ status, error, cause }: ExecutionEnd): Error {
  if (status === "TIMED_OUT") return named("ExecutionTimedOut", "The run timed out; see the pipeline's runTimeout");
  if (status === "ABORTED") return named("ExecutionAborted", `The run was aborted${cause ? `: ${cause}` : ""}`);
  return caughtError({ Error: error ?? "ExecutionFailed", Cause: cause ?? "The execution ended without a result" });
}
