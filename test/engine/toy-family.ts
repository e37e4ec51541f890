/** A whole model family in one file: the mean, with a fixed band around it. */
import { registerFamily } from "../../shared/models/families.js";
import { normalForecast } from "../../shared/models/intervals.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);

registerFamily({
  name: "toy",
  summary: "the mean of the history",
  options: ["allowNegative"],
  cost: { plain: [0.05, 0.0001], seasonal: [0.05, 0.0001] },
  takesCovariates: false,
  fit: ({ values }) => ({
    model: { family: "toy-mean", model: "Mean", total: sum(values), count: values.length },
    warnings: [],
    fitted: () => values.map(() => sum(values) / values.length),
  }),
  simpler: () => "naive",
  predictors: {
    "toy-mean": {
      forecast: ({ total, count }, { horizon, levels }) =>
        normalForecast(new Float64Array(horizon).fill(total / count), new Float64Array(horizon).fill(1), levels),
      append: (model, { values }) => ({
        ...model,
        total: model.total + sum(values),
        count: model.count + values.length,
      }),
    },
  },
});
