import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { longcast, scratchFolder } from "../support/cli.js";

const PAGES = [
  "README.md",
  ...readdirSync("docs", { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name)),
];
/** These need a stack; the LocalStack suite runs them. */
const CLOUD = ["submit", "status", "download"];
/** It does not end; test/cli/view.test.ts runs it. */
const SERVER = "view";
const LOCAL = ["forecast", "predict", "evaluate", "backtest", "reconcile", "join", "view", "demo"];

const read = (page: string) => readFileSync(page, "utf8");
const blocks = (page: string, language: string) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);

function commands(page: string): string[][] {
  const lines = blocks(page, "sh").flatMap((code) => code.replaceAll("\\\n", " ").split("\n"));
  const words = lines.map(
    (line) =>
      line
        .match(/^(?:npx )?longcast ([^#>]*)/)?.[1]
        .trim()
        .split(/\s+/) ?? [],
  );
  return words.filter(([name]) => name && !CLOUD.includes(name) && name !== SERVER);
}

/** A project that has the examples, and Longcast installed. */
function project(): string {
  const folder = scratchFolder();
  cpSync("examples", join(folder, "examples"), { recursive: true });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules", "longcast"), "junction");
  return folder;
}

test.each(PAGES.filter((page) => commands(page).length > 0))("the commands of %s run, in order", (page) => {
  const cwd = project();
  for (const words of commands(page)) {
    const { status, stderr } = longcast(words, { cwd });
    expect(status, `longcast ${words.join(" ")}\n${stderr}`).toBe(0);
  }
});

test.each(PAGES.filter((page) => blocks(page, "js").length > 0))("the programs of %s run", (page) => {
  const cwd = project();
  for (const code of blocks(page, "js")) {
    writeFileSync(join(cwd, "example.mjs"), code);
    const { status, stdout, stderr } = spawnSync(process.execPath, ["example.mjs"], { cwd, encoding: "utf8" });
    expect(status, stderr).toBe(0);
    expect(stdout).not.toMatch(/NaN|undefined/);
  }
});

test("the command reference names every flag", () => {
  const flags = [...LOCAL, "status", "download"].flatMap((name) =>
    longcast([name, "--help"]).stdout.match(/^ {2}--[a-z-]+/gm),
  );
  const named = new Set(read("docs/commands.md").match(/--[a-z-]+/g));
  expect(flags.filter((flag) => !named.has(String(flag).trim()))).toEqual([]);
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const anchors = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor && !anchors(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
