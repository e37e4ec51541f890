/** What the sheets of a workbook share. */
import { InputError } from "../../base/errors.js";
import { counted } from "../../base/wording.js";
import type { StoredFile } from "../bytes/file.js";
import { listMembers, type Member } from "../bytes/zip.js";
import { SPREADSHEET_EPOCH } from "../layout/time-format.js";
import { MAX_WORKBOOK_TEXTS } from "../limits.js";
import { type Style, styleOf } from "./styles.js";
import { RichText, readXml } from "./xml.js";

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  readonly part: Member;
}

export interface Book {
  readonly file: StoredFile;
  readonly sheets: readonly Sheet[];
  readonly texts: readonly string[];
  readonly styles: readonly Style[];
  /** The number of 1970-01-01. */
  readonly dayOfEpoch: number;
}

/** Workbooks from older Macs count days from 1904, not 1900. */
const DAYS_TO_1904 = 1462;
/** More sheets, formats or links between parts than Excel can hold. */
const MOST_ITEMS = 2 ** 17;
const LONGEST_FORMAT = 255;

export async function openBook(file: StoredFile): Promise<Book> {
  const parts = new Map((await listMembers(file)).map((member) => [member.name.toLowerCase(), member]));
  const main = parts.get("xl/workbook.xml");
  if (!main) throw new InputError(otherKind(parts), { file: file.key });
  const linked = new Map<string, Member | undefined>();
  await readXml(file, parts.get("xl/_rels/workbook.xml.rels"), {
    open(name, attributes, decode) {
      if (name !== "Relationship" || linked.size > MOST_ITEMS) return;
      const { Id = "", Type = "", Target = "" } = attributes();
      const target = decode(Target).toLowerCase();
      const part = parts.get(target.startsWith("/") ? target.slice(1) : `xl/${target.replace(/^\.\//, "")}`);
      const kind = Type.slice(Type.lastIndexOf("/") + 1);
      linked.set(kind === "sharedStrings" || kind === "styles" ? kind : `${kind} ${Id}`, part);
    },
  });
  const sheets: Sheet[] = [];
  let dayOfEpoch = SPREADSHEET_EPOCH;
  await readXml(file, main, {
    open(name, attributes, decode) {
      if (name === "workbookPr" && /^(1|true)$/.test(attributes().date1904 ?? ""))
        dayOfEpoch = SPREADSHEET_EPOCH - DAYS_TO_1904;
      if (name !== "sheet" || sheets.length > MOST_ITEMS) return;
      const { name: title = "", state = "visible", ...others } = attributes();
      const id = Object.entries(others).find(([key]) => key.endsWith(":id"))?.[1];
      const part = linked.get(`worksheet ${id}`) ?? linked.get(` ${id}`);
      if (part && !sheets.some((sheet) => sheet.part === part))
        sheets.push({ name: decode(title), isHidden: state !== "visible", part });
    },
  });
  const texts = await readTexts(file, linked.get("sharedStrings") ?? parts.get("xl/sharedstrings.xml"));
  const styles = await readStyles(file, linked.get("styles") ?? parts.get("xl/styles.xml"));
  return { file, sheets, texts, styles, dayOfEpoch };
}

function otherKind(parts: ReadonlyMap<string, Member>): string {
  const convert = "open it in a spreadsheet and save it as .xlsx or CSV";
  if (parts.has("xl/workbook.bin")) return `is a binary workbook (.xlsb); ${convert}`;
  if (parts.has("mimetype")) return `is an OpenDocument file, such as .ods; ${convert}`;
  return parts.has("[content_types].xml")
    ? "is an Office document, but not a workbook"
    : "is a zip inside a zip, or in a folder and not named .zip; unpack it first";
}

async function readTexts(file: StoredFile, part: Member | undefined): Promise<string[]> {
  const texts: string[] = [];
  const text = new RichText();
  await readXml(file, part, {
    open: (name) => text.open(name),
    text: (some) => text.add(some),
    close(name) {
      text.close(name);
      if (name !== "si" || texts.push(text.take()) <= MAX_WORKBOOK_TEXTS) return;
      const reason = `has more than the limit of ${counted(MAX_WORKBOOK_TEXTS, "different text")}; save the table as CSV`;
      throw new InputError(reason, { file: file.key });
    },
  });
  return texts;
}

async function readStyles(file: StoredFile, part: Member | undefined): Promise<Style[]> {
  const codes = new Map<number, string>();
  const styles: Style[] = [];
  let section = "";
  await readXml(file, part, {
    open(name, attributes, decode) {
      if (["numFmts", "cellStyleXfs", "cellXfs", "dxfs"].includes(name)) section = name;
      if ((name !== "numFmt" && name !== "xf") || codes.size + styles.length > MOST_ITEMS) return;
      const { numFmtId, formatCode = "" } = attributes();
      const id = Number(numFmtId);
      if (section === "numFmts") codes.set(id, decode(formatCode).slice(0, LONGEST_FORMAT));
      if (section === "cellXfs") styles.push(styleOf(id, codes.get(id)));
    },
  });
  return styles;
}
