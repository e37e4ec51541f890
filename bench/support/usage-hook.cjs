// Preloaded into a measured process: reports its resource usage on file descriptor 3 as it exits.
if (require("node:worker_threads").isMainThread) {
  process.on("exit", () => require("node:fs").writeSync(3, JSON.stringify(process.resourceUsage())));
}
