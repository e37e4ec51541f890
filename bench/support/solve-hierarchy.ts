/**
 * One solve in a process of its own, so that its memory can be measured. Prints the CPU seconds of the solve.
 * Arguments: tree|retail, its size, the method, the horizon, the residuals of each node, then "intervals",
 * "nonnegative", or a folder in which to leave the problem for a peer.
 */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Method } from "../../shared/hierarchy/methods.js";
import { reconcileForecasts } from "../../shared/hierarchy/reconcile.js";
import { meanSquare } from "../../shared/hierarchy/residuals.js";
import { rowOf } from "../../shared/numeric/block.js";
import { noisySums, retail, tree } from "./hierarchies.js";

const [shape, size, method, horizon, periods, extra] = process.argv.slice(2);
const hierarchy = (shape === "tree" ? tree : retail)(Number(size));
const mean = noisySums(hierarchy, Number(horizon), 2);
const residuals = noisySums(hierarchy, Number(periods), 0);

const started = process.cpuUsage();
const meanSquares = new Float64Array(mean.rows).map((_, node) => meanSquare(rowOf(residuals, node)));
const errorAt = (_: number, at: number): number =>
  Math.sqrt(meanSquares[Math.floor(at / mean.columns)] * (1 + (at % mean.columns)));
const errors = extra === "intervals" ? { ...mean, values: mean.values.map(errorAt) } : undefined;
const settings = { method: method as Method, nonnegative: extra === "nonnegative" };
const result = reconcileForecasts(hierarchy, { mean, errors, residuals, meanSquares }, settings);
const { user, system } = process.cpuUsage(started);
console.log((user + system) / 1e6);

if (extra && !errors && !settings.nonnegative) {
  const { starts, columns } = hierarchy.parts;
  const arrays = { "starts.i32": starts, "columns.i32": columns, "base.f64": mean.values };
  const all = { ...arrays, "residuals.f64": residuals.values, "wls.f64": result.mean.values };
  for (const [name, array] of Object.entries(all)) writeFileSync(join(extra, name), array);
}
