import { expect, test } from "vitest";
import { forecast } from "../../shared/workflows/forecast/library.js";
import { predict } from "../../shared/workflows/predict/library.js";
import { csvOf, dailyRows, dayLabel, linesOf, rowsOf, runForecast, wavy } from "./support.js";

const values = wavy(60, 3);
const times = values.map((_, day) => dayLabel(day));

test.each([
  ["text", times],
  ["dates", times.map((time) => new Date(time))],
])("times as %s give the numbers and the stored model of a run", async (_, times) => {
  const { tables } = await runForecast(csvOf(dailyRows("a", values)), { model: "ets", level: [90] });
  const { ds, mean, intervals, model } = forecast(
    { id: "a", values, times },
    { horizon: 3, model: "ets", level: [90] },
  );
  const [{ lower, upper }] = intervals;
  expect(ds.map((ds, step) => ({ id: "a", ds, numbers: [mean[step], lower[step], upper[step]] }))).toEqual(
    rowsOf(tables["forecast.csv"]),
  );
  expect([model]).toEqual(linesOf(tables["models.jsonl"]));
});

test("times with a zone keep it", () => {
  const times = ["10", "11", "12"].map((hour) => `2024-05-01T${hour}:00:00+05:30`);
  expect(forecast({ values: [1, 3, 2], times }, { horizon: 1 }).ds).toEqual(["2024-05-01T13:00:00+05:30"]);
});

test("a bare list is counted from 1, and null is a gap", () => {
  const result = forecast([2, null, 6, 5], { horizon: 2, model: "naive" });
  expect(result).toMatchObject({ ds: ["5", "6"], mean: [5, 5], warnings: [{ code: "gaps-filled" }] });
  expect(result.fitted()).toEqual({ ds: ["1", "2", "3", "4"], fitted: [2, 2, 4, 6], residuals: [0, null, 2, -1] });
});

test("a model survives JSON, and takes in new values without being changed", () => {
  const result = forecast(Float64Array.from(values), { horizon: 4, model: "seasonal-naive", season: [7] });
  const stored = JSON.parse(JSON.stringify(result.model));
  expect(predict(stored, { horizon: 4 }).intervals).toEqual(result.intervals);
  const later = predict(stored, { horizon: 7, append: [1, 2] });
  expect([later.ds[0], later.mean]).toEqual(["63", [...values.slice(-5), 1, 2]]);
  expect(stored).toEqual(result.model);
});

test("covariates are matched by name", () => {
  const price = values.map((_, day) => (day * 5) % 9);
  const data = { values: price.map((x, day) => 4 * x + (values[day] - 50) / 1000), covariates: { price } };
  const { mean, model } = forecast(data, { horizon: 2, model: "arima", season: [1], future: { price: [10, 20] } });
  expect(mean).toEqual([expect.closeTo(40, 1), expect.closeTo(80, 1)]);
  expect(() => predict(model, { horizon: 3, future: { price: [1, 2] } })).toThrow(/3 finite values of "price"/);
});

test.each([
  [[], { horizon: 1 }, /values must hold at least one/],
  [[1, "2"], { horizon: 1 }, /values must be finite numbers or null, but entry 1/],
  [[1, Number.POSITIVE_INFINITY], { horizon: 1 }, /entry 1/],
  [null, { horizon: 1 }, /values must be a list/],
  [{ values: [1, 2], times: [1] }, { horizon: 1 }, /times must have 2 entries/],
  [{ values: [1, 2], times: ["2024-01-01", "soon"] }, { horizon: 1 }, /times .*"soon"/],
  [[1, 2], undefined, /horizon is required/],
  [[1, 2], { horizon: 1, modle: "ets" }, /modle is not an option/],
])("%j with %j is refused", (data, options, message) => {
  expect(() => forecast(data, options)).toThrow(message);
});
