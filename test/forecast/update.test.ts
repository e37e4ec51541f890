/** What an update fits. The expected forecasts are those of a fresh run on all the rows. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { columnAsText, columnOfText } from "../../shared/store/column-text.js";
import { between, futureOf, shopRows, tableOf } from "../pool/shops.js";
import { csvOf, dailyRows, linesOf, rowsOf, runForecast, runPredict, storeOf, TINY, wavy } from "./support.js";

const ETS = { model: "ets" };
const append = (run, rows: string[], options = {}, sizes = {}) =>
  runPredict(run.results, { append: "new.csv", ...options }, { "new.csv": csvOf(rows) }, sizes);
const textOf = async (run, file: string) => new TextDecoder().decode(await run.results.get(file));
const refitsOf = async (run) =>
  run.files.includes("refits.csv") ? rowsOf(await textOf(run, "refits.csv")).map(({ id, ds }) => `${id} ${ds}`) : [];
const freshTable = async (rows: string[], options = ETS) =>
  (await runForecast(csvOf(rows), options)).tables["forecast.csv"];
const own = (table: string, id: string) => rowsOf(table).filter((row) => row.id === id);
const codesOf = (run) => run.warnings.map(({ code }) => code);

const steady = dailyRows("a", wavy(140, 1));
/** Its week turns upside down, which no smoothing of a settled season follows. */
const turned = dailyRows(
  "b",
  wavy(140, 2).map((y, day) => (day < 126 ? y : 100 - y)),
);
const days = (from: number, to: number) => [steady, turned].flatMap((rows) => rows.slice(from, to));

describe("a stale model", () => {
  test("is fitted again to its whole history, and the sound one beside it is not", async () => {
    const run = await runForecast(csvOf(days(0, 126)), ETS);
    const next = await append(run, days(126, 140));
    expect([await refitsOf(next), next.counts.refits]).toEqual([["b stale"], 1]);
    expect(next.warnings).toMatchObject([{ code: "refitted", series: ["b"] }]);
    expect(own(next.table, "b")).toEqual(own(await freshTable(days(0, 140)), "b"));
    expect(linesOf(await textOf(next, "models.jsonl"))[0].coef).toEqual(linesOf(run.tables["models.jsonl"])[0].coef);
  });

  test("is found a day at a time too, within two weeks", async () => {
    let run = await runForecast(csvOf(days(0, 126)), ETS);
    const refits = [];
    for (let day = 126; day < 140; day++) {
      run = await append(run, days(day, day + 1));
      refits.push(...(await refitsOf(run)));
    }
    expect([...new Set(refits)]).toEqual(["b stale"]);
  });

  test("is only reported under --refit no, or where the run has no history", async () => {
    const run = await runForecast(csvOf(days(0, 126)), ETS);
    const bare = await storeOf({
      "run.json": await run.results.get("run.json"),
      "models.jsonl": run.tables["models.jsonl"],
    });
    const [asked, forced] = [
      await append(run, days(126, 140), { refit: "no" }),
      await append({ results: bare }, days(126, 140)),
    ];
    for (const next of [asked, forced]) expect(next.warnings).toMatchObject([{ code: "stale-model", series: ["b"] }]);
    expect(forced.table).toBe(asked.table);
    // The whole input gives such a run its history.
    expect(own((await append({ results: bare }, days(0, 140))).table, "b")).toEqual(
      own(await freshTable(days(0, 140)), "b"),
    );
  });

  test("that allowed for no error is fitted again at the first", async () => {
    const ended = dailyRows("a", [...wavy(150, 3).map(Math.round), ...Array(90).fill(0), 0, 47]);
    const run = await runForecast(csvOf(ended.slice(0, -2)), {});
    expect(linesOf(run.tables["models.jsonl"])[0].model).toBe("Discontinued");
    const quiet = await append(run, ended.slice(-2, -1));
    expect([await refitsOf(quiet), await refitsOf(await append(quiet, ended.slice(-1)))]).toEqual([[], ["a stale"]]);
  });

  test("is not one whose errors fall on dates that are excluded", async () => {
    const run = await runForecast(csvOf(days(0, 126)), { ...ETS, exclude: ["2024-05-06..2024-06-01"] });
    expect(await refitsOf(await append(run, days(126, 140)))).toEqual([]);
  });
});

describe("a new series", () => {
  const young = dailyRows("c", wavy(70, 5), 70);

  test("is fitted as the run would have", async () => {
    const next = await append(await runForecast(csvOf(steady.slice(0, 139)), ETS), [steady[139], ...young]);
    expect([await refitsOf(next), next.counts]).toEqual([["c new"], { series: 2, forecasts: 6, newSeries: 1 }]);
    expect(own(next.table, "c")).toEqual(own(await freshTable([...steady, ...young]), "c"));
  });

  test("of one row takes the run's step, and gets a real model as it grows", async () => {
    const weekly = (id, values, first = 0) => values.map((y, at) => dailyRows(id, [y], 7 * (first + at))[0]);
    const [old, late] = [weekly("a", wavy(60, 1, 1)), weekly("c", wavy(20, 2, 1), 40)];
    let run = await runForecast(csvOf(old.slice(0, 40)), ETS);
    const fittedAt = [];
    for (let week = 0; week < 20; week++) {
      run = await append(run, [old[40 + week], late[week]]);
      expect(own(run.table, "c").map(({ ds }) => ds)).toEqual(own(run.table, "a").map(({ ds }) => ds));
      if ((await refitsOf(run)).some((refit) => /c (new|grown)/.test(refit))) fittedAt.push(week + 1);
    }
    expect(fittedAt).toEqual([1, 2, 3, 5, 8, 12, 18]);
    expect(linesOf(await textOf(run, "models.jsonl"))[1].family).toBe("ets");
  });

  test("shares the run's trees; one that the plan lacks fails alone", async () => {
    const rows = shopRows(7, 125);
    const [planned, unplanned] = [...new Set(rows.map(({ id }) => id))].slice(-2);
    const isNew = ({ id }) => id === planned || id === unplanned;
    const old = rows.filter((row) => !isNew(row));
    const future = futureOf(
      between(
        rows.filter(({ id }) => id !== unplanned),
        110,
        125,
      ),
    );
    const options = { covariates: ["price", "deal", "open"], static: ["size"], future: "future.csv", model: "boosted" };
    const run = await runForecast({ "in.csv": tableOf(between(old, 0, 115)), "future.csv": future }, options);
    const added = tableOf([...between(old, 115, 116), ...between(rows.filter(isNew), 0, 116)]);
    const next = await runPredict(
      run.results,
      { append: "new.csv", future: "future.csv" },
      { "new.csv": added, "future.csv": future },
    );
    const line = linesOf(await textOf(next, "models.jsonl")).find(({ unique_id }) => unique_id === planned);
    expect([line.shared, line.recent.statics[0].name]).toEqual([JSON.parse(run.tables["shared.json"]).id, "size"]);
    expect(next.failures).toMatchObject([
      { code: "new-series-refused", series: [unplanned], message: expect.stringMatching(/no future value/) },
    ]);
  });
});

describe("rows that come late", () => {
  test("take the place of a gap, so days may come in any order", async () => {
    const run = await runForecast(csvOf(steady.slice(0, 138)), ETS);
    const next = await append(await append(run, [steady[139]]), [steady[138]]);
    expect([await refitsOf(next), codesOf(next)]).toEqual([["a late-rows"], ["refitted"]]);
    expect(next.table).toBe(await freshTable(steady));
  });

  test("take the place of a zero that stood for no row, so shops may come in any order", async () => {
    const options = { ...ETS, gaps: "zero" };
    const run = await runForecast(csvOf(days(0, 100)), options);
    const next = await append(await append(run, [steady[100]]), [turned[100]]);
    expect(own(next.table, "b")).toEqual(own(await freshTable(days(0, 101), options), "b"));
  });

  test("are not rows that are given twice", async () => {
    const once = await append(await runForecast(csvOf(days(0, 100)), ETS), days(100, 101));
    const twice = await append(once, days(100, 101));
    expect(codesOf(twice)).toEqual(["already-seen"]);
    for (const file of once.files) expect(await textOf(twice, file)).toBe(await textOf(once, file));
  });
});

test("tasks read an indexed run where it lies, in parts or not, and the bytes are the same", async () => {
  const all = Array.from({ length: 40 }, (_, at) => dailyRows(`s${at}`, wavy(31, at)));
  const [past, later] = [all.slice(1).flatMap((rows) => rows.slice(0, 30)), all.map((rows) => rows[30])];
  const plain = await append(await runForecast(csvOf(past), { model: "theta" }), later);
  const paged = await runForecast(
    csvOf(past),
    { model: "theta", batchSize: 5 },
    { indexPageBytes: 900, wholeTableBytes: 5000, partBytes: 4000 },
  );
  expect(paged.files).toEqual(expect.arrayContaining(["history-index.json", "models/part-00001.jsonl"]));
  const next = await append(paged, later, {}, TINY);
  for (const file of plain.files) expect(await textOf(next, file)).toBe(await textOf(plain, file));
});

test("a stored column gives back every number, and small counts take a byte each", () => {
  const cell = fc.oneof(
    fc.nat(300),
    fc.integer(),
    fc.integer().map((n) => n / 100),
    fc.constantFrom(Number.NaN, 255, 65_535, 2 ** 31 - 1),
    fc.double(),
  );
  const property = fc.property(fc.array(cell, { maxLength: 4 }), (cells) => {
    const values = Float64Array.from(cells, (value) => value + 0);
    expect(columnOfText(columnAsText(values))).toEqual(values);
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  const random = seededRandom(1);
  expect(columnAsText(new Float64Array(3000).map(() => Math.floor(200 * random.uniform()))).length).toBeLessThan(4010);
});
