// Maximum likelihood for exponential smoothing. models/ets/kernel.ts is the other side of this interface.
import { at, reserve } from "../common/memory";
import { filter, pass } from "./filter";
import { BLOCK_ROWS, FIRST_PARAMETER, problem, SEASON, space } from "./layout";

export { optimise } from "./optimise";

function widthFor(freeSeasons: i32): i32 {
  return (FIRST_PARAMETER + SEASON + freeSeasons + 3) & ~3;
}

/** Lays out memory for `count` values and forms up to the given sizes. Returns where the values go. */
export function prepare(count: i32, period: i32, freeSeasons: i32): usize {
  const width = widthFor(freeSeasons);
  const series = (count + 1) & ~1;
  const vector = (SEASON + period + 1) & ~1;
  problem.count = count;
  space.gram = reserve(((width + BLOCK_ROWS + 2 + period) * width + 5 * vector + 2 * series) << 3);
  space.rows = at(space.gram, width * width);
  space.derivatives = at(space.rows, BLOCK_ROWS * width);
  space.model = at(space.derivatives, (2 + period) * width);
  space.trial = at(space.model, vector);
  space.final = at(space.trial, vector);
  space.step = at(space.final, vector);
  space.polynomial = at(space.step, vector);
  space.fitted = at(space.polynomial, vector);
  problem.values = at(space.fitted, series);
  return problem.values;
}

/** Returns where the model goes. */
export function setForm(
  relativeError: bool,
  trended: bool,
  damped: bool,
  multiplicativeSeason: bool,
  period: i32,
  freeSeasons: i32,
): usize {
  problem.relativeError = relativeError;
  problem.trended = trended;
  problem.damped = damped;
  problem.multiplicativeSeason = multiplicativeSeason;
  problem.period = period;
  problem.freeSeasons = freeSeasons;
  problem.width = widthFor(freeSeasons);
  return space.model;
}

export function run(): f64 {
  return filter(space.model);
}

export function squares(): f64 {
  return pass.squares;
}

export function finalAddress(): usize {
  return space.final;
}

export function fittedAddress(): usize {
  return space.fitted;
}
