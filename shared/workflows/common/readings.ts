import { hashOf } from "../../base/hash.js";
import type { ForecastRequest, SharedModel } from "../../models/model.js";

/** What is read from a forecast's distribution, beside its mean. */
export interface Readings {
  readonly level: readonly number[];
  readonly quantiles?: readonly number[];
  readonly cumulative?: boolean;
  readonly paths?: number;
  /** See ForecastRequest. */
  readonly keepsLaw?: boolean;
}

/** A series' paths are seeded by its id, so they depend on no other series, and move with none. */
export function requestOf(
  settings: Readings & { readonly horizon: number; readonly shared?: SharedModel | null },
  id: string,
): ForecastRequest {
  const { horizon, level: levels, quantiles, cumulative, paths, keepsLaw, shared } = settings;
  return { horizon, levels, quantiles, cumulative, paths, keepsLaw, shared, seed: paths && hashOf(id) };
}

/** A node's paths are drawn after the solve, from its law. */
export function baseReadings({ cumulative, paths }: Readings): Pick<Readings, "paths" | "keepsLaw"> {
  return { paths: undefined, keepsLaw: Boolean(cumulative || paths) };
}
