import { expect, test, vi } from "vitest";
import { formatDuration, harmless } from "../../cli/print.js";
import { ProgressBar } from "../../cli/progress.js";
import { joinParts, tableFiles } from "../../cli/tables.js";
import { closest } from "../../shared/base/suggest.js";
import { MemoryStore } from "../../shared/store/memory.js";

function drawn(isTTY: boolean, columns: number) {
  vi.stubEnv("TERM", "xterm");
  const lines: string[] = [];
  let time = 0;
  const bar = new ProgressBar(
    { isTTY, columns, write: (text) => lines.push(text.replace("\r\x1b[K", "")) },
    () => time,
  );
  bar.update({ label: "fitting", round: 0, done: 40, total: 100 });
  time = 20_000;
  bar.update({ label: "fitting", round: 0, done: 50, total: 100 });
  return lines;
}

test("the time left follows this run's pace, not the tasks that it resumed from", () => {
  // 10 tasks took 20 s, so 50 take 100 s.
  expect(drawn(true, 80)[1]).toBe(`fitting ${"█".repeat(12)}${"░".repeat(12)} 50% (50 of 100), about 1 min 40 s left`);
});

test("progress never wraps, and is for terminals only", () => {
  expect(drawn(true, 30).map((line) => line.length < 30)).toEqual([true, true]);
  expect(drawn(false, 80)).toEqual([]);
});

test("a table in parts comes out under one header", async () => {
  const store = new MemoryStore();
  const files = ["forecast/part-00000.csv", "forecast/part-00001.csv", "fitted/part-00000.csv", "report.html"];
  for (const [index, file] of files.entries()) await store.put(file, `id,y\na,${index}\n`);
  const chunks = [];
  for await (const chunk of joinParts(store, tableFiles(files))) chunks.push(chunk);
  expect(Buffer.concat(chunks).toString()).toBe("id,y\na,0\na,1\n");
  expect(tableFiles(files, "fitted")).toEqual(["fitted/part-00000.csv"]);
});

test("control characters are spelt out, and other text is untouched", () => {
  expect(harmless("Zürich 東京\x07\r\u009b\u202e")).toBe("Zürich 東京\\u0007\\u000d\\u009b\\u202e");
});

test("only a close word is suggested", () => {
  const models = ["auto", "darima", "arima", "ets", "seasonal-naive", "naive"];
  expect(["ARIMA", "arma", "seasonal", "prophet"].map((word) => closest(word, models))).toEqual([
    "arima",
    "arima",
    "seasonal-naive",
    undefined,
  ]);
});

test("durations are rounded to what matters", () => {
  expect([0.4567, 12.3, 59.7, 7300].map(formatDuration)).toEqual(["0.46 s", "12 s", "1 min 0 s", "2 h 1 min"]);
});
