import type { RunStores } from "../../shared/engine/workflow.js";
import { FolderStore } from "../../shared/store/folder.js";

export type RunFolders = Readonly<Record<keyof RunStores, string>>;

export function openStores({ inputs, results, work }: RunFolders): RunStores {
  return { inputs: new FolderStore(inputs), results: new FolderStore(results), work: new FolderStore(work) };
}
