export type { ForecastJob } from "./job.js";
