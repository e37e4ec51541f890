/** The letters of Hyndman's taxonomy: N for none, A additive, Ad additive and damped, M multiplicative. */
export interface EtsForm {
  readonly error: "A" | "M";
  readonly trend: "N" | "A" | "Ad";
  readonly season: "N" | "A" | "M";
}

const ALL_FORMS: readonly EtsForm[] = (["N", "A", "M"] as const).flatMap((season) =>
  (["N", "A", "Ad"] as const).flatMap((trend) => (["A", "M"] as const).map((error) => ({ error, trend, season }))),
);

/** The forms that a pattern such as "MAdM" or "ZZA" stands for, each after those that it extends. */
export function formsMatching(pattern: string): EtsForm[] {
  const [error, trend, season] = [pattern[0], pattern.slice(1, -1), pattern.slice(-1)];
  return ALL_FORMS.filter(
    (form) =>
      (error === "Z" || error === form.error) &&
      (trend === "Z" || trend === form.trend) &&
      (season === "Z" || season === form.season) &&
      // Additive errors divided by a multiplicative state have infinite variance, so they must be asked for by name.
      (form.error === "M" || form.season !== "M" || (error === "A" && season === "M")),
  );
}

export function isMultiplicative({ error, season }: EtsForm): boolean {
  return error === "M" || season === "M";
}

export function formName({ error, trend, season }: EtsForm, period: number): string {
  return `ETS(${error},${trend},${season})${season === "N" ? "" : `[${period}]`}`;
}
