import type * as z from "zod";
import { InputError } from "../base/errors.js";
import { backtestJob } from "./backtest/job.js";
import { forecastJob } from "./forecast/job.js";
import { joinJob } from "./join/job.js";
import { describeOptions } from "./options/option.js";
import { parseOptions } from "./options/parse.js";
import { predictJob } from "./predict/job.js";
import { reconcileJob } from "./reconcile/job.js";

/** The one definition of a job, for the command line, the library, uploads and the HTTP API. */
export const JOB_SCHEMAS = {
  forecast: forecastJob,
  backtest: backtestJob,
  reconcile: reconcileJob,
  join: joinJob,
  predict: predictJob,
};

export type WorkflowName = keyof typeof JOB_SCHEMAS;
/** A job as a user writes it. */
export type JobInput = z.input<(typeof JOB_SCHEMAS)[WorkflowName]>;
/** A checked job, with its defaults. */
export type Job = z.output<(typeof JOB_SCHEMAS)[WorkflowName]>;

/** Checks a job; `workflow` is "forecast" unless it says otherwise. Throws an InputError that names the field. */
export function parseJob(value: unknown): Job {
  const name = (value as { workflow?: unknown } | null | undefined)?.workflow ?? "forecast";
  if (typeof name !== "string" || !Object.hasOwn(JOB_SCHEMAS, name)) {
    throw new InputError(`workflow must be one of ${Object.keys(JOB_SCHEMAS).join(", ")}`, { field: "workflow" });
  }
  return parseOptions(JOB_SCHEMAS[name as WorkflowName], value);
}

/** The files and folders that a job reads. */
export function jobFiles(job: Job): { field: string; key: string }[] {
  return describeOptions(JOB_SCHEMAS[job.workflow]).flatMap(({ field, file }) => {
    const key = (job as Record<string, unknown>)[field];
    return file && typeof key === "string" ? [{ field, key }] : [];
  });
}

/** What a job is about, for people: its table, or else the run that it forecasts from. */
export function inputOf(job: Job): string {
  return job.workflow === "predict" ? (job.append ?? job.run) : job.input;
}
