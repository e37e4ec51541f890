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
  expect(rows.length).toBeGreaterThan(5);
});

test("the best correlation over a range of lengths is the best that SCAMP finds at any of them", () => {
  const [a, b] = [load("CT", 8192), load("ME", 2048)];
  const folder = scratchFolder();
  const files = [`${folder}/a.csv`, `${folder}/b.csv`];
  writeFileSync(files[0], csvOf(a));
  writeFileSync(files[1], csvOf(b));
  const ranges = [
    [100, 100],
    [300, 300],
    [150, 200],
  ];
  const requests = ranges.map(([from, to]) => ({
    peer: "scamp",
    files,
    lengths: Array.from({ length: to - from + 1 }, (_, index) => from + index),
  }));
  const peers = runPeer("join.py", [JSON.stringify(requests)]);
  for (const [index, [minLength, maxLength]] of ranges.entries()) {
    const [best] = join(a, b, { minLength, maxLength, threshold: 0.9, top: 1 });
    // SCAMP returns single precision.
    expect(best.correlation).toBeCloseTo(peers[index].best, 6);
  }
});
