import { expect, test } from "vitest";
import { csvOf, dayLabel, wavy } from "../forecast/support.js";
import { startHandlers } from "./handlers.js";

const price = Array.from({ length: 90 }, (_, day) => (day * 5) % 9);
/** Each unit of price takes 30 off, and the mean price is 4. */
const values = wavy(90, 4).map((y, day) => y + 300 - 30 * price[day]);

test("the API explains a forecast, from values or from a stored run, within its limit on size", async (context) => {
  const { api, upload, run } = await startHandlers(context);
  const asked = { horizon: 2, future: { price: [3, 6] }, explain: true };
  const direct = { values, covariates: { price }, model: "arima", ...asked };
  const rows = values.map((y, day) => `a,${dayLabel(day)},${y},${price[day]}`);
  await upload("data/sales.csv", csvOf(rows, "unique_id,ds,y,price"));
  await upload("data/plan.csv", "price\n4\n4\n");
  const job = { input: "data/sales.csv", future: "data/plan.csv", covariates: ["price"], model: "arima", horizon: 2 };
  const { runId } = (await api("POST /runs", null, job)).body;
  await run(runId);
  for (const { body } of [
    await api("POST /forecast", null, direct),
    await api("POST /runs/{runId}/forecast", { runId }, asked),
  ]) {
    const { baseline, effects } = body.explanation;
    expect(effects).toEqual([{ name: "price", values: [expect.closeTo(30, 0), expect.closeTo(-60, 0)] }]);
    expect(baseline[1] + effects[0].values[1]).toBeCloseTo(body.forecast[1], 9);
  }
  expect((await api("POST /forecast", null, { ...direct, horizon: 25_000 })).body.message).toContain("at most 20000");
});
