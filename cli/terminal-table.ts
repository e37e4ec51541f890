/** A run's table for a person to read: every row, aligned and rounded. */
import { formatFigure, withCommas } from "../shared/report/text.js";
import type { CellBlock } from "../shared/tables/table.js";
import { harmless } from "./print.js";
import { type RunTable, TEXT_COLUMNS } from "./run-table.js";

const DIGITS = 4;
const MOST_DECIMALS = 6;

/** It reads the table twice, first for the widths, so that none of it is held. */
export async function* alignedTable(table: RunTable): AsyncIterable<string> {
  const names = table.header.map((name) => harmless(name.replace(/^forecast-/, "")));
  const widths = names.map(({ length }) => length);
  for await (const block of table.blocks()) {
    for (const [column, cells] of cellsOf(block, table.header).entries())
      for (const { length } of cells) widths[column] = Math.max(widths[column], length);
  }
  const isText = table.header.map((name) => TEXT_COLUMNS.includes(name));
  const line = (cells: readonly string[]): string => {
    const padded = cells.map((cell, at) => (isText[at] ? cell.padEnd(widths[at]) : cell.padStart(widths[at])));
    return `${padded.join("  ").trimEnd()}\n`;
  };
  yield line(names);
  for await (const block of table.blocks()) {
    const columns = cellsOf(block, table.header);
    yield columns[0].map((_, row) => line(columns.map((cells) => cells[row]))).join("");
  }
}

/** A forecast and its bounds share their decimals. */
function cellsOf(block: CellBlock, header: readonly string[]): string[][] {
  const numbersIn = (column: number): Float64Array => block.numbers(column, "point", () => Number.NaN);
  return header.map((name, column) => {
    if (TEXT_COLUMNS.includes(name)) {
      const { names, codes } = block.labels(column);
      const shown = names.map(harmless);
      return Array.from(codes, (code) => shown[code]);
    }
    const [values, isForecast] = [numbersIn(column), name.startsWith("forecast")];
    const isWhole = !isForecast && values.every(Number.isInteger);
    const decimals = isWhole ? 0 : decimalsFor(isForecast ? numbersIn(header.indexOf("forecast")) : values);
    return Array.from(values, (value) => rounded(value, decimals));
  });
}

function decimalsFor(values: Float64Array): number {
  const sizes = values.map(Math.abs).filter(Boolean).sort();
  const typical = sizes[sizes.length >> 1] ?? 1;
  return Math.max(0, Math.min(MOST_DECIMALS, DIGITS - 1 - Math.floor(Math.log10(typical))));
}

/** A number far smaller than the rest keeps two digits, and so never reads as zero. */
function rounded(value: number, decimals: number): string {
  const size = Math.abs(value);
  const fits = value === 0 || (size >= 10 ** (1 - decimals) && size < 1e15);
  return fits ? withCommas(value.toFixed(decimals)) : formatFigure(value, 2);
}
