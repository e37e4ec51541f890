import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { COMMAND } from "../support/cli.js";
import { workspace } from "./support.js";

const AS_TERMINAL = "data:text/javascript,process.stdout.isTTY=true";

test("a terminal gets an aligned, rounded table, and what was chosen", () => {
  const { cwd, write } = workspace();
  const rows = (id: string, values: number[]) => values.map((y, at) => `${id},2024-01-0${at + 1},${y}\n`).join("");
  write(
    "in.csv",
    `unique_id,ds,y\n${rows("big", [1240.5, 1234.567])}${rows("mid", [101, 102])}${rows("t\x1b[2J", [0.004, 0.00312])}`,
  );
  const words = "forecast in.csv --horizon 1 --model naive --level 80".split(" ");
  const { stdout, stderr } = spawnSync(process.execPath, ["--import", AS_TERMINAL, COMMAND, ...words], {
    cwd,
    encoding: "utf8",
  });
  // A random walk's bounds are 1.2816 times its one change either side.
  expect(stdout.split("\n")).toEqual([
    "unique_id   ds          forecast    lo-80    hi-80",
    "big         2024-01-03   1,234.6  1,227.0  1,242.2",
    "mid         2024-01-03     102.0    100.7    103.3",
    "t\\u001b[2J  2024-01-03    0.0031    0.002   0.0042",
    "",
  ]);
  expect(stderr).toMatch(/^Step {3}1 day\nModel {2}naive$/im);
});
