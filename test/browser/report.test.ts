import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { BrowserContextOptions, Page } from "playwright-core";
import { describe, expect, onTestFinished, test } from "vitest";
import type { ReportData } from "../../shared/report/data.js";
import { renderReport } from "../../shared/report/render.js";
import { MARKUP, preview, report, reportSaying, wave } from "../report/samples.js";
import { longcast, scratchFolder } from "../support/cli.js";
import { newPage, PHONE, SCREENSHOTS } from "./pages.js";

/** Opens a page offline. The test fails if the page logs an error or asks for anything but itself. */
async function open(source: ReportData | string, options: BrowserContextOptions = {}) {
  const file = join(scratchFolder(), "report.html");
  writeFileSync(file, typeof source === "string" ? readFileSync(source) : renderReport(source));
  const page = await newPage({ offline: true, ...options });
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => problems.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || problems.push(request.url()));
  onTestFinished(async () => {
    await page.context().close();
    expect(problems).toEqual([]);
  });
  await page.goto(pathToFileURL(file).href);
  return page;
}

/** The number of strongly blue pixels in each chart. Every chart has a blue line. */
function bluePixels(page: Page) {
  return page.$$eval("canvas", (canvases) =>
    canvases.map((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((alpha, index) => index % 4 === 3 && alpha > 100 && data[index - 1] > data[index - 3] + 100)
        .length;
    }),
  );
}

/** What the first chart reads out at a share of its width. */
async function readAt(page: Page, share: number) {
  const area = page.locator(".u-over").first();
  const { width } = await area.boundingBox();
  await area.hover({ position: { x: 1 + share * (width - 2), y: 50 }, force: true });
  return (await page.locator(".readout").innerText()).replace(/\s+/g, " ");
}

describe.each([
  ["light", { colorScheme: "light" }],
  ["dark", { colorScheme: "dark" }],
  ["phone", PHONE],
] as const)("%s", (name, options) => {
  test("markup in every name stays text, and the page fits the screen", async () => {
    const page = await open(reportSaying(MARKUP), options);
    expect(await page.locator("img, main script, h2 b").count()).toBe(0);
    expect(await page.title()).not.toBe("ran");
    expect(await page.locator("#series option").first().textContent()).toBe(MARKUP);
    expect(await page.locator("td").first().textContent()).toBe(MARKUP);
    expect(await page.locator("#notices code").first().textContent()).toBe(MARKUP);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(page.viewportSize().width);
    const pixels = await bluePixels(page);
    expect(pixels).toHaveLength(5);
    expect(Math.min(...pixels)).toBeGreaterThan(10);
    await page.screenshot({ path: `${SCREENSHOTS}/markup-${name}.png`, fullPage: true });
  });
});

test("the page and its charts follow a change of theme", async () => {
  const page = await open(report({ series: [preview("a", 200, 24)] }), { colorScheme: "light" });
  const drawing = () =>
    page
      .locator("canvas")
      .first()
      .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  const light = await drawing();
  await page.emulateMedia({ colorScheme: "dark" });
  await expect.poll(async () => (await drawing()) === light).toBe(false);
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(14, 17, 24)");
});

test("the readout gives the series' own clock and values, whatever the viewer's zone", async () => {
  const [mean, lower, upper] = [
    [1, 2, 7.5],
    [0, 1, 6],
    [2, 3, 9],
  ].map((values) => Float64Array.from(values));
  const series = [preview("a", 21, 3, { forecast: { mean, lower: [lower], upper: [upper] } })];
  const page = await open(report({ levels: [90], series }), { timezoneId: "Asia/Kolkata" });
  expect(await readAt(page, 1)).toBe("2011-01-01 23:00 Forecast 7.5 90% interval 6 to 9");
});

test("buttons, dragging and the strip move through a long history", async () => {
  const page = await open(report({ series: [preview("a", 121_000, 168)] }));
  expect(await readAt(page, 0)).toMatch(/^2024-10-/);
  await page.getByRole("button", { name: "All" }).click();
  expect(await readAt(page, 0)).toMatch(/^2011-01-/);
  await page.getByRole("button", { name: "Zoom in" }).click();
  expect(await readAt(page, 0)).toMatch(/^2017-1[12]-/);
  await page.locator(".strip .u-over").click({ position: { x: 2, y: 10 } });
  expect(await readAt(page, 0)).toMatch(/^2011-01-/);
  await readAt(page, 0.5);
  await page.mouse.down();
  await readAt(page, 0.75);
  await page.mouse.up();
  expect(await readAt(page, 0)).toMatch(/^2014-0[56]-/);
});

test("the picker works by touch", async () => {
  const series = [preview("a", 100, 12), preview("b", 50, 6, { model: "ETS(M,Ad,M)" })];
  const page = await open(report({ series }), PHONE);
  await page.getByRole("button", { name: "Next" }).tap();
  expect(await page.locator(".heading").innerText()).toContain("a trend that levels off");
  await page.getByLabel("Series").selectOption("a");
  expect(await page.locator(".heading h2").innerText()).toMatch(/^ARIMA/);
  expect(await page.locator("canvas").count()).toBe(2);
});

test("awkward series still draw", async () => {
  const scaled = (id: string, change: (value: number) => number) =>
    preview(id, 40, 5, {
      history: wave(40).map(change),
      forecast: { mean: wave(5).map(change), lower: [], upper: [] },
    });
  const series = [
    preview("one point", 1, 1),
    preview("no times", 40, 5, { times: undefined }),
    preview("backtest", 100, 12, { origin: 88 }),
    preview("gaps", 40, 5, { history: wave(40).fill(Number.NaN, 10, 20) }),
    scaled("zero", () => 0),
    scaled("huge", (value) => value * 1e200),
    scaled("tiny", (value) => value * 1e-200),
    scaled("rounding noise", (value) => 1e9 + value * 1e-9),
    scaled("flat and large", (value) => 1e15 + (value % 2)),
  ];
  const page = await open(report({ series }));
  for (const { id } of series) {
    await page.getByLabel("Series").selectOption(id);
    expect((await bluePixels(page))[0], id).toBeGreaterThan(10);
    await page.screenshot({ path: `${SCREENSHOTS}/awkward-${id.replaceAll(" ", "-")}.png` });
  }
});

describe("the command's own reports", () => {
  const rows = (id: string, seed: number) =>
    [...wave(240, 0, 10, seed)].map((y, step) => `"${id.replaceAll('"', '""')}",${step + 1},${y}`);
  const FILES = {
    "two.csv": ["unique_id,ds,y", ...rows(MARKUP, 1), ...rows("b", 2)],
    "one.csv": ["unique_id,ds,y", ...rows("a", 3)],
    "tree.csv": [
      "region,shop,ds,y",
      ...[1, 2, 3].flatMap((shop) => rows(`shop ${shop}`, shop).map((row) => `r${shop % 2},${row}`)),
    ],
  };

  test.each([
    ["forecast", "two.csv --horizon 24 --season 24 --model ets", /Exponential smoothing/],
    ["backtest", "two.csv --horizon 24 --season 24 --windows 2 --model naive,seasonal-naive", /MASE/i],
    ["reconcile", "tree.csv --levels region,shop --horizon 24 --season 24 --model seasonal-naive", /level/i],
    ["join", "one.csv --min-length 48 --threshold 0.9", /correlation 0\.9/],
  ])("%s", async (command, words, expected) => {
    const cwd = scratchFolder();
    for (const [name, lines] of Object.entries(FILES)) writeFileSync(join(cwd, name), lines.join("\n"));
    expect(longcast([command, ...words.split(" "), "--out", "run"], { cwd })).toMatchObject({ status: 0 });
    const page = await open(join(cwd, "run/report.html"));
    expect(await page.locator("main").textContent()).toMatch(expected);
    expect((await bluePixels(page))[0]).toBeGreaterThan(10);
    expect(await page.locator("img").count()).toBe(0);
    await page.screenshot({ path: `${SCREENSHOTS}/${command}.png`, fullPage: true });
  });
});

test("the demo's report, whose top is docs/images/forecast.png, once cut to 256 colours", async () => {
  const cwd = scratchFolder();
  expect(longcast(["demo"], { cwd })).toMatchObject({ status: 0 });
  const page = await open(join(cwd, "longcast-demo/report.html"), {
    viewport: { width: 1000, height: 900 },
    deviceScaleFactor: 1.25,
  });
  expect(await readAt(page, 1)).toMatch(/^2025-01-07 23:00 Forecast/);
  await page.mouse.move(0, 0);
  await page.addStyleTag({ content: ".part, .picked > .caption { display: none }" });
  const { y, height } = await page.locator("#series").boundingBox();
  await page.screenshot({
    path: `${SCREENSHOTS}/demo.png`,
    clip: { x: 0, y: 0, width: 1000, height: y + height + 15 },
  });
});
