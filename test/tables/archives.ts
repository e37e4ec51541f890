import { strToU8, zipSync } from "fflate";

export const zipOf = (files, options = {}) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(
        Object.entries(files).map(([name, body]) => [name, typeof body === "string" ? strToU8(body) : body]),
      ),
      { mtime: "2024-01-01", ...options },
    ),
  );

const cellOf = (cell) =>
  typeof cell === "number"
    ? `<c><v>${cell}</v></c>`
    : cell.startsWith("<")
      ? cell
      : `<c t="inlineStr"><is><t>${cell}</t></is></c>`;

export const sheetOf = (rows) =>
  `<worksheet><sheetData>${rows.map((cells) => `<row>${cells.map(cellOf).join("")}</row>`).join("")}</sheetData></worksheet>`;

/** The least that is a workbook. Style 1 is a date, and style 2 a time of day. */
export function workbookParts(sheets, properties = "") {
  const names = Object.keys(sheets);
  const links = names.map((_, at) => `<Relationship Id="r${at}" Type="a/worksheet" Target="worksheets/s${at}.xml"/>`);
  return {
    "xl/workbook.xml": `<workbook>${properties}<sheets>${names.map((name, at) => `<sheet name="${name}" r:id="r${at}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}</Relationships>`,
    "xl/styles.xml":
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="20"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/worksheets/s${at}.xml`,
        Array.isArray(sheets[name]) ? sheetOf(sheets[name]) : sheets[name],
      ]),
    ),
  };
}

export const workbookOf = (sheets, properties = "") => zipOf(workbookParts(sheets, properties));

/** The rows of a CSV text without quotes, with numbers as numbers. */
export const cellsOf = (csv) =>
  csv
    .trimEnd()
    .split("\n")
    .map((line) => line.split(",").map((cell) => (/^-?[\d.]+$/.test(cell) ? Number(cell) : cell)));

export function recordsOf(csv) {
  const [names, ...rows] = cellsOf(csv);
  return rows.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])));
}
