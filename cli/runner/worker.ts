import { isInputError, type Place } from "../../shared/base/errors.js";
import { runTask } from "../../shared/workflows/run/steps.js";
import { openStores, type RunFolders } from "./stores.js";

export interface TaskCall {
  readonly folders: RunFolders;
  readonly round: number;
  readonly task: number;
}

/** Bad input comes back as a value, because a thrown error loses its class and fields between threads. */
export type Refusal = { readonly reason: string; readonly place: Place } | undefined;

export default async function work({ folders, round, task }: TaskCall): Promise<Refusal> {
  try {
    await runTask(openStores(folders), round, task);
  } catch (error) {
    if (isInputError(error)) return { reason: error.reason, place: error.place };
    throw error;
  }
}
