// The building blocks of the saved format. A field knows one value in its three forms: as typed, as saved, and live.
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { badValue } from "../../checks.js";
import type { Attachment } from "../attachment.js";
import type { VertexMatch } from "./painted-mesh.js";
import type { NodeFinder, NodeReference } from "./references.js";
import {
  type Json,
  type JsonObject,
  UNLIMITED,
  findChoice,
  isRecord,
  readBoolean,
  readChoice,
  readEntries,
  readNumber,
  readNumbers,
  readUnlimited,
  unwrap,
} from "./values.js";

export interface Saver {
  scene: Scene;
  nodes: NodeFinder;
  /** The cloth's. */
  node: Node;
  /** The cloth, for a field that holds data for its vertices. Calling it saves the mesh's description too. */
  painted(): Attachment;
  /** Says that a value would change in a mirror, so that the handedness is saved too. */
  oriented(): void;
  /** Whether the mesh is about to be mirrored, as a glTF export does to a left-handed one. */
  mirroring?: boolean;
}

export interface Loader {
  scene: Scene;
  nodes: NodeFinder;
  /** The cloth's. */
  node: Node;
  vertices(): VertexMatch;
  /** Whether x runs the other way here than where the value was saved. */
  mirrored: boolean;
}

/** `name` is the path to the value, for errors. */
export interface Field {
  /** From typed to saved. Needs no scene. */
  read(value: unknown, name: string): Json;
  /** From live to saved. Left out where they are the same. */
  save?(live: never, saver: Saver, name: string): Json | undefined;
  /** What a live `null` is saved as, where it differs from the default. */
  savedNull?: Json;
  /** From saved to live. */
  load?(saved: never, loader: Loader, name: string): unknown;
}

export type FullField = Required<Omit<Field, "savedNull">>;

export type Fields = Readonly<Record<string, Field>>;

/** A field for each member of any of `T`'s forms, so that a new option does not compile until it can be saved. */
export type FieldsOf<T> = Record<T extends unknown ? keyof T : never, Field>;

/** The most cloths, colliders, pin groups or ornaments in one list. */
const MAX_ITEMS = 2000;

export function saveField(field: Field, live: unknown, saver: Saver, name: string): Json | undefined {
  if (live === undefined) return undefined;
  if (live === null) return field.savedNull;
  return field.save ? field.save(live as never, saver, name) : (live as Json);
}

export function loadField(field: Field, saved: Json, loader: Loader, name: string): unknown {
  return field.load ? field.load(saved as never, loader, name) : saved;
}

export const number: Field = { read: readNumber };

export const unlimited: Field = {
  read: readUnlimited,
  save: (live: number) => (live === Infinity ? UNLIMITED : live),
  load: Number,
};

export const boolean: Field = { read: readBoolean };

export const whole: Field = { read: readWhole };

export const handedness = choice(["left", "right"]);

export function choice(choices: readonly string[]): Field {
  return { read: (value, name) => readChoice(value, name, choices) };
}

/** One of some words, or else the other field's value. */
export function wordOr(words: readonly string[], field: Field): Field {
  return {
    read: (value, name) => findChoice(value, words) ?? field.read(value, name),
    save: (live: unknown, saver, name) => (typeof live === "string" ? live : saveField(field, live, saver, name)),
    load: (saved: Json, loader, name) =>
      words.includes(saved as string) ? saved : loadField(field, saved, loader, name),
  };
}

export function readWhole(value: unknown, name: string): number {
  const given = readNumber(value, name);
  if (Number.isInteger(given) && given >= 0) return given;
  throw badValue(name, value, "a whole number, 0 or more");
}

/** A Vector3 or a Quaternion. A mirror in x reverses a vector's x, and a turn's y and z. */
function coordinates(signs: readonly number[], create: (parts: number[]) => unknown): Field {
  const { length } = signs;
  return {
    save(live: { asArray(): number[] }, saver) {
      saver.oriented();
      return live.asArray().map((part) => part + 0);
    },
    load: (saved: number[], { mirrored }) => create(saved.map((part, k) => (mirrored ? signs[k] * part + 0 : part))),
    read(value, name) {
      const list = readNumbers(value, name);
      if (list.length === length) return list;
      throw new Error(`${name} must be ${length} numbers, but has ${list.length}. Write decimals with a point.`);
    },
  };
}

export const vector = coordinates([-1, 1, 1], (parts) => Vector3.FromArray(parts));

/** A rounded box, as cooking/capsule-fit.ts lays it out: three vectors, each followed by a size. */
export const roundedBox: Field = {
  ...coordinates([-1, 1, 1, 1, -1, 1, 1, 1, -1, 1, 1, 1], (parts) => parts),
  save: (live: number[]) => live.map((part) => part + 0),
};

/** A size, or a direction in the world's axes, which a mirror in a node's space leaves as it is. */
export const unmirrored = coordinates([1, 1, 1], (parts) => Vector3.FromArray(parts));

export const quaternion = coordinates([1, -1, -1, 1], (parts) => Quaternion.FromArray(parts));

/** An object. `path` names it in its members' errors: "fabric." gives "fabric.bend". */
export function record(fields: Fields, required: readonly string[] = [], path?: string): FullField {
  const nameOf = (name: string, key: string): string => (path ?? `${name}.`) + key;
  return {
    read(value, name) {
      const entries = readEntries(value, name, Object.keys(fields));
      const missing = required.find((key) => !entries.has(key));
      if (missing) throw new Error(`${nameOf(name, missing)} is missing. Add it.`);
      return Object.fromEntries([...entries].map(([key, item]) => [key, fields[key].read(item, nameOf(name, key))]));
    },
    save(live: Record<string, unknown>, saver, name) {
      const saved: JsonObject = {};
      for (const [key, field] of Object.entries(fields)) {
        const item = saveField(field, live[key], saver, nameOf(name, key));
        if (item !== undefined) saved[key] = item;
      }
      return saved;
    },
    load: (saved: JsonObject, loader, name) =>
      Object.fromEntries(
        Object.entries(saved).map(([key, item]) => [key, loadField(fields[key], item, loader, nameOf(name, key))]),
      ),
  };
}

export function readList(value: unknown, name: string): unknown[] {
  const items = unwrap(value, name);
  if (!Array.isArray(items)) throw badValue(name, value, "a list");
  if (items.length > MAX_ITEMS) throw new Error(`${name} has ${items.length} items. Give at most ${MAX_ITEMS}.`);
  return items;
}

export function list(field: Field): FullField {
  return {
    read: (value, name) => readList(value, name).map((item, i) => field.read(item, `${name}[${i}]`)),
    save: (live: unknown[], saver, name) =>
      live.map((item, i) => saveField(field, item, saver, `${name}[${i}]`)!).filter((item) => item !== undefined),
    load: (saved: Json[], loader, name) => saved.map((item, i) => loadField(field, item, loader, `${name}[${i}]`)),
  };
}

export const text: Field = {
  read(value, name) {
    if (typeof value === "string" || Number.isFinite(value)) return String(value);
    throw badValue(name, value, "a name");
  },
};

// Blender writes a property that points at an object as its name and its `type`.
const reference = record({ name: text, index: whole, root: boolean, type: text });

export const node: Field = {
  read: (value, name) =>
    isRecord(value) ? { name: "", ...(reference.read(value, name) as JsonObject) } : text.read(value, name),
  save: (live: Node, saver) => (live.isDisposed() ? undefined : saver.nodes.referTo(live)),
  load: (saved: NodeReference, loader, name) => loader.nodes.find(saved, name),
};
