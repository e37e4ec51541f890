import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { dataFile } from "../../bench/support/data.js";
import { runPeer } from "../../bench/support/peers.js";
import { join } from "../../shared/workflows/join/library.js";
import { checkedJoin, csvOf } from "../join/support.js";
import { scratchFolder } from "../support/cli.js";

function load(zone, points) {
  const lines = readFileSync(dataFile(`gefcom2017/${zone}_train.csv`), "utf8").split("\n");
  return Float64Array.from(lines.slice(1, points + 1), (line) => Number.parseFloat(line));
}

test("stretches of load at the paper's lengths are those of brute force", () => {
  const rows = checkedJoin(load("CT", 450), load("ME", 320), { minLength: 100, maxLength: 300, threshold: 0.9 });
  expect(rows.length).toBeGreaterThan(10);
});

test("the best match over many lengths is the best that SCAMP and STUMPY find at any of them", () => {
  const [a, b] = [load("CT", 8192), load("ME", 2048)];
  const folder = scratchFolder();
  writeFileSync(`${folder}/a.csv`, csvOf(a));
  writeFileSync(`${folder}/b.csv`, csvOf(b));
  const lengths = Array.from({ length: 20 }, (_, index) => 100 + index).join();
  const { scamp, stumpy } = runPeer("join.py", [`${folder}/a.csv`, `${folder}/b.csv`, lengths, lengths]);
  const [best] = join(a, b, { minLength: 100, maxLength: 119, threshold: 0.9, top: 1 });
  expect(best.correlation).toBeCloseTo(stumpy.best, 9);
  // SCAMP returns single precision.
  expect(best.correlation).toBeCloseTo(scamp.best, 6);
});
