// Fields that choose vertices, or hold a value for each.
import { badValue } from "../../checks.js";
import type { Attachment } from "../attachment.js";
import { type PinGroup, type PinOption, type PinRule, pinGroups } from "../options/pins.js";
import { selectParticles, selectVertices } from "../read/select.js";
import {
  type Field,
  type FieldsOf,
  type FullField,
  list,
  node,
  readWhole,
  record,
  text,
  whole,
  wordOr,
} from "./field.js";
import {
  type Json,
  type JsonObject,
  UNLIMITED,
  entryOf,
  findChoice,
  isRecord,
  readNumbers,
  readUnlimited,
  unwrap,
} from "./values.js";

export const SIDES = ["top", "bottom", "left", "right", "auto"];

/** The shortest decimal that is the same float32, which is all that the simulation keeps. */
function shortest(value: number): number {
  const exact = Math.fround(value);
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(exact.toPrecision(digits));
    if (Math.fround(rounded) === exact) return rounded;
  }
  return Number(exact.toPrecision(9));
}

export const perVertex: FullField = {
  read: (value, name) => readNumbers(value, name, readUnlimited),
  save(live: ArrayLike<number>, saver) {
    saver.painted();
    return Array.from(live, (value) => (value === Infinity ? UNLIMITED : shortest(value)));
  },
  load: (saved: Json[], loader, name) => loader.vertices().values(saved.map(Number), name),
};

const weights = record({ weights: perVertex }, ["weights"]);

/** A side, indices or weights. A predicate is saved as the indices that it chooses. */
const sideOrVertices = wordOr(SIDES, {
  read(value, name) {
    const given = unwrap(value, name);
    if (isRecord(given)) return weights.read(given, name);
    if (typeof given === "boolean" || (typeof given === "string" && !/^[\s(]*\d/.test(given))) {
      throw badValue(name, value, `"top", "bottom", "left", "right", "auto", or vertex indices`);
    }
    // A lone number is refused: "pin: 1" is far more likely to mean "yes" than vertex 1.
    if (/^\s*[01](\.0)?\s*$/.test(Array.isArray(given) ? "" : String(given)) || typeof given === "number") {
      throw badValue(name, value, `a side such as "top", or a list of vertex indices such as [1]`);
    }
    return readNumbers(given, name).map((index) => readWhole(index, `Each index in ${name}`));
  },
  save: (live: Exclude<PinRule, string>, saver, name) =>
    "weights" in live
      ? weights.save(live as never, saver, name)
      : Array.from(selectVertices(saver.painted().binding, live, name)),
  load: (saved: number[] | JsonObject, loader, name) =>
    Array.isArray(saved) ? loader.vertices().indices(saved, name) : weights.load(saved as never, loader, name),
}) as FullField;

/** Left and right may or may not change places in a mirror, so a mesh that is mirrored gets their vertices. */
export const vertexRule: FullField = {
  ...sideOrVertices,
  save(live: PinRule, saver, name) {
    if (!saver.mirroring || (live !== "left" && live !== "right"))
      return sideOrVertices.save(live as never, saver, name);
    return verticesAt(saver.painted(), live, name);
  },
};

/** The vertices whose particles a rule chooses. */
export function verticesAt(attachment: Attachment, rule: PinRule, name: string): number[] {
  const chosen = new Set(selectParticles(attachment, rule, name));
  const { owners } = attachment.binding;
  return [...owners.keys()].filter((vertex) => chosen.has(owners[vertex]));
}

const group = record({ vertices: vertexRule, node } satisfies FieldsOf<PinGroup>, ["vertices"]);
const isGroup = (value: unknown): boolean => isRecord(value) && entryOf(value, "weights") === undefined;

const ruleOrGroup: FullField = {
  read: (value, name) => (isGroup(unwrap(value, name)) ? group : vertexRule).read(value, name),
  save: (live: PinGroup, saver, name) =>
    live.node ? group.save(live as never, saver, name) : vertexRule.save(live.vertices as never, saver, name),
  load: (saved, loader, name) => (isGroup(saved) ? group : vertexRule).load(saved, loader, name),
};
const groups = list(ruleOrGroup);
const isMany = (value: unknown): boolean =>
  Array.isArray(value) && (typeof value[0] === "object" || /^\s*[a-z]/i.test(String(value[0])));

export const pin: Field = {
  read(value, name) {
    if (findChoice(value, ["none"])) return [];
    const sides = typeof value === "string" ? value.trim().split(/[\s,+]+/, 5) : [];
    const given = sides.length > 1 && sides.every((side) => findChoice(side, SIDES)) ? sides : unwrap(value, name);
    return (isMany(given) ? groups : ruleOrGroup).read(given, name);
  },
  save(live: PinOption, saver, name) {
    const saved = groups.save(pinGroups(live) as never, saver, name) as Json[];
    return saved.length > 1 ? saved : saved[0];
  },
  load: (saved, loader, name) => (isMany(saved) ? groups : ruleOrGroup).load(saved, loader, name),
};

const meshParts = record({ vertices: whole, positions: text }, ["vertices"]);

export const paintedMesh: Field = {
  read(value, name) {
    const mesh = meshParts.read(value, name) as { vertices: number; positions?: string };
    const { vertices, positions } = mesh;
    if (positions === undefined || (positions.length === 8 * vertices && !/[^A-Za-z\d+/]/.test(positions))) return mesh;
    throw new Error(`${name}.positions is damaged: it does not hold ${vertices} vertices. Save the settings again.`);
  },
};
