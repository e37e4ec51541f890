/** Which jobs may have covariates, and the covariates' values over the horizon. */
import { BLANK, isHole } from "../../base/categories.js";
import { InputError, refuseField } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import type { IdRows } from "../../engine/source/source.js";
import type { Covariate } from "../../models/model.js";
import type { Timespan } from "../../series/extent.js";
import { timeLabels } from "../../series/grid.js";
import { positionsByTime, positionsInOrder } from "../../series/match.js";
import { modelsUsing } from "../options/model.js";

const TIMES_SHOWN = 3;

/** Refuses covariates and future values that do not go together, or with the model. */
export function checkCovariates(model: string, names: readonly string[] | undefined, hasFuture: boolean): void {
  if (!names?.length) {
    if (hasFuture) refuseField("future", "is of use only with covariates; name the columns to regress on");
    return;
  }
  const able = modelsUsing("covariates") ?? [];
  if (!able.includes(model))
    refuseField("covariates", `cannot be used by the ${model} model; choose one of ${able.join(", ")}`);
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated !== undefined) refuseField("covariates", `names ${quoted(repeated)} twice`);
  if (!hasFuture) refuseField("future", `is required: the forecast needs ${names.join(", ")} over the horizon`);
}

/** The covariates after a series' end. An empty cell is a hole. Throws an InputError that names any times it lacks. */
export function futureCovariates(rows: IdRows, id: string, { grid, length }: Timespan, horizon: number): Covariate[] {
  const { facts, fragments } = rows;
  const future = facts.covariates.map((name) => ({ name, values: new Float64Array(horizon).fill(Number.NaN) }));
  // Dates say nothing about a series of counts, except in what order the rows come.
  const byTime = facts.timeKind === "count" || (facts.timeKind === "clock" && grid.step.unit !== "count");
  const dates = byTime ? [] : [...new Set(fragments.flatMap(({ times }) => [...times]))].sort((a, b) => a - b);
  const ranks = new Map(dates.map((time, rank) => [time, length + rank]));
  let next = length;
  for (const fragment of fragments) {
    const { times, lines, file, covariates } = fragment;
    const inOrder = (): Float64Array =>
      times.length > 0 ? times.map((time) => ranks.get(time) as number) : positionsInOrder(next, lines.length);
    (byTime ? positionsByTime(grid, fragment) : inOrder()).forEach((position, row) => {
      const step = position - length;
      if (!(step >= 0 && step < horizon)) return;
      future.forEach(({ name, values }, column) => {
        const value = covariates[column][row];
        if (isHole(values[step])) values[step] = Number.isNaN(value) ? BLANK : value;
        else if (!Number.isNaN(value) && values[step] !== value) {
          throw new InputError("repeats an earlier time of its series with another value", {
            file,
            line: lines[row],
            column: name,
          });
        }
      });
    });
    next += lines.length;
  }
  for (const { name, values } of future) {
    if (values.every(Number.isFinite)) continue;
    const lacking = timeLabels(grid, length, horizon).filter((_, step) => !Number.isFinite(values[step]));
    const rest =
      lacking.length > TIMES_SHOWN ? ` and ${lacking.length - TIMES_SHOWN} more, up to ${lacking.at(-1)}` : "";
    const reason = `series ${quoted(id)} has no future value at ${lacking.slice(0, TIMES_SHOWN).join(", ")}${rest}`;
    throw new InputError(reason, { file: facts.file, column: name });
  }
  return future;
}
