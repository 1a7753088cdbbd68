// Settings ride on a node in `metadata.gltf.extras`, which is where Babylon keeps a glTF node's extras.
import { describeValue } from "../../checks.js";
import { CLOTH_FIELDS } from "./cloth-fields.js";
import { checkVersion } from "./format.js";
import { SCENE_FIELDS } from "./scene-fields.js";
import { type JsonObject, findChoice, fold, isBlank, isRecord, readBoolean, readEntries, unwrap } from "./values.js";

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

/** A copy of the metadata, which clones may share, with these settings in place of any that it has. */
export function withSettings(metadata: unknown, settings: JsonObject | undefined): { gltf: { extras: object } } {
  const given = isRecord(metadata) ? metadata : {};
  const others = Object.entries(extrasOf(given) ?? {}).filter(([key]) => !isClothKey(key));
  const extras = Object.fromEntries(settings ? [...others, ["cloth", settings]] : others);
  return { ...given, gltf: { ...(given.gltf as object), extras } };
}

/** The settings that a node carries, with flat properties laid over the `cloth` object. Undefined if they say "off". */
export function gatherSettings(metadata: unknown): Record<string, unknown> | undefined {
  const given = Object.entries(extrasOf(metadata) ?? {}).filter(([key, value]) => isClothKey(key) && !isBlank(value));
  const flat = given.map(([key, value]) => ({ key, value, path: fold(key).slice("cloth".length) }));
  const main = unwrap(flat.find(({ path }) => path === "")?.value ?? true, "cloth");
  if (given.length === 0 || (!isRecord(main) && !readBoolean(main, "cloth"))) return undefined;

  // A newer version may have any other key, so its number comes first.
  const base = isRecord(main) ? main : {};
  checkVersion({ version: flat.find(({ path }) => path === "version")?.value });
  checkVersion(base);
  const names = ["version", "mesh", "handedness", "scene", ...Object.keys(CLOTH_FIELDS)];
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
