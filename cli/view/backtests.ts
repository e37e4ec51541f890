/** Shows a backtest: a row for each series and model, and each of its windows over what happened. */
import { InputError } from "../../shared/base/errors.js";
import { MEASURE_TITLES, MEASURES } from "../../shared/evaluate/scores.js";
import { seriesChart } from "../../shared/report/series-chart.js";
import type { DetailQuery } from "../../shared/report/viewer-api.js";
import { numbersOf, RunTable, textsOf } from "../run-table.js";
import {
  FROM_TOTALS,
  forecastIn,
  historyReader,
  NO_HISTORY,
  placedAt,
  placedOn,
  positionOfLabel,
  seriesCsv,
  stepsOf,
} from "./drawn-series.js";
import { isSearchable } from "./forecast-list.js";
import { Listing } from "./listing.js";
import { CHART_NUMBERS, type OpenRun, type RunView, type Shown } from "./run-view.js";

export async function viewBacktest(run: OpenRun): Promise<RunView> {
  const { store, record } = run;
  const [table, scores] = await Promise.all(
    ["forecasts", "by-series"].map((name) => RunTable.open(store, record.files, name)),
  );
  if (!table || !scores) throw new InputError("the run's forecasts or by-series.csv are missing");
  const list = await scores.all();
  const [ids, models] = [textsOf(list, "unique_id"), textsOf(list, "model")];
  const isOrdered = isSearchable(ids);
  const cumulative = record.job?.workflow === "backtest" && record.job.cumulative;
  const historyOf = historyReader(run);

  const show = async (query: DetailQuery): Promise<Shown> => {
    const [id, model] = [ids[query.row], models[query.row]];
    const rows = await table.rowsOf(id, isOrdered);
    const [names, times, origins] = ["model", "ds", "cutoff"].map((name) => textsOf(rows, name));
    const cutoffs = [...new Set(origins)];
    const shown = Math.min(query.window ?? Number.POSITIVE_INFINITY, cutoffs.length - 1);
    const isShown = (_: string, at: number): boolean => names[at] === model && origins[at] === cutoffs[shown];
    const [from, to] = [names.findIndex(isShown), names.findLastIndex(isShown) + 1];
    if (from < 0) throw new InputError("the table of forecasts has no rows of this series");
    const { forecast, levels } = forecastIn(rows, cumulative, [from, to]);
    const kept = await historyOf(id);
    const origin = kept ? (positionOfLabel(kept.grid, times[from]) ?? -1) - kept.from : -1;
    const history = origin >= 0 ? kept : undefined;
    const actual = numbersOf(rows, "y").subarray(from, to);
    const { labels, ...place } = history
      ? placedOn(history.grid, history.from, history.values.length)
      : placedAt(times.slice(from, to));
    const values = history?.values ?? (cumulative ? stepsOf(actual) : actual);
    const preview = { id, model, history: values, origin: Math.max(0, origin), ...place, forecast };
    const notes = [...(history ? [] : [NO_HISTORY]), ...(cumulative ? [FROM_TOTALS] : [])];
    return {
      detail: { title: id, notes, series: seriesChart(preview, levels, CHART_NUMBERS), windows: { cutoffs, shown } },
      csv: () => seriesCsv({ preview, levels, labels }, query),
    };
  };

  const listing = new Listing([
    { label: "Series", cells: ids },
    { label: "Model", cells: models },
    ...MEASURES.map((measure) => ({ label: MEASURE_TITLES[measure], cells: numbersOf(list, measure) })),
  ]);
  return { subject: "scores", note: "Each score is a mean over the windows.", listing, show };
}
