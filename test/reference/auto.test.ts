import { describe, expect, it } from "vitest";
import { ZONES } from "../../bench/support/data.js";
import { dayAheadOf, gefcomHoldout, m4Holdouts, scoreAll, tourismHoldouts } from "../../bench/support/holdouts.js";

const AUTO = { model: "auto" } as const;
const zones = await Promise.all(ZONES.map(gefcomHoldout));

describe("the automatic model, given only a horizon", () => {
  // The DARIMA paper reports MASE 1.297 and MSIS 15.078 on these data.
  it("forecasts four months of GEFCom2017 load with honest intervals", () => {
    const { mase, msis, coverage } = scoreAll(zones, AUTO);
    expect(mase).toBeLessThanOrEqual(0.98);
    expect(msis).toBeLessThanOrEqual(5.5);
    expect(coverage).toBeGreaterThanOrEqual(0.92);
    expect(coverage).toBeLessThanOrEqual(0.98);
  });

  it("is no worse than darima a day ahead, over 20 origins", () => {
    const days = Array.from({ length: 20 }, (_, origin) => dayAheadOf(zones[origin % zones.length], origin));
    expect(scoreAll(days, AUTO).mase).toBeLessThanOrEqual(scoreAll(days, { model: "darima" }).mase);
  });

  it("finds the seasons of M4 Hourly and forecasts it well", () => {
    const { mase, coverage } = scoreAll(m4Holdouts(), AUTO);
    expect(mase).toBeLessThanOrEqual(0.85);
    expect(coverage).toBeGreaterThanOrEqual(0.9);
  });

  it("is no worse on tourism than the better of arima and ets", async () => {
    const series = await tourismHoldouts();
    const [arima, ets] = [scoreAll(series, { model: "arima" }), scoreAll(series, { model: "ets" })];
    expect(scoreAll(series, AUTO).mase).toBeLessThanOrEqual(Math.min(arima.mase, ets.mase));
  });
});
