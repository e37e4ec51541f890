/** What a model's name means, for a reader who has not met it. */

const TRENDS: Record<string, string> = { N: "no trend", A: "a trend", Ad: "a trend that levels off" };
const SEASONS: Record<string, string> = {
  N: "no season",
  A: "a season of steady size",
  M: "a season that grows with the level",
};

const MEANINGS: readonly (readonly [RegExp, (parts: string[]) => string])[] = [
  [
    /^DARIMA/,
    () => "The history was cut into subseries, each got an ARIMA model, and the models were combined into one.",
  ],
  [/ARIMA\(\d+,(\d+),\d+\)(?:\(\d+,\d+,\d+\)\[(\d+)\])?/, explainArima],
  [/^ETS\(([AM]),?(N|Ad?),?([NAM])\)/, ([, , trend, season]) => smoothing(`${TRENDS[trend]} and ${SEASONS[season]}`)],
  [/^Holt-Winters/i, () => smoothing("a trend and a season")],
  [/^Seasonal ?naive/i, () => "The forecast repeats the last season."],
  [/^Naive/i, () => "The forecast repeats the last value."],
];

/** Empty for a name that is not listed; such a model brings its own reason. */
export function explainModel(name: string): string {
  for (const [pattern, explain] of MEANINGS) {
    const parts = pattern.exec(name);
    if (parts) return explain(parts);
  }
  return "";
}

function explainArima([, differences, period]: string[]): string {
  const subject = differences === "0" ? "value" : "change";
  const season = period ? `, with a season of ${period} steps` : "";
  return `Each ${subject} is predicted from the ${subject}s and errors before it${season}.`;
}

function smoothing(parts: string): string {
  return `Exponential smoothing, in which recent values count most, with ${parts}.`;
}
