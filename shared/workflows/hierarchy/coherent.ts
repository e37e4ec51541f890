/** From a table of base forecasts to coherent forecasts with intervals. */

import { InputError } from "../../base/errors.js";
import { type Notice, type NoticeCount, NoticeTally } from "../../base/notices.js";
import type { TimeRun } from "../../engine/sink/outputs.js";
import type { Hierarchy } from "../../hierarchy/hierarchy.js";
import { needsResiduals } from "../../hierarchy/methods.js";
import { limitsOf, type Reconciled, type ReconcileSettings, reconcileForecasts } from "../../hierarchy/reconcile.js";
import { levelOfQuantile } from "../../models/intervals.js";
import { scoreOfKnot } from "../../models/joint/law.js";
import { totalsOf } from "../../models/joint/totals.js";
import type { Forecast, StepLaw } from "../../models/model.js";
import { type Block, rowOf, zeroBlock } from "../../numeric/block.js";
import { normalHalfWidth } from "../../numeric/normal.js";
import { compareIds } from "../../series/rows.js";
import { type PathRow, pathRows, type SeriesForecast } from "../common/outputs.js";
import { type Readings, requestOf } from "../common/readings.js";
import { type BaseTable, forecastAt, standardErrors } from "./base-table.js";
import { coherentPaths } from "./paths.js";

export interface CoherentSettings extends ReconcileSettings, Readings {}

export interface Coherent extends Pick<Reconciled, "mean" | "intensity" | "errorMap"> {
  /** Those wanted, or none if nothing is known of the base forecasts' errors. */
  readonly readings: Readings;
  readonly warnings: NoticeCount[];
  /** Of each step. */
  forecastOf(node: number): Forecast;
  /** As it was asked for: with its paths, and of totals under `cumulative`. */
  resultOf(node: number): Forecast;
  pathsOf(node: number): Float64Array[] | undefined;
}

/** Overwrites the table's residuals. */
export function makeCoherent(hierarchy: Hierarchy, table: BaseTable, settings: CoherentSettings): Coherent {
  const baseErrors = wantsSpread(settings) ? (standardErrors(table) ?? residualErrors(table)) : undefined;
  const { mean, errors, intensity, notices, errorMap, correlation } = reconcileForecasts(
    hierarchy,
    { ...table, errors: baseErrors },
    settings,
  );
  if (!allFinite(mean) || (errors && !allFinite(errors))) {
    throw new InputError("the values are too large to reconcile: their squares overflow. Rescale them");
  }
  const readings: Readings = errors ? { level: settings.level, quantiles: settings.quantiles } : { level: [] };
  const warnings = new NoticeTally().add(notices).merge(caveats(hierarchy, table, mean, settings));
  const [widths, baseWidths] = [readings.level, table.levels].map((levels) => levels.map(normalHalfWidth));
  const quantiles = readings.quantiles?.map(
    (share) => Math.sign(share - 0.5) * normalHalfWidth(levelOfQuantile(share)),
  );
  const isLimited = settings.nonnegative || (settings.min ?? settings.max) !== undefined;
  const limits = isLimited ? limitsOf(hierarchy, settings) : undefined;

  /** A base interval keeps its shape, skewed or not: it moves with the forecast and scales with the standard error. */
  function boundsOf(node: number, base: Forecast): (z: number, known?: Float64Array) => Float64Array {
    const [before, after] = [rowOf(baseErrors as Block, node), rowOf(errors as Block, node)];
    const [low, high] = limits ? rowOf(limits, node) : [-Infinity, Infinity];
    return (z, known) =>
      rowOf(mean, node).map((value, step) => {
        const error = before[step];
        const deviates = !(error > 0)
          ? z
          : known
            ? (known[step] - base.mean[step]) / error
            : deviatesAt(z, base, baseWidths, step, error);
        const bound = value + deviates * after[step];
        return Math.min(high, Math.max(low, table.whole[node] ? Math.round(bound) + 0 : bound));
      });
  }

  function forecastOf(node: number): Forecast {
    if (!errors) return { mean: rowOf(mean, node), lower: [], upper: [] };
    const base = forecastAt(table, node);
    const bound = boundsOf(node, base);
    return {
      mean: rowOf(mean, node),
      lower: widths.map((z) => bound(-z)),
      upper: widths.map((z) => bound(z)),
      quantiles: quantiles?.map((z, at) => bound(z, base.quantiles?.[at])),
    };
  }

  function lawOf(node: number): StepLaw {
    const rows = table.laws.map((block) => rowOf(block, node));
    const bound = boundsOf(node, forecastAt(table, node));
    const knots = rows.slice(0, -1).map((known, knot, all) => bound(scoreOfKnot(knot, all.length), known));
    return {
      knots,
      responses: rows[rows.length - 1],
      whole: knots.every((values) => table.whole[node] && values.every(Number.isInteger)),
    };
  }

  const { cumulative, paths } = settings;
  const problem = errors &&
    baseErrors && { hierarchy, errorMap, correlation, before: baseErrors, after: errors, lawOf };
  const pathsOf = problem && paths ? coherentPaths(problem, paths, cumulative) : () => undefined;
  function resultOf(node: number): Forecast {
    const steps = forecastOf(node);
    const request = requestOf({ ...readings, horizon: mean.columns }, "");
    return { ...(cumulative ? totalsOf(lawOf(node), steps, request) : steps), paths: pathsOf(node) };
  }
  return { mean, intensity, errorMap, readings, warnings: warnings.list(), forecastOf, resultOf, pathsOf };
}

/** Results are in order of id, however the hierarchy was written. With `only`, they are of that node alone. */
function nodesById({ ids }: Hierarchy, only?: string): number[] {
  return only === undefined ? [...ids.keys()].sort((a, b) => compareIds(ids[a], ids[b])) : [ids.indexOf(only)];
}

export function* coherentForecasts(
  hierarchy: Hierarchy,
  coherent: Coherent,
  times: TimeRun,
  only?: string,
): Iterable<SeriesForecast> {
  for (const node of nodesById(hierarchy, only))
    yield { id: hierarchy.ids[node], times, forecast: coherent.resultOf(node) };
}

export function* coherentPathRows(
  hierarchy: Hierarchy,
  coherent: Coherent,
  times: TimeRun,
  only?: string,
): Iterable<PathRow> {
  for (const node of nodesById(hierarchy, only))
    yield* pathRows({ id: hierarchy.ids[node], times }, coherent.pathsOf(node));
}

function wantsSpread({ level, quantiles = [], cumulative, paths }: Readings): boolean {
  return level.length + quantiles.length > 0 || Boolean(cumulative || paths);
}

/**
 * The standard errors from a forecast to its bound at the normal quantile z: those of its own interval at that level,
 * or else z, as far as that crosses none of its other intervals.
 */
function deviatesAt(z: number, base: Forecast, widths: readonly number[], step: number, error: number): number {
  const [sign, bounds] = z < 0 ? [-1, base.lower] : [1, base.upper];
  let deviates = sign * z;
  for (let at = 0; at < widths.length; at++) {
    const known = (sign * (bounds[at][step] - base.mean[step])) / error;
    if (widths[at] === sign * z) return sign * known;
    deviates = widths[at] < sign * z ? Math.max(deviates, known) : Math.min(deviates, known);
  }
  return sign * deviates;
}

function allFinite({ values }: Block): boolean {
  for (let at = 0; at < values.length; at++) if (!Number.isFinite(values[at])) return false;
  return true;
}

/** Without base intervals, the one-step error stands for every step. */
function residualErrors({ mean, meanSquares }: BaseTable): Block | undefined {
  if (!meanSquares) return undefined;
  const errors = zeroBlock(mean.rows, mean.columns);
  for (let node = 0; node < mean.rows; node++) {
    errors.values.fill(Math.sqrt(meanSquares[node]), node * mean.columns, (node + 1) * mean.columns);
  }
  return errors;
}

function caveats({ ids }: Hierarchy, table: BaseTable, mean: Block, settings: CoherentSettings): NoticeCount[] {
  const tally = new NoticeTally();
  if (wantsSpread(settings)) tally.add(intervalCaveat(table));
  tally.add(windowCaveat(table, settings));
  if (needsResiduals(settings.method) && table.meanSquares?.some((square) => square > 0)) {
    const message = "has no residual error, so it keeps its base forecast and the other nodes adjust";
    table.meanSquares.forEach((square, node) => {
      if (square === 0) tally.add([{ code: "zero-variance", message }], ids[node]);
    });
  }
  if (mean.values.some((value) => value < 0) && !table.mean.values.some((value) => value < 0)) {
    const message = "reconciling made a forecast negative, though no base forecast was; --nonnegative prevents that";
    ids.forEach((id, node) => {
      if (rowOf(mean, node).some((value) => value < 0)) tally.add([{ code: "negative-forecast", message }], id);
    });
  }
  return tally.list();
}

function windowCaveat({ residuals, periods = 0 }: BaseTable, { method }: CoherentSettings): Notice[] {
  if (!residuals || residuals.columns >= periods) return [];
  const use = method === "shrink" ? "the covariance comes" : "the correlations behind the intervals come";
  const message = `at this size ${use} from the latest ${residuals.columns} of ${periods} residuals`;
  return [{ code: "residuals-truncated", message }];
}

function intervalCaveat({ levels, residuals }: BaseTable): Notice[] {
  if (levels.length > 0 && residuals) return [];
  if (levels.length > 0) {
    const message = "without fitted values, the intervals take base errors as independent, and may be too narrow";
    return [{ code: "intervals-independent", message }];
  }
  if (residuals) {
    const message = "the base forecasts have no intervals, so these come from one-step residuals and do not widen";
    return [{ code: "intervals-from-residuals", message }];
  }
  return [{ code: "no-intervals", message: "with neither base intervals nor fitted values, there are no intervals" }];
}
