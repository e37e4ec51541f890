import * as z from "zod";
import { AGGREGATES, PERIODS } from "../../series/periods/rule.js";
import { DATE_ORDERS, DECIMAL_MARKS, LAYOUTS, TIME_UNITS } from "../../tables/options.js";
import { option } from "./option.js";

export const fileName = z.string().min(1).max(1024);

const MOST_MISSING_CODES = 100;

const columnName = () => z.string().max(1024).optional();

/** How to read a table of series. */
export const inputOptions = {
  id: option(columnName(), {
    value: "COL",
    help: "the column that names the series; several as A,B; none for one series (default: inferred)",
  }),
  time: option(columnName(), {
    value: "COL",
    help: "the column of times; several as DATE,HOUR; none to count rows (default: inferred)",
  }),
  value: option(columnName(), { value: "COL", help: "the column to forecast (default: inferred)" }),
  layout: option(z.enum(LAYOUTS).optional(), {
    help: "a row for each point, a column for each series, or a row for each series (default: inferred)",
  }),
  sheet: option(columnName(), {
    value: "NAME",
    help: "the sheet of a workbook, or the table of a zip or JSON file that has several (default: the only one)",
  }),
  every: option(z.enum(PERIODS).optional(), {
    value: "PERIOD",
    help: "gather rows, such as orders, into periods; weeks start on Monday",
  }),
  aggregate: option(z.enum(AGGREGATES).optional(), {
    help: "how --every gathers them; a period without rows is zero for sum and count, and else a gap (default: sum)",
  }),
  missing: option(
    z
      .array(z.union([z.number(), z.string().max(100)]))
      .min(1)
      .max(MOST_MISSING_CODES)
      .optional(),
    {
      value: "-999,M",
      help: "values that mean no reading, beside empty cells, NA and the like",
    },
  ),
  header: option(z.enum(["yes", "no"]).optional(), { help: "the table starts with column names (default: inferred)" }),
  delimiter: option(
    z
      .string()
      .regex(/^(tab|space|[\t !#-/:-@^_|~])$/, "must be one punctuation mark, tab or space")
      .optional(),
    { value: "CHAR", help: "what separates cells: a character, tab or space (default: inferred)" },
  ),
  decimal: option(z.enum(DECIMAL_MARKS).optional(), { help: "the decimal mark (default: inferred)" }),
  dateOrder: option(z.enum(DATE_ORDERS).optional(), {
    help: "the order of day, month and year in dates such as 01/02/2024 (default: inferred)",
  }),
  timeUnit: option(z.enum(TIME_UNITS).optional(), {
    help: "what times written as numbers are: a count, time since 1970, spreadsheet days, or a year with its week, quarter or day (default: inferred)",
  }),
  encoding: option(z.string().max(40).optional(), {
    value: "NAME",
    help: "the text encoding, such as windows-1250 (default: UTF-8, UTF-16 or Windows-1252)",
  }),
  duplicates: option(z.enum(["error", "sum", "mean"]).optional(), {
    help: "what to do with rows of one series that share a time (default: error)",
  }),
  files: option(z.enum(["series", "parts"]).optional(), {
    help: "in a folder without an id column, each file is a series or a part of one (default: from the names)",
  }),
};

export const gapsOption = option(z.enum(["fill", "zero", "ignore", "error"]).default("fill"), {
  help: "what to do about absent values; ignore takes rows as consecutive",
});
