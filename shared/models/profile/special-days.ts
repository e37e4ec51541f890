import { meanOf, medianOf } from "../../numeric/summaries.js";
import { dayKeys } from "./terms.js";

const MOST_SPECIAL_DAYS = 24;
const FEWEST_OCCURRENCES = 2;
/** In standard errors. Some 900 keys are tried, so chance alone reaches 4 with a median. */
const NEEDED_SCORE = 4.75;
const NEIGHBOURS = [-3, -2, -1, 1, 2, 3];

/**
 * Days that stand out from their neighbours in the same way year after year, with sizes relative to the largest.
 * `residuals` are those of the row means of `days`.
 */
export function findSpecialDays(days: Float64Array, residuals: Float64Array): [string, number][] {
  const anomalies = anomaliesOf(residuals);
  const rowsOfKey = new Map<string, number[]>();
  const months = Array.from({ length: 13 }, (): number[] => []);
  days.forEach((day, row) => {
    const keys = dayKeys(day);
    months[Number.parseInt(keys[0], 10)].push(Math.abs(anomalies[row]));
    for (const key of keys) rowsOfKey.get(key)?.push(row) ?? rowsOfKey.set(key, [row]);
  });
  // Some months are more changeable than others.
  const deviations = months.map((sizes) => Math.sqrt(Math.PI / 2) * meanOf(sizes));
  const judge = (key: string, rows: readonly number[]): { size: number; score: number } => {
    const size = typicalSize(Float64Array.from(rows, (row) => anomalies[row]));
    return { size, score: (Math.abs(size) * Math.sqrt(rows.length)) / deviations[Number.parseInt(key, 10)] };
  };
  const likely = [...rowsOfKey]
    .map(([key, rows]) => ({ key, rows, score: rows.length >= FEWEST_OCCURRENCES ? judge(key, rows).score : 0 }))
    .filter(({ score }) => score > NEEDED_SCORE)
    .sort((a, b) => b.score - a.score);
  const found: [string, number][] = [];
  for (const { key, rows } of likely) {
    // Judged again, because a stronger key may have explained the same days.
    const { size, score } = judge(key, rows);
    if (score <= NEEDED_SCORE || found.length === MOST_SPECIAL_DAYS) continue;
    found.push([key, size]);
    for (const row of rows) anomalies[row] = 0;
  }
  const largest = Math.max(...found.map(([, size]) => Math.abs(size)));
  return found.map(([key, size]) => [key, Number((size / largest).toFixed(2))]);
}

/** Each residual less the median of those around it, which takes out spells of weather and the like. */
function anomaliesOf(residuals: Float64Array): Float64Array {
  const around = new Float64Array(NEIGHBOURS.length);
  return residuals.map((residual, row) => {
    for (let at = 0; at < around.length; at++)
      around[at] = residuals[row + NEIGHBOURS[at]] ?? residuals[row - NEIGHBOURS[at]];
    around.sort();
    return residual - (around[2] + around[3]) / 2;
  });
}

/** The median; or, of so few that one freak could move it, the smallest if all agree in sign. */
function typicalSize(sizes: Float64Array): number {
  if (sizes.length > 4) return medianOf(sizes);
  return Math.max(0, Math.min(...sizes)) + Math.min(0, Math.max(...sizes));
}
