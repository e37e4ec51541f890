import * as z from "zod";
import { forecastOptions } from "../options/shared.js";

export const forecastJob = z.strictObject({ workflow: z.literal("forecast").default("forecast"), ...forecastOptions });

export type ForecastJob = z.output<typeof forecastJob>;
