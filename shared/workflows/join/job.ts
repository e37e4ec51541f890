import * as z from "zod";
import { fileName } from "../options/input.js";
import { option } from "../options/option.js";

export const joinJob = z.strictObject({
  workflow: z.literal("join"),
  input: option(fileName, { value: "FILE", help: "the table to read", file: true }),
});

export type JoinJob = z.output<typeof joinJob>;
