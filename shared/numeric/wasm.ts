/** Returns a function that gives a kernel's exports, compiling it on first use. Each thread has its own instance. */
export function lazyKernel<Exports>(base64: string): () => Exports & { memory: WebAssembly.Memory } {
  let instance: WebAssembly.Instance | undefined;
  return () => {
    instance ??= new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(base64, "base64")));
    return instance.exports as Exports & { memory: WebAssembly.Memory };
  };
}
