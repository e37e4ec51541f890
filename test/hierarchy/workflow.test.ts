import { Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../shared/base/random.js";
import { METHODS } from "../../shared/hierarchy/methods.js";
import { MemoryStore } from "../../shared/store/memory.js";
import { parseJob } from "../../shared/workflows/job.js";
import { reconcile, reconcileBase } from "../../shared/workflows/reconcile/library.js";
import { writeRunRecord } from "../../shared/workflows/run/record.js";
import { runPredict } from "../forecast/support.js";
import { runInProcess } from "../support/in-process.js";
import { covarianceFor, projector } from "./dense.js";

const PAIRS = [
  ["T", "G"],
  ["T", "c"],
  ["G", "a"],
  ["G", "b"],
];
const IDS = ["T", "G", "c", "a", "b"];
const MONTHS = 40;
const month = (at) => new Date(Date.UTC(2020, at)).toISOString().slice(0, 10);
const csv = (header, rows) => `${[header, ...rows].join("\n")}\n`;
const random = seededRandom(6);
const noisy = (level) =>
  Array.from({ length: MONTHS }, (_, at) => Math.round(level * (10 + Math.sin(at / 2) + random.normal())));
const BOTTOM = { a: noisy(10), b: noisy(30), c: noisy(5) };
const add = (...lists) => lists[0].map((_, at) => lists.reduce((sum, list) => sum + (list[at] ?? 0), 0));
const withSums = ({ a, b, c }) => ({ a, b, c, G: add(b, a), T: add(b, a, c) });

/** Rows for each value that is not null. */
const rowsOf = (series, first = 0) =>
  Object.entries(series).flatMap(([id, values]) =>
    values.flatMap((value, at) => (value === null ? [] : `${id},${month(first + at)},${value}`)),
  );
const long = (series) => csv("unique_id,ds,y", rowsOf(series));

async function run(files, options = {}) {
  const stores = { inputs: new MemoryStore(), results: new MemoryStore(), work: new MemoryStore() };
  const all = { "h.csv": csv("parent,child", PAIRS), "y.csv": long(BOTTOM), ...files };
  for (const [key, text] of Object.entries(all)) await stores.inputs.put(key, text);
  const job = { workflow: "reconcile", input: "y.csv", hierarchy: "h.csv", horizon: 3, model: "ets", ...options };
  const record = await runInProcess(parseJob(job), stores);
  const text = async (key) => new TextDecoder().decode(await stores.results.get(key));
  const table = await text("forecast.csv");
  const warning = (code) => record.warnings.find((notice) => notice.code === code);
  return { record, results: stores.results, text, table, warning, mean: columnOf(table, 2) };
}

function columnOf(table, column) {
  const byId = new Map();
  for (const line of table.trim().split("\n").slice(1)) {
    const cells = line.split(",");
    byId.set(cells[0], [...(byId.get(cells[0]) ?? []), Number(cells[column])]);
  }
  return Object.fromEntries(byId);
}

function expectClose(actual, expected) {
  expect(actual).toEqual(expected.map((value) => expect.closeTo(value, 9)));
}

function expectCoherent({ T, G, a, b, c }) {
  expectClose(G, add(a, b));
  expectClose(T, add(a, b, c));
}

describe("with its own base models", () => {
  it.each(METHODS)("%s adds up, inside nested intervals, as the library does", async (method) => {
    const { table, mean } = await run({}, { method });
    expectCoherent(mean);
    for (const line of table.trim().split("\n").slice(1)) {
      const [centre, lo80, hi80, lo95, hi95] = line.split(",").slice(2).map(Number);
      expect(lo95 < lo80 && lo80 < centre && centre < hi80 && hi80 < hi95).toBe(true);
    }
    const series = Object.entries(BOTTOM).map(([id, values]) => ({
      id,
      values,
      times: values.map((_, at) => month(at)),
    }));
    const { nodes, ds } = reconcile(series, { hierarchy: { pairs: PAIRS }, horizon: 3, model: "ets", method });
    expect(Object.fromEntries(nodes.map((node) => [node.id, node.mean]))).toEqual(mean);
    expect(ds).toEqual(["2023-05-01", "2023-06-01", "2023-07-01"]);
  });

  it("writes the base forecasts, their models and the levels", async () => {
    const { text, table } = await run({}, { method: "bottom-up" });
    expectClose(columnOf(table, 5).a, columnOf(await text("base.csv"), 5).a);
    expect((await text("models.jsonl")).match(/"unique_id"/g)).toHaveLength(5);
    expect(await text("nodes.csv")).toBe(
      csv("unique_id,level", ["T,level 0 (T)", "G,level 1 (G)", "c,bottom", "a,bottom", "b,bottom"]),
    );
  });

  it("gives the same bytes whatever the order of rows, the batches, or the aggregates given", async () => {
    const { table } = await run({});
    const shuffled = csv("unique_id,ds,y", rowsOf(withSums(BOTTOM)).reverse());
    const other = await run({ "y.csv": shuffled }, { batchSize: 1 });
    expect(other.table).toBe(table);
    expect(other.warning("aggregate-disagrees")).toBeUndefined();
  });

  it("matches a late starter by date, and counts it as nothing before", async () => {
    const late = { ...BOTTOM, a: BOTTOM.a.map((value, at) => (at < 25 ? null : value)) };
    const summed = await run({ "y.csv": long(late) }, { method: "shrink" });
    expect(summed.table).toBe((await run({ "y.csv": long(withSums(late)) }, { method: "shrink" })).table);
    expectCoherent(summed.mean);
  });

  it("lets a series of one point join in", async () => {
    const { mean, record } = await run({ "y.csv": long({ ...BOTTOM, a: [...Array(MONTHS - 1).fill(null), 7] }) });
    expectCoherent(mean);
    expect(record.fallbacks).toMatchObject([{ series: ["a"] }]);
  });

  it("treats an early end as a gap", async () => {
    const files = { "y.csv": long({ ...BOTTOM, a: BOTTOM.a.slice(0, -4) }) };
    const zeroed = await run(files, { gaps: "zero", model: "naive" });
    expect(zeroed.mean.T[0]).toBeCloseTo(BOTTOM.b.at(-1) + BOTTOM.c.at(-1), 9);
    expect((await run(files)).warning("ends-early").series).toEqual(["a"]);
    await expect(run(files, { gaps: "error" })).rejects.toThrow('"a" ends at 2022-12-01, 4 steps before');
  });

  it("reports an aggregate that is not the sum of its parts", async () => {
    const given = withSums(BOTTOM);
    given.T[3] += 50;
    const { warning, mean } = await run({ "y.csv": long(given) });
    expect(warning("aggregate-disagrees")).toMatchObject({
      series: ["T"],
      message: expect.stringMatching(/2020-04-01/),
    });
    expectCoherent(mean);
  });

  it.each(METHODS)("%s copes with zero residual variance, and with everything zero", async (method) => {
    const flat = (value) => Array(MONTHS).fill(value);
    expectCoherent((await run({ "y.csv": long({ ...BOTTOM, a: flat(0), b: flat(4) }) }, { method })).mean);
    const { mean } = await run({ "y.csv": long({ a: flat(0), b: flat(0), c: flat(0) }) }, { method });
    expect(Object.values(mean).flat()).toEqual(Array(15).fill(0));
  });

  it.each(METHODS)("%s gives duplicate nodes the same forecast", async (method) => {
    const { mean } = await run({ "h.csv": "id,a,b,c\nT,1,1,1\nG,1,1,0\nG2,1,1,0\nc2,0,0,1\n" }, { method });
    expectCoherent(mean);
    expect([mean.G2, mean.c2]).toEqual([mean.G, mean.c]);
  });

  it("takes a bottom series with no values as zero", async () => {
    const { mean, warning } = await run({ "y.csv": long({ ...BOTTOM, a: BOTTOM.a.map(() => "") }) });
    expect(mean.a).toEqual([0, 0, 0]);
    expect(warning("no-values").series).toEqual(["a"]);
  });

  it("builds the hierarchy from columns, and keeps odd ids as text", async () => {
    const labelled = { "N,__proto__": BOTTOM.a, "N,007": BOTTOM.b, "S,<b>": BOTTOM.c };
    const files = { "y.csv": csv("region,store,ds,y", rowsOf(labelled)) };
    const { mean } = await run(files, { hierarchy: undefined, levels: ["region", "store"] });
    expect(Object.keys(mean)).toEqual(["N", "N/007", "N/__proto__", "S", "S/<b>", "Total"]);
    expectCoherent({ T: mean.Total, G: mean.N, a: mean["N/__proto__"], b: mean["N/007"], c: mean["S/<b>"] });
  });

  it("names the bottom series by unique_id where columns only group them", async () => {
    const labelled = { "N,a": BOTTOM.a, "N,b": BOTTOM.b, "S,c": BOTTOM.c };
    const files = { "y.csv": csv("region,unique_id,ds,y", rowsOf(labelled)) };
    const { mean } = await run(files, { hierarchy: undefined, levels: ["region"] });
    expectCoherent({ ...mean, T: mean.Total, G: mean.N });
  });

  it("refuses to forecast again from a run that kept no weights", async () => {
    const { results, record } = await run({});
    await writeRunRecord(results, { ...record, files: ["forecast.csv", "models.jsonl"] });
    await expect(runPredict(results, {})).rejects.toThrow("run longcast reconcile again");
  });

  it("reconciles forecasts from the stored models as a longer run would", async () => {
    const { results } = await run({}, { method: "shrink" });
    const again = columnOf((await runPredict(results, { horizon: 7, level: [80] })).table, 2);
    const longer = await run({}, { method: "shrink", horizon: 7 });
    for (const id of IDS) expectClose(again[id], longer.mean[id]);
  });

  it.each([
    [{ "y.csv": long({ ...BOTTOM, d: BOTTOM.a }) }, {}, 'in the data but not in the hierarchy: "d"'],
    [{ "y.csv": long({ a: BOTTOM.a, c: BOTTOM.c }) }, {}, 'in the hierarchy but not in the data: "b"'],
    [{ "y.csv": long(BOTTOM).replace(/^(a,\d+-\d+)-01/gm, "$1-15") }, {}, "not observed at the same times"],
    [{}, { hierarchy: undefined }, "hierarchy is required"],
    [{}, { levels: ["unique_id"] }, "cannot be used with --hierarchy"],
    [{}, { fitted: "y.csv" }, "fitted needs --base"],
    [{}, { base: "y.csv" }, "fitted is required with --base"],
  ])("refuses bad input, case %#", async (files, options, message) => {
    await expect(run(files, options)).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining(message),
    });
  });
});

describe("with forecasts made elsewhere", () => {
  const summing = new Matrix([[1, 1, 1], [0, 1, 1], ...Matrix.eye(3).to2DArray()]);
  const history = withSums(BOTTOM);
  const base = { b: [300, 310, 290], T: [470, 440, 460], a: [90, 105, 2], G: [380, 420, 150], c: [55, 45, 50] };
  const common = noisy(3);
  const residuals = Object.fromEntries(IDS.map((id, node) => [id, add(common, noisy(node + 1)).map((e) => e - 50)]));
  const mapValues = (series, write) =>
    Object.fromEntries(Object.entries(series).map(([id, values]) => [id, values.map((v, at) => write(v, at, id))]));
  const fitted = (write) => rowsOf(mapValues(history, (y, at, id) => write(y, y - residuals[id][at])));
  const files = {
    "base.csv": csv("unique_id,ds,ETS", rowsOf(base, MONTHS)),
    "fitted.csv": csv("unique_id,ds,ETS", fitted((_, estimate) => estimate).reverse()),
  };
  const options = { base: "base.csv", fitted: "fitted.csv" };
  const withBounds = mapValues(base, (mean) => [mean, mean - 10, mean + 30].join());
  const bounded = csv("unique_id,ds,ETS,ETS-lo-80,ETS-hi-80", rowsOf(withBounds, MONTHS));

  it.each(["wls", "ols", "structural", "shrink"])("%s equals the dense formula, with y or without", async (method) => {
    const covariance = covarianceFor(method, summing, new Matrix(IDS.map((id) => residuals[id])));
    const expected = projector(summing, covariance).mmul(new Matrix(IDS.map((id) => base[id])));
    const { mean, table, warning } = await run(files, { ...options, method });
    const forecasts = IDS.map((id) => ({ id, mean: base[id], residuals: residuals[id] }));
    const { nodes } = reconcileBase(forecasts, { hierarchy: { pairs: PAIRS }, method });
    for (const [node, id] of IDS.entries()) {
      expectClose(mean[id], expected.getRow(node));
      expect(nodes[node].mean).toEqual(mean[id]);
    }
    expect(warning("intervals-from-residuals")).toBeDefined();
    const withY = csv(
      "unique_id,ds,y,ETS",
      fitted((y, estimate) => [y, estimate].join()),
    );
    expect((await run({ ...files, "fitted.csv": withY }, { ...options, method })).table).toBe(table);
  });

  it("keeps the shape of base intervals, and adds other levels as normal ones", async () => {
    const { table } = await run({ ...files, "base.csv": bounded }, { ...options, method: "bottom-up" });
    const [lo80, hi80, , hi95] = [3, 4, 5, 6].map((column) => columnOf(table, column).a[0]);
    // qnorm(0.975) / qnorm(0.9), from R.
    expectClose([lo80, hi80, hi95], [80, 120, 90 + (20 * 1.959963984540054) / 1.2815515655446]);
  });

  it("writes no intervals when nothing is known of the errors", async () => {
    const { table, warning } = await run(files, { base: "base.csv", method: "ols" });
    expect(table).toMatch(/^unique_id,ds,forecast\nG,2023-05-01,/);
    expect(warning("no-intervals")).toBeDefined();
  });

  it("warns of negative forecasts, which --nonnegative removes along with negative bounds", async () => {
    const skewed = { ...files, "base.csv": files["base.csv"].replace(",460", ",200") };
    expect((await run(skewed, options)).warning("negative-forecast").series).toContain("a");
    const { table, mean } = await run(skewed, { ...options, nonnegative: true });
    expect(table).not.toContain(",-");
    expect(mean.a[2]).toBe(0);
    expectCoherent(mean);
  });

  it.each([
    [files["base.csv"].replace(/^G.*\n/gm, ""), 'in the hierarchy but not in --base: "G"'],
    [files["base.csv"].replace(/^G,2023-07.*\n/m, ""), '"G" has 2 forecasts, and --horizon asks for 3'],
    [files["base.csv"].replace("G,2023-07", "G,2023-08"), 'step 3 of "G" is at another time'],
    [files["base.csv"].replace(",420", ","), '"G" has no number at step 2'],
    [bounded.replace("ETS-lo-80", "Naive"), 'name one of "ETS", "Naive" with --base-column'],
  ])("refuses a bad base file, case %#", async (text, message) => {
    await expect(run({ ...files, "base.csv": text }, options)).rejects.toThrow(message);
  });
});

describe("the library", () => {
  const base = ["T", "a", "b"].map((id, node) => ({ id, mean: [[12, 4, 5][node]] }));

  it.each([
    { pairs: ["Ta", "Tb"].map((pair) => [...pair]) },
    { bottom: ["a", "b"], rows: [{ id: "T", weights: [1, 1] }] },
    { bottom: ["a", "b"], levels: { country: ["T", "T"] } },
  ])("takes the hierarchy %j", (hierarchy) => {
    expectClose(
      reconcileBase(base, { hierarchy, method: "ols" }).nodes.flatMap(({ mean }) => mean),
      [11, 5, 6],
    );
  });

  it("names what is wrong", () => {
    const hierarchy = { bottom: ["a", "b"], rows: [{ id: "T", weights: [1, 1] }] };
    const ols = { hierarchy, method: "ols" };
    expect(() => reconcileBase(base, { hierarchy })).toThrow('no residuals for "T"');
    expect(() => reconcileBase([...base, base[1]], ols)).toThrow('"a" twice');
    expect(() => reconcileBase(base.with(1, { id: "a", mean: [Number.NaN] }), ols)).toThrow("finite numbers");
    expect(() => reconcileBase(base, { hierarchy: {} })).toThrow("hierarchy must be { pairs }");
  });
});
