import * as z from "zod";
import { fileName } from "../options/input.js";
import { option } from "../options/option.js";

export const backtestJob = z.strictObject({
  workflow: z.literal("backtest"),
  input: option(fileName, { value: "FILE", help: "the table to read", file: true }),
});

export type BacktestJob = z.output<typeof backtestJob>;
