import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { allFamilies } from "../../shared/models/families.js";
import { flagOf } from "../../shared/workflows/options/option.js";

test("the table of models is that of the registry", () => {
  const rows = allFamilies().map(({ name, summary, takesCovariates, options }) => {
    const flags = options.map((option) => `\`${flagOf(option)}\``).join(", ") || "none";
    return `| \`${name}\` | ${summary} | ${takesCovariates ? "yes" : "no"} | ${flags} |`;
  });
  const [, section] = readFileSync("docs/commands.md", "utf8").split(/^## Models$/m);
  expect(section.split("\n\n")[1].split("\n").slice(2)).toEqual(rows);
});

test("the page of warnings names every code", () => {
  const sources = readdirSync("shared", { recursive: true, encoding: "utf8" }).filter((file) =>
    /^(?!generated).*\.ts$/.test(file),
  );
  const codes = sources.flatMap((file) =>
    [...readFileSync(`shared/${file}`, "utf8").matchAll(/(?:code: |(?:Fit|Series)Error\(\s*)"([a-z-]+)"/g)].map(
      ([, code]) => code,
    ),
  );
  const page = readFileSync("docs/warnings.md", "utf8");
  expect(codes.length).toBeGreaterThan(60);
  // "custom" is zod's.
  expect(codes.filter((code) => code !== "custom" && !page.includes(`\`${code}\``))).toEqual([]);
});
