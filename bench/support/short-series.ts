/** Generated series on which a simple model is the right one, so that a blend has the least to gain. */
import { type Random, seededRandom } from "../../shared/base/random.js";

type Process = (random: Random) => (time: number) => number;

function autoregression(persistence: number): Process {
  return ({ normal }) => {
    let last = normal() / Math.sqrt(1 - persistence ** 2);
    return () => {
      last = persistence * last + normal();
      return last;
    };
  };
}

function walk(drift: number): Process {
  return ({ normal }) => {
    let level = 0;
    return () => {
      level += drift + normal();
      return level;
    };
  };
}

export const PROCESSES: Readonly<Record<string, Process>> = {
  noise: autoregression(0),
  "AR(0.6)": autoregression(0.6),
  "AR(0.95)": autoregression(0.95),
  walk: walk(0),
  "walk with drift": walk(0.7),
  "line and noise":
    ({ normal }) =>
    (time) =>
      0.5 * time + normal(),
  "season of 4":
    ({ normal }) =>
    (time) =>
      3 * Math.sin((Math.PI * time) / 2 + 1) + normal(),
  "season of 7":
    ({ normal }) =>
    (time) =>
      (time % 7) + normal(),
  "season of 12 on a line":
    ({ normal }) =>
    (time) =>
      0.2 * time + 3 * Math.sin((Math.PI * time) / 6) + normal(),
};

export function generated(process: string, length: number, seed: number): Float64Array {
  const next = PROCESSES[process](seededRandom(seed));
  return Float64Array.from({ length }, (_, time) => 100 + next(time));
}
