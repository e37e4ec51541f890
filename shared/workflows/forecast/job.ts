import * as z from "zod";
import { nameOption } from "../options/name.js";
import { explainOption } from "../options/planning.js";
import { forecastOptions } from "../options/shared.js";

export const forecastJob = z.strictObject({
  workflow: z.literal("forecast").default("forecast"),
  ...forecastOptions,
  explain: explainOption,
  name: nameOption,
});

export type ForecastJob = z.output<typeof forecastJob>;
