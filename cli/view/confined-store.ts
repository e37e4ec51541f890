import { existsSync, realpathSync } from "node:fs";
import { resolve, sep } from "node:path";
import { InputError } from "../../shared/base/errors.js";
import { FolderStore } from "../../shared/store/folder.js";
import type { Store } from "../../shared/store/store.js";

/** A folder that can only be read, and that no key or link leads out of: a run may come from anyone. */
export function confinedStore(folder: string): Store {
  const root = realpathSync(folder);
  const store = new FolderStore(root);
  const inside = (key: string): string => {
    const path = resolve(root, key);
    const real = existsSync(path) ? realpathSync(path) : path;
    if (real.startsWith(root.endsWith(sep) ? root : root + sep)) return key;
    throw new InputError("leads outside the run, so it is not read", { file: key });
  };
  const refuse = (): never => {
    throw new Error("the viewer only reads the files that a run names");
  };
  return {
    get: async (key) => store.get(inside(key)),
    getRange: async (key, start, end) => store.getRange(inside(key), start, end),
    stream: (key) => store.stream(inside(key)),
    size: async (key) => store.size(inside(key)),
    put: refuse,
    list: refuse,
  };
}
