import type { Profile } from "../profile/profile.js";

/** Why a long series got its model, in words. */
export function describeLong({
  log,
  profile,
  errorScale,
  options,
}: {
  log: boolean;
  profile?: Profile;
  errorScale?: unknown;
  options: { integrated?: boolean };
}): string {
  const parts = profile ? profileParts(profile) : [];
  const pattern = parts.length > 0 ? `a profile of ${parts.join(", ")}` : "its level";
  const choice = errorScale
    ? `in backtests the series returned to ${pattern}, so DARIMA models what is left without differences`
    : `${options.integrated ? "in backtests the level wandered" : "it keeps returning to its mean"}, so DARIMA models it${profile ? `, less ${pattern}` : ""}`;
  return `a long series${log ? " whose changes grow with its level" : ""}; ${choice}; intervals come from past errors`;
}

function profileParts({ byClock, slots, terms }: Profile): string[] {
  const period = (name: string, rows: number): string => (byClock ? name : `period ${Math.round(rows * slots)}`);
  return [
    ...(slots > 1 ? [period("time of day", 1)] : []),
    ...terms.cycles.map((rows) => period("weekday", rows)),
    ...terms.waves.map((rows) => period("time of year", rows)),
    ...(terms.holidays.length > 0 ? ["holidays"] : []),
    ...(terms.specialDays.length > 0 ? [`recurring special days (${terms.specialDays.length})`] : []),
    ...(terms.trendFrom === undefined ? [] : ["trend"]),
  ];
}
