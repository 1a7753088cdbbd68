// How each of a cloth's options is saved.
import type { Node } from "@babylonjs/core/node.js";
import { FABRICS } from "../../simulation/fabrics.js";
import type { Inertia } from "../../simulation/frame.js";
import { MODES } from "../../simulation/settings.js";
import type { SavedCapsule } from "../character.js";
import type { ClothOptions } from "../options.js";
import type { ClothOrnament } from "../options/ornaments.js";
import { type PaintedValues, type VertexValues, readVertexValues } from "../read/vertex-values.js";
import { inBoneUnits } from "./bone-units.js";
import {
  type Field,
  type FieldsOf,
  type FullField,
  boolean,
  choice,
  list,
  loadField,
  node,
  number,
  record,
  roundedBox,
  saveField,
  unlimited,
  unmirrored,
  vector,
  whole,
  wordOr,
} from "./field.js";
import { primitives } from "./primitives.js";
import { type Json, entryOf, findBoolean, findChoice, isNumeric, isRecord, unwrap } from "./values.js";
import { perVertex, pin, vertexRule } from "./vertex-fields.js";

/** Options that are code, which no file can hold. Saving leaves them out with a warning, and loading leaves them be. */
export const UNSAVED = ["collisionFilter"] as const;

/** `special` where `test` holds for a value in any of its forms, and otherwise `usual`. */
function either(test: (value: unknown) => boolean, special: Field, usual: Field): FullField {
  const choose = (value: unknown): Field => (test(value) ? special : usual);
  return {
    read: (value, name) => choose(unwrap(value, name)).read(value, name),
    save: (live: unknown, saver, name) => saveField(choose(live), live, saver, name),
    load: (saved: Json, loader, name) => loadField(choose(saved), saved, loader, name),
  };
}

const hasKey = (key: string) => (value: unknown) => isRecord(value) && entryOf(value, key) !== undefined;

const preset = choice(Object.keys(FABRICS));
const fabricValues = Object.fromEntries(Object.keys(FABRICS.cotton).map((name) => [name, number]));
const fabric = either(isRecord, record({ preset, ...fabricValues }), preset);

const count = wordOr(["auto"], number);

const caps = { maxSpeed: unlimited, maxAcceleration: unlimited, maxTurnRate: unlimited };
const inertia = either(
  isRecord,
  record({ linear: number, angular: number, ...caps } satisfies FieldsOf<Inertia>),
  number,
);

const ATTRIBUTES = ["color", "uv", "uv2", "uv3", "uv4", "uv5", "uv6"];
const attribute = record(
  { source: choice(ATTRIBUTES), channel: whole, scale: number } satisfies FieldsOf<PaintedValues>,
  ["source"],
);
const fixedLimit = either(isRecord, attribute, either(isNumeric, unlimited, perVertex));

/** A function or a texture is saved as its value at each vertex. */
const limit: Field = {
  savedNull: "off",
  read(value, name) {
    if (value === false || findChoice(value, ["off", "none", "false"])) return "off";
    return (
      findChoice(value, ["auto"]) ?? fixedLimit.read(findChoice(value, ATTRIBUTES) ? { source: value } : value, name)
    );
  },
  save(live: VertexValues | "auto", saver, name) {
    if (live === "auto") return live;
    const isComputed = typeof live === "function" || typeof (live as PaintedValues).source === "object";
    const values = isComputed ? readVertexValues(saver.painted().binding, live, name) : live;
    if (values === undefined) throw new Error(`The texture of ${name} is still loading. Save once it is ready.`);
    return fixedLimit.save(values as never, saver, name);
  },
  load: (saved: Json, loader, name) =>
    saved === "off" ? null : saved === "auto" ? saved : fixedLimit.load(saved as never, loader, name),
};

/** `true` is the top of the cloth's own hierarchy, which an artist cannot name. */
const character: Field = {
  ...node,
  read(value, name) {
    return findBoolean(value) ?? node.read(value, name);
  },
  load: (saved: Json, loader, name) =>
    saved === false
      ? null
      : (loadField(node, saved === true ? { name: "__root__", root: true } : saved, loader, name) as Node),
};

const capsule = record(
  {
    bone: node,
    from: vector,
    to: vector,
    radius: number,
    toRadius: number,
    enabled: boolean,
    box: roundedBox,
    span: number,
  } satisfies FieldsOf<SavedCapsule | { span: number }>,
  ["bone", "from", "to", "radius"],
);

export const CLOTH_FIELDS = {
  mode: choice(MODES),
  fabric,
  pin,
  character,
  maxStrain: number,
  substeps: count,
  passes: count,
  thickness: number,
  friction: number,
  inertia,
  teleportDistance: unlimited,
  wind: unmirrored,
  gravity: unmirrored,
  reference: node,
  maxDistance: limit,
  backstop: limit,
  shapeStiffness: limit,
  selfCollision: boolean,
  clothCollision: boolean,
  collisionMask: number,
  pushBodies: boolean,
  clampPins: boolean,
  canSleep: boolean,
  levelOfDetail: boolean,
  closeUp: boolean,
  simulationMesh: wordOr(["auto", "exact"], either(isNumeric, number, node)),
  part: wordOr(["auto", "all"], either(hasKey("primitives"), primitives, vertexRule)),
  ornaments: list(record({ vertices: vertexRule, node, mass: number } satisfies FieldsOf<ClothOrnament>, ["vertices"])),
  /** Not an option: the character's, when they were changed. */
  capsules: list(inBoneUnits(capsule, "bone", true)),
} satisfies Record<Exclude<keyof ClothOptions, (typeof UNSAVED)[number]> | "capsules", Field>;
