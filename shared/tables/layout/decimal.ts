import { InputError } from "../../base/errors.js";
import { quoted } from "../../base/wording.js";
import { markShownBy } from "../cells/number.js";
import type { DecimalMark } from "../options.js";
import type { CellBlock, Table } from "../table.js";

interface Doubt {
  readonly text: string;
  readonly line: number;
  readonly column: string;
}

/**
 * The decimal mark of a file, from the first number that proves one. `usual` settles a file in which none does.
 * Undefined means a point that nothing has confirmed, so that a later 1,234 must be refused.
 */
export async function findDecimalMark(
  table: Table,
  columns: readonly number[],
  usual?: DecimalMark,
): Promise<DecimalMark | undefined> {
  const sample = await table.sample();
  let doubt: Doubt | undefined;
  const search = (block: CellBlock): DecimalMark | undefined => {
    for (const column of columns) {
      for (const row of block.markedRows(column)) {
        const text = block.text(row, column);
        const mark = markShownBy(text);
        if (mark === "point" || mark === "comma") return mark;
        // Only where semicolons separate the cells is 1.234 likely to be a thousand and more.
        if (mark && (table.delimiter === ";" || text.includes(",")))
          doubt ??= { text, line: block.lines[row], column: table.header[column] };
      }
    }
    return undefined;
  };
  const shown = search(sample.block);
  if (shown || (!doubt && (table.delimiter ?? ",") === ",")) return shown;
  if (!sample.complete) {
    for await (const block of table.blocks(columns)) {
      const mark = search(block);
      if (mark) return mark;
    }
  }
  if (!doubt || usual) return usual ?? "point";
  throw ambiguousNumber(doubt.text, { file: table.key, line: doubt.line, column: doubt.column });
}

export function ambiguousNumber(text: string, place: InputError["place"]): InputError {
  const reason = `${quoted(text)} is ambiguous: its mark may separate decimals or thousands. Name the decimal mark with --decimal point or --decimal comma`;
  return new InputError(reason, place);
}
