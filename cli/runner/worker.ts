import { runTask } from "../../shared/workflows/run/steps.js";
import { openStores, type RunFolders } from "./stores.js";

export interface TaskCall {
  readonly folders: RunFolders;
  readonly round: number;
  readonly task: number;
  /** Its one entry becomes 1 when the run is aborted. */
  readonly stopFlag: Int32Array;
}

/** A failure comes back as a value, because an error thrown between threads loses its name, code and place. */
export type TaskFailure = Pick<Error, "name" | "message" | "stack"> | undefined;

export default async function work({ folders, round, task, stopFlag }: TaskCall): Promise<TaskFailure> {
  const throwIfAborted = (): void => {
    if (Atomics.load(stopFlag, 0) === 1) throw new Error("the run was aborted");
  };
  try {
    await runTask({ ...openStores(folders), signal: { throwIfAborted } }, round, task);
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    return { ...error, name: error.name, message: error.message, stack: error.stack };
  }
}
