// How each of a bone cloth's options is saved.
import type { BoneClothOptions, SpringCollider, SpringJoint } from "../bones/options.js";
import { CLOTH_FIELDS, type UNSAVED } from "./cloth-fields.js";
import {
  type Field,
  type FieldsOf,
  boolean,
  choice,
  list,
  node,
  number,
  record,
  unmirrored,
  vector,
  whole,
  wordOr,
} from "./field.js";

const spring = record(
  {
    node,
    tip: node,
    stiffness: number,
    drag: number,
    gravity: unmirrored,
    radius: number,
    center: node,
    colliders: list(whole),
  } satisfies FieldsOf<SpringJoint>,
  ["node"],
);

const springCollider = record(
  {
    node,
    shape: choice(["sphere", "capsule", "plane"]),
    offset: vector,
    tail: vector,
    normal: vector,
    radius: number,
    inside: boolean,
  } satisfies FieldsOf<SpringCollider>,
  ["node", "shape"],
);

export const BONE_FIELDS = {
  roots: list(node),
  link: choice(["none", "open", "loop"]),
  tipLength: wordOr(["auto"], number),
  maxAngle: number,
  shapeStiffness: wordOr(["auto"], number),
  // Bone cloth has a character by default, so having none must be said.
  character: { ...CLOTH_FIELDS.character, savedNull: false },
  springs: list(spring),
  springColliders: list(springCollider),
  fabric: CLOTH_FIELDS.fabric,
  substeps: CLOTH_FIELDS.substeps,
  thickness: CLOTH_FIELDS.thickness,
  friction: CLOTH_FIELDS.friction,
  inertia: CLOTH_FIELDS.inertia,
  teleportDistance: CLOTH_FIELDS.teleportDistance,
  wind: CLOTH_FIELDS.wind,
  gravity: CLOTH_FIELDS.gravity,
  reference: CLOTH_FIELDS.reference,
  collisionMask: CLOTH_FIELDS.collisionMask,
  canSleep: CLOTH_FIELDS.canSleep,
  levelOfDetail: CLOTH_FIELDS.levelOfDetail,
  capsules: CLOTH_FIELDS.capsules,
} satisfies Record<Exclude<keyof BoneClothOptions, (typeof UNSAVED)[number]> | "capsules", Field>;
