import * as z from "zod";
import { option } from "./option.js";

export const fileName = z.string().min(1).max(1024);

/** How to read a table of series. */
export const inputOptions = {
  id: option(z.string().optional(), { value: "COL", help: "the column that names the series (default: inferred)" }),
  time: option(z.string().optional(), { value: "COL", help: "the column of times (default: inferred)" }),
  value: option(z.string().optional(), { value: "COL", help: "the column to forecast (default: inferred)" }),
};

export const gapsOption = option(z.enum(["fill", "zero", "ignore", "error"]).default("fill"), {
  help: "what to do about absent values; ignore takes rows as consecutive",
});
