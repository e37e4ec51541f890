import { runTask } from "../../shared/workflows/run/steps.js";
import { openStores, type RunFolders } from "./stores.js";

export interface TaskCall {
  readonly folders: RunFolders;
  readonly round: number;
  readonly task: number;
}

/** A failure comes back as a value, because an error thrown between threads loses its name, code and place. */
export type TaskFailure = Pick<Error, "name" | "message" | "stack"> | undefined;

export default async function work({ folders, round, task }: TaskCall): Promise<TaskFailure> {
  try {
    await runTask(openStores(folders), round, task);
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    return { ...error, name: error.name, message: error.message, stack: error.stack };
  }
}
