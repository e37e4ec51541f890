/** A step between a series and its model. It changes the history on the way in, and the forecast on the way out. */
import type { Notice } from "../../base/notices.js";
import type { Forecast, ForecastRequest, History, Observations } from "../model.js";

export interface Adjustment<Stored> {
  /** Plain JSON. */
  readonly stored: Stored;
  /** What the model sees, if that differs. */
  readonly history?: History;
  /** Takes a number for each point of that history back to the series' own points and scale. NaN stands for none. */
  restore?(values: Float64Array): Float64Array;
  /** What was expected at each point that was set aside, and NaN elsewhere. */
  readonly expected?: Float64Array;
  readonly warnings?: readonly Notice[];
}

export interface Layer<Stored> {
  forecast(stored: Stored, request: ForecastRequest, inner: (request: ForecastRequest) => Forecast): Forecast;
  /** A value may be NaN, for the model to fill in. */
  append(stored: Stored, observations: Observations): readonly [Stored, Observations];
}
