import * as z from "zod";
import { fileName } from "../options/input.js";
import { option } from "../options/option.js";

export const forecastJob = z.strictObject({
  workflow: z.literal("forecast").default("forecast"),
  input: option(fileName, { value: "FILE", help: "the table to read", file: true }),
});

export type ForecastJob = z.output<typeof forecastJob>;
