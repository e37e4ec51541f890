/** Shows a run of forecast, predict or reconcile. */
import { InputError } from "../../shared/base/errors.js";
import type { SharedModel } from "../../shared/models/model.js";
import { linesChart, MAX_LINES } from "../../shared/report/line-charts.js";
import { seriesChart } from "../../shared/report/series-chart.js";
import { sentence } from "../../shared/report/text.js";
import type { DetailQuery } from "../../shared/report/viewer-api.js";
import type { KeptHistory } from "../../shared/workflows/common/history.js";
import { readShared } from "../../shared/workflows/common/learning.js";
import { type ModelLine, parseModelLine } from "../../shared/workflows/common/model-line.js";
import { MODELS, OUTLIERS } from "../../shared/workflows/common/outputs.js";
import { RunLines } from "../../shared/workflows/common/run-lines.js";
import { sumOf } from "../../shared/workflows/common/series-review.js";
import type { FitJob } from "../../shared/workflows/predict/settings.js";
import { RunTable, textsOf } from "../run-table.js";
import {
  type Drawn,
  FROM_TOTALS,
  forecastIn,
  historyReader,
  NO_HISTORY,
  placedAt,
  placedOn,
  positionOfLabel,
  seriesCsv,
} from "./drawn-series.js";
import { type ForecastList, listForecasts } from "./forecast-list.js";
import type { Listing } from "./listing.js";
import { CHART_NUMBERS, type OpenRun, type RunView, type Shown } from "./run-view.js";
import { forecastUnder, type WhatIf } from "./what-if.js";

const NO_WHAT_IF = "This run kept no plan for its covariates. To try one, use “longcast predict --future”.";

type Tables = { readonly forecast: RunTable } & Partial<Record<"base" | "outliers", RunTable>>;

export async function viewForecasts(run: OpenRun): Promise<RunView> {
  const [forecast, base, outliers] = await Promise.all(
    ["forecast", "base", OUTLIERS.name].map((name) => RunTable.open(run.store, run.record.files, name)),
  );
  if (!forecast) throw new InputError("the run's forecast table is missing");
  return new ForecastView(run, { forecast, base, outliers }, await listForecasts(run, forecast));
}

class ForecastView implements RunView {
  readonly subject = "series";
  readonly note = "Forecast and Recent are totals over the horizon, and over as many steps before it.";
  readonly listing: Listing;
  private readonly job?: FitJob;
  private readonly models: RunLines;
  private readonly historyOf: (id: string) => Promise<KeptHistory | undefined>;
  private shared?: Promise<SharedModel | undefined>;

  constructor(
    private readonly run: OpenRun,
    private readonly tables: Tables,
    private readonly list: ForecastList,
  ) {
    this.listing = list.listing;
    this.job = run.record.job as FitJob | undefined;
    this.models = new RunLines(run.store, MODELS.name, run.record.files);
    this.historyOf = historyReader(run);
  }

  async show(query: DetailQuery): Promise<Shown> {
    const { row, changes = [] } = query;
    const id = this.list.ids[row];
    const line = await this.models.find(id);
    const [model, history] = [line && parseModelLine(line.text, this.models.file), await this.historyOf(id)];
    const stored = await this.stored(id, model, history);
    if (!stored) {
      const why = this.list.concerns.get(id)?.detail ?? "the forecast table has no rows of it";
      return { detail: { title: id, notes: [sentence(`this series has no forecast: ${why}`)] }, csv: () => [] };
    }
    const tried = model && (await this.whatIf(model, history, stored, query));
    if (changes.length > 0 && !tried) throw new InputError(NO_WHAT_IF);
    const drawn = tried ? withEffects(stored, tried, changes.length > 0) : stored;
    const { preview, levels } = drawn;
    const [planned, changed] = [stored, drawn].map((one) => sumOf(one.preview.forecast.mean));
    const notes = [
      !history && NO_HISTORY,
      this.job?.cumulative && FROM_TOTALS,
      model?.series.covariates && !tried && !this.list.family && NO_WHAT_IF,
      ...(tried && changes.length > 0 ? tried.warnings.map(sentence) : []),
    ];
    const { times, passed = 0, history: past } = preview;
    const xOf = (step: number): number => times?.[past.length + step] ?? passed + past.length + step + 1;
    const detail = {
      title: id,
      notes: notes.filter((note) => typeof note === "string"),
      series: seriesChart(preview, levels, CHART_NUMBERS),
      effects: tried && linesChart(largestOf(tried.effects), CHART_NUMBERS, xOf),
      plan: tried?.covariates.length
        ? { times: tried.times, covariates: tried.covariates, planned, changed }
        : undefined,
      family: this.list.family?.of(row),
    };
    return { detail, csv: () => seriesCsv(drawn, query) };
  }

  /** As the run's tables have it. */
  private async stored(id: string, model?: ModelLine, history?: KeptHistory): Promise<Drawn | undefined> {
    const { isOrdered, concerns } = this.list;
    const rows = await this.tables.forecast.rowsOf(id, isOrdered);
    if (rows.count === 0) return undefined;
    const { forecast, levels } = forecastIn(rows, this.job?.cumulative);
    const values = history?.values ?? new Float64Array(0);
    const span = history ?? (model && { grid: model.series.grid, from: model.series.length });
    const { labels, ...place } = span
      ? placedOn(span.grid, span.from, values.length + rows.count)
      : placedAt(textsOf(rows, "ds"));
    const base = await this.tables.base?.rowsOf(id, false);
    const aside = history && (await this.tables.outliers?.rowsOf(id, isOrdered));
    const preview = {
      id,
      model: model?.model ?? "Reconciled from your own forecasts",
      reason: (model as { reason?: string } | undefined)?.reason,
      history: values,
      ...place,
      forecast,
      attention: concerns.get(id),
      comparison: base?.count
        ? { label: "Base forecast", values: forecastIn(base, this.job?.cumulative).forecast.mean }
        : undefined,
      outliers:
        aside && textsOf(aside, "ds").map((label) => (positionOfLabel(history.grid, label) ?? -1) - history.from),
    };
    return { preview, levels, labels };
  }

  /** Undefined where nothing moves the forecast, or it is no longer the model's own. */
  private async whatIf(
    model: ModelLine,
    history: KeptHistory | undefined,
    { preview, levels }: Drawn,
    { changes = [] }: DetailQuery,
  ): Promise<WhatIf | undefined> {
    const { covariates, holidays } = model.series;
    if (this.job?.workflow === "reconcile" || (covariates ? !history?.plan : !holidays)) return undefined;
    this.shared ??= readShared(this.run.store);
    const request = { horizon: preview.forecast.mean.length, level: [...levels], shared: await this.shared };
    return forecastUnder(model, history?.plan ?? [], changes, request);
  }
}

function withEffects(stored: Drawn, { forecast, baseline, effects }: WhatIf, isChanged: boolean): Drawn {
  const comparison = { label: "As planned", values: stored.preview.forecast.mean };
  return {
    ...stored,
    preview: isChanged ? { ...stored.preview, forecast, comparison } : stored.preview,
    ahead: [
      { label: "baseline", values: baseline },
      ...effects.map((one) => ({ ...one, label: `effect of ${one.label}` })),
    ],
  };
}

/** A chart has room for only so many lines. */
function largestOf(effects: WhatIf["effects"]): WhatIf["effects"] {
  const sizeOf = ({ values }: WhatIf["effects"][number]): number => sumOf(values.map(Math.abs));
  const largest = new Set(effects.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, MAX_LINES));
  return effects.filter((effect) => largest.has(effect));
}
