import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Papa from "papaparse";
import type { BrowserContextOptions, Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { longcast } from "../support/cli.js";
import { runOf, SHOP, startViewer, TREE } from "../support/viewer.js";
import { newPage, PHONE, SCREENSHOTS } from "./pages.js";

const LAPTOP = { viewport: { width: 1366, height: 860 } };

/** The test fails if the page throws, or asks for anything from elsewhere. */
async function open(address: string, options: BrowserContextOptions = LAPTOP) {
  const page = await newPage(options);
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.url().startsWith(address) || problems.push(request.url()));
  onTestFinished(async () => {
    await page.context().close();
    expect(problems).toEqual([]);
  });
  await page.goto(address);
  return page;
}

async function view(run: string, options?: BrowserContextOptions) {
  const page = await open((await startViewer(run)).address, options);
  await page.waitForSelector("#chart canvas");
  return page;
}

const rowsIn = (text: string) => Papa.parse<Record<string, string>>(text, { header: true, skipEmptyLines: true }).data;
const listed = (page: Page) => expect.poll(() => page.locator("#rows a").allTextContents());
const title = (page: Page) => expect.poll(() => page.textContent("#name"));
const shoot = (page: Page, name: string) => page.screenshot({ path: `${SCREENSHOTS}/${name}.png`, fullPage: true });

async function download(page: Page) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("text=Download what is shown")]);
  return rowsIn(readFileSync(await file.path(), "utf8"));
}

test("search, sort, zoom and the hierarchy work, by keyboard too", async () => {
  const page = await view(runOf(TREE), { ...LAPTOP, colorScheme: "dark" });
  await page.keyboard.type("/tea");
  await listed(page).toEqual(["north-tea", "south-tea", "west-tea"]);
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  await title(page).toBe("south-tea");
  await page.getByLabel("Sort by Series").dblclick();
  await listed(page).toEqual(["west-tea", "south-tea", "north-tea"]);

  await page.locator("#family").getByRole("link", { name: "south", exact: true }).press("Enter");
  await title(page).toBe("south");
  await page.getByLabel("List all 2").click();
  await listed(page).toEqual(["south-tea", "south-juice"]);
  await shoot(page, "viewer-hierarchy");
  await page.click("#family >> text=south-juice");
  await title(page).toBe("south-juice");

  expect(await download(page)).toHaveLength(66);
  await page.getByLabel("Zoom in").press("Enter");
  expect(await download(page)).toHaveLength(33);
  await page.goBack();
  await title(page).toBe("south");
});

test.each([
  ["laptop", LAPTOP],
  ["phone", PHONE],
])("a what-if equals predict with that plan, on a %s", async (name, screen) => {
  const run = runOf(SHOP);
  const page = await view(run, screen);
  await page.getByLabel("From", { exact: true }).selectOption({ index: 2 });
  await page.getByLabel("Value").fill("1.9");
  await page.keyboard.press("Enter");
  await page.waitForSelector("text=price set to 1.9");
  await shoot(page, `viewer-${name}`);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(screen.viewport.width);

  const plan = rowsIn(readFileSync("examples/shop-plan.csv", "utf8")).map((row, at) =>
    at < 2 ? row : { ...row, price: 1.9 },
  );
  writeFileSync(join(run, "../plan.csv"), Papa.unparse(plan));
  const predicted = rowsIn(longcast(["predict", run, "--future", join(run, "../plan.csv")]).stdout);
  const shown = (await download(page)).slice(-7);
  expect(shown).toMatchObject(predicted);
  expect(Number(shown[4].forecast)).toBeGreaterThan(1.05 * Number(shown[4]["As planned"]));

  await page.click("text=Reset");
  await page.waitForSelector("text=As planned, the forecast totals");
});

test("an id or a column that is HTML shows as text", async () => {
  const [id, column] = ["<img src=x onerror=alert(1)>", "<script>price</script>"];
  const lines = (from: number, count: number, y: (day: number) => string) =>
    Array.from({ length: count }, (_, at) => `${id},${from + at},${((from + at) * 7) % 5}${y(from + at)}\n`).join("");
  const files = {
    "in.csv": `unique_id,ds,${column},y\n${lines(1, 60, (day) => `,${50 - 3 * ((day * 7) % 5) + Math.sin(day)}`)}`,
    "plan.csv": `unique_id,ds,${column}\n${lines(61, 5, () => "")}`,
  };
  const page = await view(runOf(`forecast in.csv --horizon 5 --covariates ${column} --future plan.csv`, files));
  await listed(page).toEqual([id]);
  await title(page).toBe(id);
  expect(await page.textContent("#effects .legend")).toBe(column);
  expect(await page.locator("main img, main script").count()).toBe(0);
});

test("a backtest, a join and a run without history are drawn", async () => {
  const backtest = await view(runOf("backtest examples/sales.csv --horizon 6 --windows 3 --model ets"));
  const latest = await download(backtest);
  await Promise.all([
    backtest.waitForResponse(/detail/),
    backtest.getByLabel("Forecast after").selectOption({ index: 0 }),
  ]);
  await expect
    .poll(async () => (await download(backtest)).findLast(({ forecast }) => forecast).ds)
    .toBe(latest.at(-13).ds);
  await shoot(backtest, "viewer-backtest");
  const matches = await view(runOf("join examples/shop.csv --value units --min-length 10 --threshold 0.9"));
  await title(matches).toBe("Match 1");
  await shoot(matches, "viewer-join");
  const stored = await view("test/fixtures/stored/v1/arima");
  expect(await stored.textContent("#chart .concern")).toBe("This run kept no history of the series.");
});

test("the example page plots a dropped file, and asks for nothing", async () => {
  const page = await open(pathToFileURL(resolve("dist/browser-example.html")).href, { ...LAPTOP, offline: true });
  const drop = (text: string) =>
    page.evaluate((body) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([body], "dropped.csv"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, text);
  const status = () => expect.poll(() => page.textContent("[role=status]"), { timeout: 20_000 });
  await drop(readFileSync("examples/sales.csv", "utf8"));
  await status().toMatch(/^Model: /);
  expect(await page.locator("#plot canvas").count()).toBe(1);
  await shoot(page, "example");
  await drop("name\nno numbers\n");
  await status().toBe("Cannot forecast: the file has no column of numbers");
});
