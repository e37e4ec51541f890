/** An option is declared once, in a zod schema. Its flag, its help and its spelling as text all follow from that. */
import * as z from "zod";

export interface OptionNotes {
  readonly help: string;
  /** What stands for the value in help, such as "N". */
  readonly value?: string;
  /** The option names a file or folder that the job reads. */
  readonly file?: boolean;
}

export interface OptionInfo extends OptionNotes {
  readonly field: string;
  readonly flag: string;
  readonly schema: z.ZodType;
  readonly isSwitch: boolean;
  readonly required: boolean;
  readonly defaultValue?: unknown;
  readonly choices?: readonly string[];
}

const NOTES = new WeakMap<z.ZodType, OptionNotes>();

export function option<Schema extends z.ZodType>(schema: Schema, notes: OptionNotes): Schema {
  // A copy, because options share schemas.
  const copy = schema.clone();
  NOTES.set(copy, notes);
  return copy;
}

/** "arOrder" gives "--ar-order". */
export function flagOf(field: string): string {
  return `--${field.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** The fields of a schema that were declared with `option`. */
export function describeOptions(object: z.ZodObject): OptionInfo[] {
  return Object.entries(object.shape as Record<string, z.ZodType>).flatMap(([field, schema]) => {
    const notes = NOTES.get(schema);
    if (!notes) return [];
    const core = unwrap(schema);
    const item = core instanceof z.ZodArray ? core.element : core;
    return {
      ...notes,
      field,
      flag: flagOf(field),
      schema,
      isSwitch: core instanceof z.ZodBoolean,
      required: core === schema,
      defaultValue: schema instanceof z.ZodDefault ? schema.def.defaultValue : undefined,
      choices: item instanceof z.ZodEnum ? item.options.map(String) : undefined,
    };
  });
}

/**
 * Reads options written as text (flags, object metadata, a query string), named as fields or as flags without the
 * dashes. What it cannot read it passes on unchanged, for parseOptions to refuse.
 */
export function optionsFromText(
  object: z.ZodObject,
  texts: Readonly<Record<string, unknown>>,
): Record<string, unknown> {
  const plain = (name: string): string => name.replace(/[-_]/g, "").toLowerCase();
  const known = new Map(describeOptions(object).map((info) => [plain(info.field), info]));
  return Object.fromEntries(
    Object.entries(texts).map(([name, text]) => {
      const info = known.get(plain(name));
      return [info?.field ?? name, info && typeof text === "string" ? fromText(info.schema, text) : text];
    }),
  );
}

function fromText(schema: z.ZodType, text: string): unknown {
  const core = unwrap(schema);
  if (core instanceof z.ZodArray)
    return text.split(",").map((item) => fromText(core.element as z.ZodType, item.trim()));
  if (core instanceof z.ZodNumber || core instanceof z.ZodUnion)
    return text.trim() === "" || Number.isNaN(Number(text)) ? text : Number(text);
  if (core instanceof z.ZodBoolean) return text === "true" ? true : text === "false" ? false : text;
  return text;
}

function unwrap(schema: z.ZodType): z.ZodType {
  return schema instanceof z.ZodOptional || schema instanceof z.ZodDefault
    ? unwrap(schema.unwrap() as z.ZodType)
    : schema;
}
