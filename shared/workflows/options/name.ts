import * as z from "zod";
import { isRunName } from "../../store/run-names.js";
import { option } from "./option.js";

export const NAME_RULE =
  "must be at most 64 letters, digits, dots, dashes or underscores, start with a letter or digit, and not look like a run's id";

export const nameOption = option(z.string().refine(isRunName, NAME_RULE).optional(), {
  value: "NAME",
  help: "a lasting name, which stands for the newest run of that name that has succeeded",
});
