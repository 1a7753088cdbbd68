// Settings ride on a node in `metadata.gltf.extras`, which is where Babylon keeps a glTF node's extras.
import { describeValue } from "../../checks.js";
import { CLOTH_FIELDS } from "./cloth-fields.js";
import { DESCRIPTION, checkVersion } from "./format.js";
import { SCENE_FIELDS } from "./scene-fields.js";
import {
  type JsonObject,
  entryOf,
  findBoolean,
  findChoice,
  fold,
  isBlank,
  isRecord,
  readBoolean,
  readEntries,
  unwrap,
} from "./values.js";

/** What `cloth_fabric` means when `cloth_fabric_bend` stands beside it. */
const MAIN_MEMBERS: Readonly<Record<string, string>> = {
  fabric: "preset",
  pin: "vertices",
  maxDistance: "source",
  backstop: "source",
  shapeStiffness: "source",
};

/** Files that were saved before a cloth could have its own mean the scene's by `cloth_wind` and `cloth_gravity`. */
const SHARED_WHEN_FLAT = ["wind", "gravity"];

/** "cloth", "cloth_pin", "Cloth Pin", "cloth.pin" or "clothPin", but not "clothes". */
function isClothKey(key: string): boolean {
  return /^\s*cloth($|[\s_.:-])/i.test(key) || /^[Cc]loth[A-Z]/.test(key);
}

/** The key of a node's extras that holds bone cloth. It is apart from `cloth`, since one node may carry both. */
export const BONES_KEY = "boneCloth";

function extrasOf(metadata: unknown): Record<string, unknown> | undefined {
  const extras = (metadata as { gltf?: { extras?: unknown } } | null)?.gltf?.extras;
  return isRecord(extras) ? extras : undefined;
}

export function hasSettings(extras: unknown): boolean {
  return isRecord(extras) && Object.keys(extras).some(isClothKey);
}

export function carriesCloth(metadata: unknown): boolean {
  return hasSettings(extrasOf(metadata));
}

export function carriedBones(metadata: unknown): unknown {
  return extrasOf(metadata)?.[BONES_KEY];
}

/** A copy of the metadata with these bone cloth settings in place of any that it has. */
export function withBones(metadata: unknown, settings: unknown): { gltf: { extras: object } } {
  const given = isRecord(metadata) ? metadata : {};
  const extras = { ...extrasOf(given), [BONES_KEY]: settings };
  if (!settings) delete extras[BONES_KEY];
  return { ...given, gltf: { ...(given.gltf as object), extras } };
}

const propertiesOf = (extras: unknown): [string, unknown][] =>
  Object.entries(isRecord(extras) ? extras : {}).filter(([key, value]) => isClothKey(key) && !isBlank(value));

/** The `cloth` property, if it holds settings and is not only a switch. */
function wholeOf(extras: unknown): unknown {
  return propertiesOf(extras).find(([key, value]) => fold(key) === "cloth" && findBoolean(value) === undefined)?.[1];
}

/** An object's extras, with the cloth properties of its mesh data or its scene that it does not have itself. */
export function inherit(own: object | undefined, from: unknown): object | undefined {
  const whole = wholeOf(own);
  // What was saved is complete.
  if (isRecord(whole) && entryOf(whole, "version") !== undefined) return own;
  const isOn = ([key, value]: [string, unknown]): boolean => fold(key) === "cloth" && findBoolean(value) === true;
  const kept = propertiesOf(own).filter((property) => !isOn(property) || wholeOf(from) === undefined);
  const added = propertiesOf(from).filter(([key]) => !kept.some(([other]) => fold(other) === fold(key)));
  if (added.length === 0) return own;
  const others = Object.entries(isRecord(own) ? own : {}).filter(([key]) => !isClothKey(key));
  const merged = Object.fromEntries([...others, ...added, ...kept]);
  try {
    const [over, under] = [whole, wholeOf(from)].map((each) => unwrap(each, "cloth"));
    const [key] = kept.find(([, value]) => value === whole) ?? [];
    if (key && isRecord(over) && isRecord(under)) merged[key] = { ...under, ...over };
  } catch {
    // Bad JSON is reported when the node becomes cloth.
  }
  return merged;
}

/** Whether flat properties were typed with nothing that holds the cloth up. A `cloth` object or a version means just what it says. */
export function needsPins(metadata: unknown, cloth: JsonObject): boolean {
  const extras = extrasOf(metadata);
  const hasVersion = propertiesOf(extras).some(([key]) => fold(key) === "clothversion");
  // A painted max distance of 0 pins.
  const isHeld = cloth.pin !== undefined || typeof cloth.maxDistance === "object";
  return !isHeld && !hasVersion && wholeOf(extras) === undefined;
}

/** A copy of the metadata, which clones may share, with these settings in place of any that it has. */
export function withSettings(metadata: unknown, settings: JsonObject | undefined): { gltf: { extras: object } } {
  const given = isRecord(metadata) ? metadata : {};
  const others = Object.entries(extrasOf(given) ?? {}).filter(([key]) => !isClothKey(key));
  const extras = Object.fromEntries(settings ? [...others, ["cloth", settings]] : others);
  return { ...given, gltf: { ...(given.gltf as object), extras } };
}

/** The settings that a node carries, with flat properties laid over the `cloth` object. Undefined if they say "off". */
export function gatherSettings(metadata: unknown): Record<string, unknown> | undefined {
  const given = propertiesOf(extrasOf(metadata));
  const flat = given.map(([key, value]) => ({ key, value, path: fold(key).slice("cloth".length) }));
  const main = unwrap(flat.find(({ path }) => path === "")?.value ?? true, "cloth");
  if (given.length === 0 || (!isRecord(main) && !readBoolean(main, "cloth"))) return undefined;

  // A newer version may have any other key, so its number comes first.
  const base = isRecord(main) ? main : {};
  checkVersion({ version: flat.find(({ path }) => path === "version")?.value });
  checkVersion(base);
  const names = ["version", "scene", ...Object.keys(DESCRIPTION), ...Object.keys(CLOTH_FIELDS)];
  const settings = Object.fromEntries(readEntries(base, "cloth", names));
  const seen = new Set<string>();
  // Shorter paths go first, so that a member refines the whole.
  for (const { key, value, path } of flat.sort((a, b) => a.path.length - b.path.length)) {
    if (seen.has(path)) throw new Error(`The property ${describeValue(key)} is given twice. Remove one spelling.`);
    seen.add(path);
    if (path === "") continue;
    const isOwn = findChoice(path, names) && !findChoice(path, SHARED_WHEN_FLAT);
    const full = !isOwn && findChoice(path, Object.keys(SCENE_FIELDS)) ? `scene${path}` : path;
    // A member starts at a word of the key, so "cloth_pinned" is not the member "ned" of pin.
    const words = key.split(/[\s_.:-]+|(?<=[a-z])(?=[A-Z])/);
    const endings = ["", path, ...words.map((_, i) => fold(words.slice(i).join("")))];
    const name = names.find((known) => endings.some((ending) => fold(known) + ending === full));
    if (!name) throw new Error(`Unknown property ${describeValue(key)}. After "cloth_", use ${names.join(", ")}.`);
    const member = full.slice(name.length);
    settings[name] = member === "" ? value : withMember(settings[name], name, member, value, key);
  }
  return settings;
}

function withMember(whole: unknown, name: string, member: string, value: unknown, key: string): object {
  const given = unwrap(whole, name) ?? {};
  if (!isRecord(given) && !MAIN_MEMBERS[name]) {
    throw new Error(`The property ${describeValue(key)} cannot be used beside a plain value of ${name}. Remove one.`);
  }
  const isWhole = isRecord(given) && !(name === "pin" && "weights" in given);
  const others = isWhole ? Object.entries(given) : [[MAIN_MEMBERS[name], given] as const];
  return Object.fromEntries([...others.filter(([other]) => fold(other) !== member), [member, value]]);
}
