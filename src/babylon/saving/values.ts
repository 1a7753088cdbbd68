// Readers for values as people and their tools write them. Each returns the clean value, or throws and names the setting.
import { badValue, checkChoice, describeValue } from "../../checks.js";
import { MAX_VALUES, checkStructure, tooMany } from "./size.js";

/** A value in saved settings. */
export type Json = string | number | boolean | Json[] | { [key: string]: Json };
export type JsonObject = { [key: string]: Json };

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$|^0x[\da-f]+$/i;
/** No word of the format is longer, however it is spaced. */
const LONGEST_WORD = 200;
const TRUTHS = new Map([
  ...["true", "yes", "on", "1", "1.0"].map((word) => [word, true] as const),
  ...["false", "no", "off", "0", "0.0"].map((word) => [word, false] as const),
]);

/** A name without its letter case and word separators, so that `max_strain` is `maxStrain`. */
export function fold(name: string): string {
  return name.toLowerCase().replace(/[\s_.:-]/g, "");
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

export function isSame(a: Json | undefined, b: Json | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** A field that is left empty counts as not given. */
export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

export function readNumber(value: unknown, name: string): number {
  const number = typeof value === "string" && DECIMAL.test(value.trim()) ? Number(value) : value;
  // Adding 0 turns −0, which JSON cannot hold, into 0.
  if (typeof number === "number" && Number.isFinite(number)) return number + 0;
  const hasComma = typeof value === "string" && /\d,\d/.test(value);
  throw badValue(name, value, hasComma ? "a number with a decimal point and no commas" : "a number, with no unit");
}

/** JSON has no infinite number. */
export const UNLIMITED = "Infinity";

export function readUnlimited(value: unknown, name: string): number | typeof UNLIMITED {
  return value === Infinity || findChoice(value, [UNLIMITED, "inf"]) ? UNLIMITED : readNumber(value, name);
}

/** Whether a value is meant as one number, be it a good one or not. */
export function isNumeric(value: unknown): boolean {
  return (
    typeof value === "number" ||
    (typeof value === "string" && /^\s*([+-]?[\d.,]+(e[+-]?\d+)?|inf(inity)?)\s*$/i.test(value))
  );
}

/** The truth that a value spells, if any. */
export function findBoolean(value: unknown): boolean | undefined {
  return typeof value === "object" ? undefined : TRUTHS.get(String(value).trim().toLowerCase());
}

export function readBoolean(value: unknown, name: string): boolean {
  const truth = findBoolean(value);
  if (truth === undefined) throw badValue(name, value, "true or false (or 1 or 0)");
  return truth;
}

/** The choice that a value spells, if any. */
export function findChoice<Choice extends string>(value: unknown, choices: readonly Choice[]): Choice | undefined {
  if (typeof value !== "string" || value.length > LONGEST_WORD) return undefined;
  const folded = fold(value);
  return choices.find((choice) => fold(choice) === folded);
}

export function readChoice<Choice extends string>(value: unknown, name: string, choices: readonly Choice[]): Choice {
  return checkChoice(name, findChoice(value, choices) ?? value, choices);
}

/** Text fields are all that some tools offer, so an object or a list may be written as JSON inside one. */
export function unwrap(value: unknown, name: string): unknown {
  if (typeof value !== "string" || !/^\s*[[{]/.test(value)) return value;
  checkStructure(value);
  try {
    return JSON.parse(value);
  } catch {
    throw badValue(name, value, "valid JSON, with straight double quotes");
  }
}

/** An array of numbers, or text such as "6, 0, 1". */
export function readNumbers<Item = number>(
  value: unknown,
  name: string,
  readItem?: (item: unknown, name: string) => Item,
): (number | Item)[] {
  let list = unwrap(value, name);
  if (typeof list === "string") {
    // In "1,5 0 2" a comma may be a decimal sign, so text that mixes separators is split at its spaces and refused.
    const text = list.trim().replace(/^\((.*)\)$/, "$1");
    list = text.trim().split(/\s/.test(text) ? /[,;]?\s+/ : /[,;]/, MAX_VALUES + 1);
    if ((list as string[]).length > MAX_VALUES) throw tooMany(MAX_VALUES, "values");
  }
  if (!Array.isArray(list) && !(ArrayBuffer.isView(list) && "length" in list)) {
    throw badValue(name, value, "a list of numbers");
  }
  return Array.from(list as ArrayLike<unknown>, (item, i) =>
    Number.isFinite(item) ? (item as number) + 0 : (readItem ?? readNumber)(item, `${name}[${i}]`),
  );
}

/** An object's entries under their proper names, without the blank ones. */
export function readEntries(value: unknown, name: string, known: readonly string[]): Map<string, unknown> {
  const record = unwrap(value, name);
  if (!isRecord(record)) throw badValue(name, value, "an object");
  const entries = new Map<string, unknown>();
  for (const [key, item] of Object.entries(record)) {
    const proper = findChoice(key, known);
    if (!proper) throw new Error(`Unknown setting ${describeValue(key)} in ${name}. Use ${known.join(", ")}.`);
    if (isBlank(item)) continue;
    if (entries.has(proper)) throw new Error(`${name} gives ${proper} twice, in two spellings. Remove one.`);
    entries.set(proper, item);
  }
  return entries;
}

/** The value under a key, however it is spelled. */
export function entryOf(record: Record<string, unknown>, key: string): unknown {
  return record[Object.keys(record).find((given) => findChoice(given, [key])) ?? key];
}
