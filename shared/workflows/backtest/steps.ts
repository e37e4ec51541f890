import { ScoreMeans, type Scores, score } from "../../evaluate/scores.js";
import { modelsOf, type Settings, scoredLevel, scoredPart, type Window } from "./window.js";

/** Each model's scores at each step of the horizon, pooled over series and windows. */
export class StepScores {
  /** Holds the mean squared error in the place of RMSE. */
  readonly means: ScoreMeans;

  constructor(private readonly settings: Settings) {
    this.means = new ScoreMeans(modelsOf(settings).length * settings.horizon);
  }

  add({ actual, scale, trials }: Window): void {
    const level = scoredLevel(this.settings);
    trials.forEach(({ fit }, model) => {
      const { mean, lower, upper } = scoredPart(fit.forecast, this.settings);
      actual.forEach((value, step) => {
        if (Number.isNaN(value)) return;
        const point = { actual: [value], mean: [mean[step]], lower: [lower[step]], upper: [upper[step]] };
        const { scores } = score(point, level, scale);
        this.means.add({ ...scores, rmse: (value - mean[step]) ** 2 }, model * actual.length + step);
      });
    });
  }

  /** `model` is an index into modelsOf. */
  of(model: number): Scores[] {
    const { horizon } = this.settings;
    return Array.from({ length: horizon }, (_, step) => {
      const scores = this.means.mean(model * horizon + step);
      return { ...scores, rmse: scores.rmse && Math.sqrt(scores.rmse) };
    });
  }
}
