/** Flags and texts that mean "shut": whenever one was set, the value was zero. */
import { BLANK, isQuantity } from "../../base/categories.js";
import { withGaps } from "../adjust/exclusion.js";
import type { Covariate, History } from "../model.js";

export interface Closure {
  readonly name: string;
  /** The covariate's value, 0 or 1 or the code of a text, that has always meant zero. */
  readonly value: number;
}

/** The chance that so many zeros are luck, given how often the other points are zero. */
const MOST_CHANCE = 0.001;
const FEWEST_TIMES = 2;

interface Count {
  points: number;
  zeros: number;
}

/** For each value of a covariate that is a flag or a text, the observed points and the zeros among them. */
function countsOf(histories: readonly History[], column: number): Map<number, Count> | undefined {
  const counts = new Map<number, Count>();
  for (const { values, missing, covariates = [] } of histories) {
    const cells = covariates[column].values;
    const filled = new Set(missing);
    for (let at = 0; at < values.length; at++) {
      const cell = cells[at];
      if (Number.isNaN(cell) || filled.has(at)) continue;
      if (isQuantity(cell) && cell !== 0 && cell !== 1) return undefined;
      const count = counts.get(cell) ?? { points: 0, zeros: 0 };
      counts.set(cell, count);
      count.points++;
      count.zeros += Number(values[at] === 0);
    }
  }
  return counts;
}

/** Those that the histories show together, and those of `known` that they do not contradict. */
export function findClosures(histories: readonly History[], known: readonly Closure[] = []): Closure[] {
  return (histories[0].covariates ?? []).flatMap(({ name }, column) => {
    const counts = countsOf(histories, column);
    if (!counts) return [];
    const open = [...counts.values()].filter(({ points, zeros }) => zeros < points);
    const total = (part: keyof Count): number => open.reduce((sum, count) => sum + count[part], 0);
    const chance = (total("zeros") + 1) / (total("points") + 2);
    const isKnown = (value: number): boolean =>
      known.some((closure) => closure.name === name && closure.value === value);
    const values = new Set([
      ...counts.keys(),
      ...known.filter((closure) => closure.name === name).map(({ value }) => value),
    ]);
    return [...values]
      .filter((value) => {
        const { points, zeros } = counts.get(value) ?? { points: 0, zeros: 0 };
        if (zeros < points || open.length === 0 || value === BLANK) return false;
        return isKnown(value) || (points >= FEWEST_TIMES && chance ** points < MOST_CHANCE);
      })
      .sort((a, b) => a - b)
      .map((value) => ({ name, value }));
  });
}

/** The positions, ascending, at which any closure holds. */
export function closedPoints(closures: readonly Closure[] = [], covariates: readonly Covariate[] = []): number[] {
  const closed = new Set<number>();
  for (const { name, value } of closures) {
    covariates
      .find((covariate) => covariate.name === name)
      ?.values.forEach((cell, at) => {
        if (cell === value) closed.add(at);
      });
  }
  return [...closed].sort((a, b) => a - b);
}

/** The history as if it had never been shut: those points become gaps, and are filled. */
export function asIfOpen(history: History, closures: readonly Closure[]): History {
  const closed = closedPoints(closures, history.covariates);
  return (closed.length > 0 && withGaps(history, closed)) || history;
}
