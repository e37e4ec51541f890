import * as z from "zod";
import { fileName } from "../options/input.js";
import { option } from "../options/option.js";

export const reconcileJob = z.strictObject({
  workflow: z.literal("reconcile"),
  input: option(fileName, { value: "FILE", help: "the table to read", file: true }),
});

export type ReconcileJob = z.output<typeof reconcileJob>;
