import { bytesOfBase64 } from "../base/base64.js";

/** Returns a function that gives a kernel's exports, compiling it on first use. Each thread has its own instance. */
export function lazyKernel<Exports>(base64: string): () => Exports & { memory: WebAssembly.Memory } {
  let instance: WebAssembly.Instance | undefined;
  return () => {
    instance ??= new WebAssembly.Instance(new WebAssembly.Module(bytesOfBase64(base64)));
    return instance.exports as Exports & { memory: WebAssembly.Memory };
  };
}

/** Addresses in a kernel's memory for regions of these sizes in bytes, each aligned to 64. They last until the next call. */
export function allocateIn<Name extends string>(
  { workspace }: { workspace(bytes: number): number },
  sizes: Readonly<Record<Name, number>>,
): Record<Name, number> {
  const entries = Object.entries<number>(sizes).map(([name, bytes]) => [name, 64 * Math.ceil(bytes / 64)] as const);
  let next = workspace(entries.reduce((sum, [, bytes]) => sum + bytes, 0));
  const addresses: Record<string, number> = {};
  for (const [name, bytes] of entries) {
    addresses[name] = next;
    next += bytes;
  }
  return addresses;
}
