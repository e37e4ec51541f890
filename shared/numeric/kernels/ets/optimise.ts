import { get, set } from "../common/memory";
import { filter, pass } from "./filter";
import { measureInformation } from "./information";
import { ALPHA, BETA, GAMMA, PHI, problem, SEASON, space } from "./layout";
import { isStable, room } from "./region";
import { solveStep } from "./step";

const MOST_BACKTRACKS = 12;
const LONGEST_STEP = 8;

/**
 * Improves space.model until a step gains less than `tolerance` in deviance, and returns the deviance.
 * The latest pass is then of the result.
 */
export function optimise(mostSteps: i32, tolerance: f64): f64 {
  let deviance = isStable(space.model) ? filter(space.model) : Infinity;
  for (let step = 0; step < mostSteps && isFinite(deviance); step++) {
    const variance = pass.squares / pass.observed;
    measureInformation(space.model);
    const descent = (2 * solveStep()) / variance;
    const reached = searchLine(deviance, descent);
    if (!(reached < deviance)) return filter(space.model);
    memory.copy(space.model, space.trial, (SEASON + problem.period) << 3);
    const gain = deviance - reached;
    deviance = reached;
    if (gain < tolerance) break;
  }
  return deviance;
}

/** The deviance of space.trial, set to the model plus `length` steps. */
function tryLength(length: f64): f64 {
  for (let i = 0; i < SEASON + problem.period; i++) {
    set(space.trial, i, get(space.model, i) + length * get(space.step, i));
  }
  return isStable(space.trial) ? filter(space.trial) : Infinity;
}

/** Where the parabola through the start, its rate of descent and one more point is lowest. */
function vertex(start: f64, descent: f64, length: f64, reached: f64): f64 {
  const bend = reached - start + descent * length;
  return bend > 0 ? (descent * length * length) / (2 * bend) : Infinity;
}

/** Leaves a lower point in space.trial if it finds one, and returns its deviance. */
function searchLine(start: f64, descent: f64): f64 {
  if (!(descent > 0)) return start;
  let length: f64 = 1;
  let reached = tryLength(length);
  for (let backtracks = 0; !(reached < start); backtracks++) {
    if (backtracks === MOST_BACKTRACKS) return start;
    length = max(vertex(start, descent, length, reached), 0.2 * length);
    reached = tryLength(length);
  }
  // The information leaves out second derivatives of the forecasts, so its step can be well short or long.
  const step = space.step;
  const most = room(space.model, get(step, ALPHA), get(step, BETA), get(step, GAMMA), get(step, PHI));
  const better = min(vertex(start, descent, length, reached), min(max(most, 1), LONGEST_STEP * length));
  if (better > 0.75 * length && better < 1.33 * length) return reached;
  const refined = tryLength(better);
  return refined < reached ? refined : tryLength(length);
}
