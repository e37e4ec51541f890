/** Looks at the times of a whole input, in a column or in the header, and settles how to read them. */
import { kindOf } from "../cells/kind.js";
import type { ReadOptions } from "../options.js";
import type { Table } from "../table.js";
import { joinLabels } from "./join-labels.js";
import { pointName, requireColumn } from "./names.js";
import type { ColumnProfile } from "./profile.js";
import type { Roles } from "./roles.js";
import { findTimeFormat, type TimeCells, type TimeFormat } from "./time-format.js";
import { periodName, periodRank, refuseMangledDates, refuseNumberedYears } from "./time-forms.js";
import { timeLabelsOf } from "./values.js";

export interface TimeRequest {
  readonly profile: ColumnProfile;
  readonly roles: Roles;
  readonly options: ReadOptions;
  /** Opens each file of the input in turn. */
  tables(): AsyncIterable<Table>;
}

const EXAMPLES = 24;

/** Undefined if the table has no times. */
export function formatOfTimes(request: TimeRequest, notes: string[]): Promise<TimeFormat | undefined> {
  return (request.roles.shape === "rows" ? formatInHeader : formatInColumns)(request, notes);
}

async function formatInHeader(
  { profile: { table }, roles, options }: TimeRequest,
  notes: string[],
): Promise<TimeFormat | undefined> {
  const texts = roles.values.map((column) => pointName(table.header[column]));
  if (!table.hasHeader) return undefined;
  async function* header(): AsyncIterable<TimeCells> {
    yield { file: table.key, texts, lineOf: () => undefined };
  }
  if (new Set(texts.map(periodRank)).size > 1 && texts.every((text) => periodRank(text) >= 0))
    return finestOf(header(), notes);
  if (!texts.every((text) => /^\d+$/.test(text)) && kindOf(texts[0]) !== "time") return undefined;
  const format = await findTimeFormat("", texts.slice(0, EXAMPLES), header, options, notes);
  refuseMangledDates(texts, format.order, { file: table.key });
  return format.unit ? { unit: "count" } : format;
}

async function formatInColumns(
  { profile, roles, options, tables }: TimeRequest,
  notes: string[],
): Promise<TimeFormat | undefined> {
  const { table, block } = profile;
  if (roles.time.length === 0) return undefined;
  const names = roles.time.map((column) => table.header[column]);
  async function* everyCell(): AsyncIterable<TimeCells> {
    for await (const each of tables()) {
      const columns = names.map((name) => requireColumn(each, name));
      for await (const rows of each.blocks(columns)) {
        const { names: texts, codes } = timeLabelsOf(each, rows, columns);
        yield { file: each.key, texts, lineOf: (index) => rows.lines[codes.indexOf(index)] };
      }
    }
  }
  const [column] = roles.time;
  const isPlain = names.length === 1 && block.timestamps(column) !== undefined;
  const texts = isPlain ? [] : timeLabelsOf(table, block, roles.time).names;
  if (names.length === 1 && texts.length > 0 && stacksPeriods(profile, roles)) return finestOf(everyCell(), notes);
  const examples = names.length === 1 ? profile.cells(column, EXAMPLES) : texts.slice(0, EXAMPLES);
  const format = await findTimeFormat(names[0], examples, everyCell, options, notes);
  const place = { file: table.key, column: names[0] };
  const areCountsMeant = format.unit && (options.timeUnit || options.gaps === "ignore");
  if (texts.length > 0 && !areCountsMeant) refuseNumberedYears(texts, place);
  refuseMangledDates(texts, format.order, place);
  return format;
}

/** `2018`, `2018 Q1` and `2018 JAN` for one id. Series that each keep to their own period are no such case. */
function stacksPeriods(profile: ColumnProfile, { id, time }: Roles): boolean {
  const { names, codes } = profile.labelsOf(time[0]);
  if (periodRank(names[names.length - 1]) < 0) return false;
  const ranks = names.map(periodRank);
  const ids =
    id.length > 0
      ? joinLabels(
          id.map((column) => profile.labelsOf(column)),
          "/",
        ).codes
      : undefined;
  // Two rows of each kind, so that a date cut short to its year is still refused.
  const rows = new Map<number, number[]>();
  return codes.some((code, row) => {
    const counts = rows.get(ids?.[row] ?? 0) ?? [];
    rows.set(ids?.[row] ?? 0, counts);
    if (ranks[code] >= 0) counts[ranks[code]] = (counts[ranks[code]] ?? 0) + 1;
    return counts.filter((count) => count >= 2).length > 1;
  });
}

async function finestOf(cells: AsyncIterable<TimeCells>, notes: string[]): Promise<TimeFormat> {
  const found = new Set<number>();
  for await (const { texts } of cells) for (const text of texts) found.add(periodRank(text));
  const [finest, ...coarser] = [...found].filter((rank) => rank >= 0).sort((a, b) => b - a);
  notes.push(
    `Read only the ${periodName(finest)}, and left out the ${coarser.map(periodName).join(" and ")} that stand with them.`,
  );
  return { finest };
}
