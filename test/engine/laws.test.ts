/** Laws that hold wherever two features meet. Each side of a law is the other's independent source. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MemoryStore } from "../../shared/store/memory.js";
import { evaluateInStore } from "../../shared/workflows/evaluate/files.js";
import { evaluateJob } from "../../shared/workflows/evaluate/job.js";
import { csvOf, dayLabel, linesOf, rowsOf, runForecast, runPredict, storeOf } from "../forecast/support.js";
import { LIBRARY, scratchFolder } from "../support/cli.js";
import { effort } from "../tables/support.js";
import { DAYS, filesOf, futureFor, HORIZON, hierarchyFor, priceOf, rowsFor, scenarios } from "./tables.js";

const { backtest, evaluate, forecast, predict, reconcile, runJob } = await import(/* @vite-ignore */ LIBRARY);
const check = (property, runs: number) => fc.assert(property, { seed: 12, numRuns: runs * effort, endOnFailure: true });
const idsOf = (rows) => [...new Set(rows.map(({ id }) => id))];
const before = (rows, day) => rows.filter((row) => row.day < day);
const from = (rows, day) => rows.filter((row) => row.day >= day);
const close = (numbers) => numbers.map((number) => expect.closeTo(number, 7));

/** Sizes that send a few rows down the routes of a large table. */
const routes = fc.record({
  rowsInSplit: fc.constantFrom(0, 0, 1e6),
  bytesPerCut: fc.integer({ min: 100, max: 5000 }),
  rowsPerScan: fc.integer({ min: 20, max: 200 }),
  rowsPerRegroup: fc.integer({ min: 20, max: 200 }),
  rowsPerFit: fc.integer({ min: 10, max: 200 }),
  rowsPerBlock: fc.integer({ min: 1, max: 100 }),
  readsPerTask: fc.constantFrom(1, 32),
});
/** Ignored gaps shift the season, which rightly makes a model stale. */
const NO_REFIT = { refit: "no" };
const batchSizes = fc.constantFrom(undefined, 1, 3);

/** Under these rules, only series that end together, with no row skipped, can be added up. */
const rowsToSum = (scenario) =>
  ["ignore", "error"].includes(scenario.gaps) ? rowsFor({ ...scenario, gaps: "error" }) : rowsFor(scenario);

/** For laws that compare a series in one table with the same series in another. test/pool has those of series that share. */
const independent = (scenario) =>
  ["auto", "boosted"].includes(scenario.model) ? { ...scenario, crossSeries: "no" } : scenario;

function jobOf(workflow, { gaps, model, format, covariates, layout, crossSeries }) {
  const job = {
    workflow,
    input: "in",
    horizon: HORIZON,
    gaps,
    model,
    format,
    crossSeries,
    ...(layout === "wide" && { layout }),
  };
  const regressors = covariates ? { covariates: ["price"] } : {};
  if (workflow === "reconcile") return { ...job, hierarchy: "tree" };
  if (workflow === "backtest") return { ...job, ...regressors, model: [model], windows: 2, fitted: true };
  return { ...job, ...regressors, fitted: true, future: covariates ? "future" : undefined };
}

function inputsOf(rows, scenario, order?: number) {
  return { ...filesOf("in", rows, scenario, order), future: futureFor(rows), tree: hierarchyFor(rows) };
}

const run = (workflow, rows, scenario, more = {}) =>
  runForecast(inputsOf(rows, scenario), { ...jobOf(workflow, scenario), format: "csv", ...more });

function append(results, rows, all, scenario, { order, sizes, format, refit } = {}) {
  const files = { ...filesOf("new", rows, scenario, order), future: futureFor(all) };
  const options = {
    horizon: HORIZON,
    append: "new",
    format,
    refit,
    future: scenario.covariates ? "future" : undefined,
  };
  return runPredict(results, options, files, sizes);
}

async function bytesOf({ results, files }) {
  return Object.fromEntries(
    await Promise.all(files.map(async (file) => [file, Buffer.from(await results.get(file)).toString("latin1")])),
  );
}

test.each(["forecast", "backtest", "reconcile"])(
  "%s: row order, batch size and route change no byte",
  async (workflow) => {
    const property = fc.asyncProperty(
      scenarios,
      fc.nat(),
      batchSizes,
      routes,
      async (scenario, order, batchSize, sizes) => {
        const rows = workflow === "reconcile" ? rowsToSum(scenario) : rowsFor(scenario);
        const job = jobOf(workflow, scenario);
        const plain = await runForecast(inputsOf(rows, scenario), job);
        const other = await runForecast(inputsOf(rows, scenario, order), { ...job, batchSize }, sizes);
        expect(await bytesOf(other)).toEqual(await bytesOf(plain));
        for (const part of ["counts", "warnings", "fallbacks", "failures", "report"])
          expect(other[part]).toEqual(plain[part]);
        expect(plain.counts.series).toBeGreaterThan(1);
      },
    );
    await check(property, 25);
  },
);

test.each(["forecast", "reconcile"])(
  "predict and evaluate on a %s run: row order and route change no byte",
  async (workflow) => {
    const property = fc.asyncProperty(scenarios, fc.nat(), routes, async (drawn, order, sizes) => {
      const scenario = { ...drawn, covariates: drawn.covariates && workflow === "forecast" };
      const rows = workflow === "reconcile" ? rowsToSum(scenario) : rowsFor(scenario);
      const [past, later] = [before(rows, DAYS - 9), from(rows, DAYS - 9)];
      const { results, tables } = await run(workflow, past, scenario);
      const { format } = scenario;
      const plain = await append(results, later, rows, scenario, { format });
      expect(await bytesOf(await append(results, later, rows, scenario, { format, order, sizes }))).toEqual(
        await bytesOf(plain),
      );

      const scores = async (order?: number, sizes?: object) => {
        const files = { ...filesOf("train", past, scenario, order), ...filesOf("actual", later, scenario, order) };
        const inputs = await storeOf({ ...files, forecast: tables["forecast.csv"], tree: hierarchyFor(rows) });
        const job = {
          forecast: "forecast",
          actual: "actual",
          train: "train",
          gaps: scenario.gaps,
          hierarchy: workflow === "reconcile" ? "tree" : undefined,
        };
        return evaluateInStore(evaluateJob.parse(job), { inputs, work: new MemoryStore(), sizes });
      };
      expect(await scores(order, sizes)).toEqual(await scores());
    });
    await check(property, 20);
  },
);

test("threads change no byte, in any job", async () => {
  for (const [at, scenario] of fc.sample(scenarios, { seed: 5, numRuns: 8 * effort }).entries()) {
    const workflow = ["forecast", "backtest", "reconcile", "join"][at % 4];
    const folder = scratchFolder();
    const results = [];
    for (const [workers, order] of [[1], [2, at]]) {
      const path = (name) => join(folder, String(workers), name);
      for (const [name, body] of Object.entries(inputsOf(rowsToSum(scenario), scenario, order))) {
        mkdirSync(dirname(path(name)), { recursive: true });
        writeFileSync(path(name), body);
      }
      const search = { workflow, input: "in", series: "north", minLength: 5, threshold: 0.8, taskSize: 20 / workers };
      const job = workflow === "join" ? search : { ...jobOf(workflow, scenario), batchSize: 3 - workers };
      for (const field of ["input", "future", "hierarchy"]) if (job[field]) job[field] = path(job[field]);
      const { files } = await runJob(job, { out: path("out"), workers, report: false });
      results.push(files.map((file) => [file, readFileSync(join(path("out"), file), "latin1")]));
    }
    expect(results[1]).toEqual(results[0]);
  }
});

/** One series of a table, as a program would pass it. It cannot see its table's end, so it gets an empty row there. */
function dataOf(rows, id, { gaps, covariates }) {
  const own = rows.filter((row) => row.id === id);
  const end = Math.max(...rows.map(({ day }) => day));
  if (gaps === "zero" && own.at(-1)?.day !== end) own.push({ day: end, y: null, price: null });
  const prices = covariates && { covariates: { price: own.map(({ price }) => price) } };
  return { id, values: own.map(({ y }) => y), times: own.map(({ day }) => dayLabel(day)), ...prices };
}

const numbersOf = ({ mean, intervals }) =>
  mean.map((value, step) => [value, ...intervals.flatMap(({ lower, upper }) => [lower[step], upper[step]])]);
const rowsOfId = (table, id) => rowsOf(table).filter((row) => row.id === id);

test("the library equals the command", async () => {
  const property = fc.asyncProperty(scenarios, async (drawn) => {
    // In the wide layouts, the empty cells before a late start are rows too.
    const scenario = {
      ...independent(drawn),
      layout: ["wide", "rows"].includes(drawn.layout) && drawn.gaps === "zero" ? "long" : drawn.layout,
    };
    const { gaps, model, covariates, crossSeries } = scenario;
    const rows = rowsFor(scenario);
    const [past, later] = [before(rows, DAYS - 9), from(rows, DAYS - 9)];
    const fitted = await run("forecast", past, scenario);
    const appended = await append(fitted.results, later, rows, scenario, NO_REFIT);
    const tested = await run("backtest", rows, scenario);
    const inputs = await storeOf({
      ...filesOf("train", past, scenario),
      ...filesOf("actual", later, scenario),
      table: fitted.tables["forecast.csv"],
    });
    const scored = await evaluateInStore(
      evaluateJob.parse({ forecast: "table", actual: "actual", train: "train", gaps }),
      { inputs, work: new MemoryStore() },
    );
    for (const [series, id] of idsOf(rows).entries()) {
      const futureOf = (own) =>
        covariates && {
          future: { price: own.map(({ ds }) => priceOf(series, (Date.parse(ds) - Date.parse(dayLabel(0))) / 864e5)) },
        };
      const first = rowsOfId(fitted.tables["forecast.csv"], id);
      const result = forecast(dataOf(past, id, scenario), { horizon: HORIZON, model, gaps, ...futureOf(first) });
      expect([result.ds, numbersOf(result)]).toEqual([first.map(({ ds }) => ds), first.map(({ numbers }) => numbers)]);
      expect(linesOf(fitted.tables["models.jsonl"])).toContainEqual(JSON.parse(JSON.stringify(result.model)));

      const next = rowsOfId(appended.table, id);
      const again = predict(result.model, {
        horizon: HORIZON,
        gaps,
        append: dataOf(later, id, scenario),
        ...futureOf(next),
      });
      expect([again.ds, numbersOf(again)]).toEqual([next.map(({ ds }) => ds), next.map(({ numbers }) => numbers)]);

      const { mean } = backtest(dataOf(rows, id, scenario), { horizon: HORIZON, windows: 2, model: [model], gaps })
        .models[0];
      expect(tested.tables["by-series.csv"]).toContain(`\n${[id, model, 2, ...Object.values(mean)].join()}\n`);

      if (gaps === "zero" || gaps === "ignore") continue;
      const own = evaluate(result, { actual: dataOf(later, id, scenario), train: dataOf(past, id, scenario), gaps });
      expect(scored.series).toContainEqual(own.series[0]);
    }

    const summable = rowsToSum(scenario);
    const { tables } = await run("reconcile", summable, scenario);
    const pairs = hierarchyFor(summable)
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(","));
    const series = idsOf(summable).map((id) => dataOf(summable, id, {}));
    for (const node of reconcile(series, { hierarchy: { pairs }, horizon: HORIZON, model, gaps, crossSeries }).nodes) {
      expect(numbersOf(node)).toEqual(rowsOfId(tables["forecast.csv"], node.id).map(({ numbers }) => numbers));
    }
  });
  await check(property, 20);
});

test("a backtest window equals a forecast of the cut table", async () => {
  const property = fc.asyncProperty(scenarios, async (drawn) => {
    // A forecast refuses a future that lacks a row, so every day needs its row.
    const scenario = { ...independent(drawn), emptyCells: drawn.emptyCells || drawn.covariates };
    const rows = rowsFor(scenario);
    const lines = (await run("backtest", rows, scenario)).tables["forecasts.csv"].trim().split("\n").slice(1);
    const steps = lines.map((line) => line.split(",")).filter(([, model]) => model === scenario.model);
    expect(steps).toHaveLength(idsOf(rows).length * 2 * HORIZON);
    for (let first = 0; first < steps.length; first += HORIZON) {
      const window = steps.slice(first, first + HORIZON);
      const [id, , cutoff] = window[0];
      const cut = rows.filter(({ day }) => dayLabel(day) <= cutoff);
      const day = Math.max(...cut.map((row) => row.day));
      // A series whose cutoff falls in a gap has to say that it reaches there.
      if (scenario.gaps === "fill" && !cut.some((row) => row.id === id && row.day === day))
        cut.push({ id, day, y: null, price: 1 });
      const prices = window.map(([, , , ds]) => rows.find((row) => row.id === id && dayLabel(row.day) === ds)?.price);
      const files = {
        ...filesOf("in", cut, scenario),
        future: csvOf(
          prices.map((price) => `${price}`),
          "price",
        ),
      };
      const { tables } = await runForecast(files, { ...jobOf("forecast", scenario), format: "csv", level: [95] });
      expect(rowsOfId(tables["forecast.csv"], id).map(({ numbers }) => numbers)).toEqual(
        window.map((cells) => cells.slice(5).map(Number)),
      );
    }
  });
  await check(property, 20);
});

test.each(["forecast", "reconcile"])("appending to a %s run in two steps equals appending in one", async (workflow) => {
  const property = fc.asyncProperty(scenarios, fc.integer({ min: DAYS - 13, max: DAYS - 6 }), async (drawn, middle) => {
    const covariates = drawn.covariates && workflow === "forecast";
    // What an absent row's covariates were is not known until the next row comes.
    const scenario = { ...drawn, covariates, emptyCells: drawn.emptyCells || covariates };
    const rows = workflow === "reconcile" ? rowsToSum(scenario) : rowsFor(scenario);
    const later = from(rows, DAYS - 16);
    const { results } = await run(workflow, before(rows, DAYS - 16), scenario);
    const once = await append(results, later, rows, scenario, NO_REFIT);
    const halfway = await append(results, before(later, middle), rows, scenario, NO_REFIT);
    const twice = await append(halfway.results, from(later, middle), rows, scenario, NO_REFIT);
    expect(rowsOf(twice.table)).toEqual(rowsOf(once.table).map((row) => ({ ...row, numbers: close(row.numbers) })));
  });
  await check(property, 25);
});

test("reconcile's base forecasts equal forecast's", async () => {
  const property = fc.asyncProperty(scenarios, async (drawn) => {
    const scenario = { ...independent(drawn), covariates: false };
    // Only under "zero" does a forecast, like a sum, carry a series on to the table's end.
    const rows = scenario.gaps === "fill" ? rowsFor(scenario, { endTogether: true }) : rowsToSum(scenario);
    const [alone, together] = [await run("forecast", rows, scenario), await run("reconcile", rows, scenario)];
    const ids = idsOf(rows);
    expect(rowsOf(together.tables["base.csv"]).filter(({ id }) => ids.includes(id))).toEqual(
      rowsOf(alone.tables["forecast.csv"]),
    );
  });
  await check(property, 25);
});
