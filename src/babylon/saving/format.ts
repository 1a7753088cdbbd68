// The settings format. schema/cloth-settings.schema.json describes its clean form.
import { badValue } from "../../checks.js";
import { resolveSettings } from "../../simulation/settings.js";
import { BONE_FIELDS } from "./bone-fields.js";
import { CLOTH_FIELDS } from "./cloth-fields.js";
import { type Field, boolean, handedness, list, node, readList, readWhole, record, text } from "./field.js";
import { look } from "./primitives.js";
import { SCENE_FIELDS } from "./scene-fields.js";
import { modelError, parseJson } from "./text.js";
import { type Json, type JsonObject, entryOf, isBlank, isRecord } from "./values.js";
import { paintedMesh } from "./vertex-fields.js";
import { VERSION, versioned } from "./version.js";

/** Settings as plain data, ready for `JSON.stringify`. */
export interface SavedCloth {
  /** The lowest version of the format that has all of these settings. */
  version: 1 | 2;
  /** Wind, gravity, units and added colliders. */
  scene?: { [setting: string]: Json };
  /** For each cloth, the name of its `node` and the options that were set. */
  cloths: { [option: string]: Json }[];
  /** The same for each bone cloth, if there is any. */
  boneCloths?: { [option: string]: Json }[];
}

/** A settings file's text or bytes, or its parsed content. */
export type ClothSource = string | ArrayBuffer | ArrayBufferView | object;

/** What the values of a cloth were saved against, and how its mesh is drawn. */
export const DESCRIPTION = { handedness, mesh: paintedMesh, primitive: look, twoSided: boolean };

const version: Field = { read: () => VERSION };
const scene = record(SCENE_FIELDS);
const entry = record({ node, ...CLOTH_FIELDS, ...DESCRIPTION }, [], "");
const carried = record({ $schema: text, version, scene, node, ...CLOTH_FIELDS, ...DESCRIPTION }, [], "");
const cloths: Field = { read: (value, name) => readList(value, name).map(readEntry) };
const boneCloths = list(record({ node, ...BONE_FIELDS, handedness }));
const file = record({ $schema: text, version, scene, cloths, boneCloths }, [], "");

/** Typed settings may leave the version out. */
export function checkVersion(settings: Record<string, unknown>): void {
  const given = entryOf(settings, "version");
  const number = isBlank(given) ? VERSION : readWhole(given, "version");
  if (number < 1) throw badValue("version", given, `from 1 to ${VERSION}`);
  if (number > VERSION) {
    throw new Error(`The settings are version ${number}, and this babylon-cloth reads up to ${VERSION}. Update it.`);
  }
}

export function clothOn(name: string): string {
  return `Cloth on "${name}"`;
}

export function boneClothOn(name: string): string {
  return `Bone cloth on "${name}"`;
}

/** Runs `action`, and puts what it was working on before any error's message. */
export function about<T>(subject: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const { message } = cause as Error;
    throw message.startsWith(subject) ? cause : new Error(`${subject}: ${message}`, { cause });
  }
}

function checked(settings: Json): JsonObject {
  resolveSettings(settings as object);
  return settings as JsonObject;
}

function readEntry(value: unknown, index: number): JsonObject {
  const name = isRecord(value) ? entryOf(value, "node") : undefined;
  const subject = typeof name === "string" ? clothOn(name.slice(0, 60)) : `cloths[${index}]`;
  return about(subject, () => checked(entry.read(value, "the cloth")));
}

/** One cloth's settings, as a node carries them, in the shape of a file. */
export function readCarried(settings: Record<string, unknown>): SavedCloth {
  checkVersion(settings);
  const { scene, ...cloth } = checked(carried.read(settings, "the settings"));
  delete cloth.$schema;
  delete cloth.version;
  return versioned({ ...(scene && { scene: scene as JsonObject }), cloths: [cloth] });
}

/** Reads settings as people save or type them into their clean form. Throws an error that names the first fault. */
export function readSettings(source: unknown): SavedCloth {
  const isFile = typeof source === "string" || source instanceof ArrayBuffer || ArrayBuffer.isView(source);
  const content = isFile ? parseJson(source) : source;
  if (!isRecord(content) || Object.prototype.toString.call(content) !== "[object Object]") {
    throw badValue("The settings", content, "a plain object, or the text or bytes of a JSON file that holds one");
  }
  if ("asset" in content || "meshes" in content) throw modelError();
  checkVersion(content);
  if (["cloths", "boneCloths"].every((key) => entryOf(content, key) === undefined)) return readCarried(content);
  const { scene, cloths, boneCloths } = file.read(content, "the file") as Partial<SavedCloth>;
  if (!cloths && !boneCloths) throw new Error("cloths is missing. Add it.");
  return versioned({ ...(scene && { scene }), cloths: cloths ?? [], ...(boneCloths && { boneCloths }) });
}
