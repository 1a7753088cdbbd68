// A reader refuses members that it does not know, so settings carry the lowest version that has all of theirs.
import { type Json, type JsonObject, isRecord } from "./values.js";

/** The newest version that is read and written. */
export const VERSION = 2;

/** Members that came with version 2, wherever they stand. */
const ADDED = [
  "shapeStiffness",
  "reference",
  "primitive",
  "twoSided",
  "looks",
  "box",
  "span",
  "windZones",
  "boneCloths",
];

function isAdded(value: Json | undefined): boolean {
  if (Array.isArray(value)) return value.some(isAdded);
  if (!isRecord(value)) return false;
  return Object.entries(value).some(([key, item]) => ADDED.includes(key) || isAdded(item as Json));
}

const hasAutomaticPins = (pin: Json | undefined): boolean =>
  [pin].flat().some((group) => (isRecord(group) ? group.vertices : group) === "auto");

/** The version of a file's content, or of the one cloth that a node carries. */
export function versionOf(settings: JsonObject): 1 | 2 {
  const cloths = (settings.cloths as JsonObject[] | undefined) ?? [settings];
  // In version 1 only the scene has wind and gravity.
  const isNew = (cloth: JsonObject): boolean => "wind" in cloth || "gravity" in cloth || hasAutomaticPins(cloth.pin);
  return isAdded(settings) || cloths.some(isNew) ? 2 : 1;
}

/** The same settings, led by their version. */
export function versioned<T extends object>(settings: T): T & { version: 1 | 2 } {
  const version = versionOf(settings as JsonObject);
  return Object.assign({ version }, settings, { version });
}
