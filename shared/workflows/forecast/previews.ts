import type { Fit, Forecast } from "../../models/model.js";
import type { SeriesPreview } from "../../report/data.js";
import { clockOf } from "../../series/grid.js";
import type { Series } from "../../series/series.js";

/** A series and its forecast, as the report draws them. */
export function previewOf(series: Series, fit: Pick<Fit, "model" | "subseries">, forecast: Forecast): SeriesPreview {
  const { id, values, grid } = series;
  const clock = clockOf(grid);
  const times = clock && new Float64Array(values.length + forecast.mean.length).map((_, at) => clock.wallTime(at));
  const { model, reason } = fit.model as Fit["model"] & { reason?: string };
  return { id, model, reason, history: values, times, forecast, subseries: fit.subseries };
}
