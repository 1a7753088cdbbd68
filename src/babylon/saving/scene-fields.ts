// How what a scene's cloths share is saved.
import type { Node } from "@babylonjs/core/node.js";
import type { ClothColliderOptions } from "../options/collider.js";
import type { WindZoneOptions } from "../options/forces.js";
import type { ClothCollider } from "../read/obstacles/collider.js";
import { inBoneUnits } from "./bone-units.js";
import {
  type Field,
  type Fields,
  type FieldsOf,
  type FullField,
  boolean,
  choice,
  handedness,
  list,
  loadField,
  node,
  number,
  quaternion,
  record,
  unlimited,
  unmirrored,
  vector,
  wordOr,
} from "./field.js";
import { handednessOf, isMirrored } from "./references.js";
import type { JsonObject } from "./values.js";

type Placing = { enabled: boolean; handedness: string; span: number };

const colliderParts = record(
  {
    shape: choice(["sphere", "capsule", "cylinder", "box", "plane", "mesh"]),
    node,
    mesh: node,
    center: vector,
    from: vector,
    to: vector,
    size: unmirrored,
    rotation: quaternion,
    point: vector,
    normal: vector,
    radius: number,
    toRadius: number,
    solid: boolean,
    deforms: boolean,
    layers: number,
    friction: number,
    staticFriction: number,
    enabled: boolean,
    handedness,
    span: number,
  } satisfies FieldsOf<ClothColliderOptions | Placing>,
  ["shape"],
);

const zoneParts = record(
  {
    shape: choice(["box", "sphere"]),
    node,
    center: vector,
    size: unmirrored,
    radius: number,
    wind: vector,
    enabled: boolean,
    handedness,
    span: number,
  } satisfies FieldsOf<WindZoneOptions | Placing>,
  ["shape", "wind"],
);

/** A collider or a wind zone. Points on a node are in that node's space, which has a handedness of its own. */
const placed = (fields: FullField): Field => ({
  read: fields.read,
  save({ options, enabled }: ClothCollider, saver, name) {
    const { node: frame, mesh } = options as { node?: Node; mesh?: Node };
    if ((frame ?? mesh)?.isDisposed()) return undefined;
    const extra = { ...(!enabled && { enabled }), ...(frame && { handedness: handednessOf(saver.scene, frame) }) };
    return fields.save({ ...options, ...extra } as never, saver, name);
  },
  load({ handedness: saved, ...parts }: JsonObject, loader, name) {
    const frame = parts.node === undefined ? undefined : (loadField(node, parts.node, loader, `${name}.node`) as Node);
    const mirrored = frame ? isMirrored(saved, loader.scene, frame) : loader.mirrored;
    return fields.load(parts as never, { ...loader, mirrored }, name);
  },
});

/** The saved properties of `ClothSystem`, each with its saved default. */
export const SYSTEM_DEFAULTS: Readonly<JsonObject> = {
  wind: [0, 0, 0],
  gusts: 0.25,
  turbulence: 0.3,
  gravity: [0, -9.81, 0],
  unitsPerMeter: 1,
  timeScale: 1,
  usePhysics: true,
  levelOfDetail: "auto",
  frameBudget: "Infinity",
};

export const SYSTEM_FIELDS: Fields = {
  wind: vector,
  gusts: number,
  turbulence: number,
  gravity: vector,
  unitsPerMeter: number,
  timeScale: number,
  usePhysics: boolean,
  levelOfDetail: wordOr(["auto"], boolean),
  frameBudget: unlimited,
};

export const SCENE_FIELDS: Fields = {
  ...SYSTEM_FIELDS,
  colliders: list(placed(inBoneUnits(colliderParts, "node"))),
  windZones: list(placed(inBoneUnits(zoneParts, "node"))),
  handedness,
};
