/** The formats that Longcast reads, and some that it can only name. They go by content, never by the file's name. */
import { InputError } from "../base/errors.js";
import { isZip } from "./bytes/file.js";
import { isBinary, openingOf, type TextFile } from "./bytes/text.js";
import { openCsv } from "./csv/table.js";
import type { FormatOptions } from "./options.js";
import type { Table } from "./table.js";

interface Format {
  matches(file: TextFile): boolean;
  open(file: TextFile, options: FormatOptions): Promise<Table>;
}

const READABLE = "Longcast reads CSV, Parquet, Excel workbooks (.xlsx), JSON, and gzip and zip files of them";
/** An object, a list of objects or lists, or a list of numbers. A header such as [Date],[Sales] is none of these. */
const JSON_OPENING = /^\s*(\{\s*["}]|\[\s*[{[\]]|\[(\s*(-?\d[\d.eE+-]*|null|NaN)\s*,){2})/;

const signed =
  (signature: RegExp) =>
  ({ probe }: TextFile): boolean =>
    signature.test(probe.toString("hex", 0, 8));
const opensWith =
  (pattern: RegExp) =>
  (file: TextFile): boolean =>
    pattern.test(openingOf(file));

function refused(matches: Format["matches"], what: string, remedy = READABLE): Format {
  return { matches, open: ({ key }) => Promise.reject(new InputError(`is ${what}; ${remedy}`, { file: key })) };
}

/** The first that matches is taken. A format's code and libraries load only then. */
const FORMATS: readonly Format[] = [
  {
    matches: ({ head }) =>
      head.toString("latin1", 0, 4) === "PAR1" && (head[4] ?? 0) < 32 && ![10, 13].includes(head[4]),
    open: async (file) => (await import("./parquet/table.js")).openParquet(file),
  },
  { matches: isZip, open: async (file, options) => (await import("./workbook/table.js")).openWorkbook(file, options) },
  refused(
    signed(/^d0cf11e0/),
    "an old Excel workbook (.xls), or one with a password",
    "open it in Excel or LibreOffice and save it as .xlsx or CSV, or run: soffice --headless --convert-to xlsx FILE",
  ),
  refused(signed(/^25504446/), "a PDF document"),
  refused(signed(/^28b52ffd/), "compressed with zstd"),
  refused(signed(/^fd377a58/), "compressed with xz"),
  refused(signed(/^4152524f5731/), "an Arrow file"),
  refused(signed(/^(1f8b|504b0304)/), "compressed twice"),
  refused(signed(/^5041523115/), "a compressed Parquet file"),
  refused(isBinary, "binary, not a table"),
  refused(
    opensWith(/^\s*<(\?xml|!doctype|html|table)\b/i),
    "HTML or XML, as some exports named .xls are",
    "open it in a spreadsheet and save it as .xlsx or CSV",
  ),
  refused(
    opensWith(/^@(frequency|equallength|problemname|attribute series_name)\s/im),
    "in the .tsf or .ts format of time series archives",
    "convert it to a table with the columns unique_id, ds and y",
  ),
  {
    matches: opensWith(JSON_OPENING),
    open: async (file, options) => (await import("./json/table.js")).openJson(file, options),
  },
];

export function openFormat(file: TextFile, options: FormatOptions): Promise<Table> {
  return (FORMATS.find(({ matches }) => matches(file))?.open ?? openCsv)(file, options);
}
