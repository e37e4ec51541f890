/** Numbers, with null or NaN where one is missing. */
export type Values = ArrayLike<number | null>;

export function isList(value: unknown): value is ArrayLike<never> {
  return typeof value === "object" && value !== null && typeof (value as { length?: unknown }).length === "number";
}
