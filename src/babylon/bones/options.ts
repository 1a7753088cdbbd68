import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { badValue, checkBoolean, checkChoice, checkKeys, checkNumber } from "../../checks.js";
import type { ChainSettings } from "../../simulation/chains/frame.js";
import { type SimulationOptions, resolveSettings } from "../../simulation/settings.js";
import { CHARACTER_DEFAULTS, type CharacterOptions, checkRoot, resolveInertia } from "../options/character.js";
import { type DetailOptions, checkDetailOptions } from "../options/detail.js";
import { FORCE_DEFAULTS, type ForceOptions, STRONGEST, checkForceOptions, checkVector } from "../options/forces.js";
import { type ObstacleOptions, checkObstacleOptions } from "../options/obstacles.js";
import { isNode } from "../read/transforms.js";

/** A joint that moves by the law of VRM's spring bones. Its numbers mean what they do in a VRM file. */
export interface SpringJoint {
  /** The node or bone that turns. */
  node: Node;
  /** The node below it that it points at. Without one it gets a tip of `tipLength`. */
  tip?: Node;
  /** Its pull towards the pose. Default 1. */
  stiffness?: number;
  /** The share of its speed that it loses in 1/60 s, from 0 to 1. Default 0.5. */
  drag?: number;
  /** VRM's `gravityDir` times `gravityPower`, in the world's axes. It has this in place of the system's. Default none. */
  gravity?: Vector3;
  /** Of its tip, against `colliders`. Default 0. */
  radius?: number;
  /** A node whose motion it does not feel. */
  center?: Node;
  /** Places in `springColliders`. */
  colliders?: readonly number[];
}

/** A shape that the tips of springs stay out of. Points are in its node's space. */
export interface SpringCollider {
  /** The node or bone that it moves with. */
  node: Node;
  /** A plane is solid behind its normal. */
  shape: "sphere" | "capsule" | "plane";
  /** A sphere's centre, a capsule's first end, or a point of a plane. Default the node's origin. */
  offset?: Vector3;
  /** A capsule's other end. Default the node's origin. */
  tail?: Vector3;
  /** A plane's normal. Default +z. */
  normal?: Vector3;
  /** Of a sphere or a capsule. Default 0. */
  radius?: number;
  /** Keeps tips in the sphere or capsule instead. Default false. */
  inside?: boolean;
}

const SHARED_SETTINGS = ["fabric", "substeps", "thickness", "friction", "collisionMask", "canSleep"] as const;

/** All that can be set on bone cloth. Each option is also a live property of `BoneClothComponent`. */
export interface BoneClothOptions
  extends
    Pick<SimulationOptions, "fabric" | "substeps" | "thickness" | "friction" | "collisionMask" | "canSleep">,
    Pick<CharacterOptions, "inertia" | "teleportDistance">,
    Pick<DetailOptions, "levelOfDetail">,
    ForceOptions,
    ObstacleOptions {
  /** The first bone or node of each chain. It turns in its place, and all below it swing. */
  roots?: readonly Node[];
  /** Joins neighbouring chains into a sheet, as in a cape, or a tube, as in a skirt. Default `"none"`. */
  link?: "none" | "open" | "loop";
  /**
   * How far a chain reaches past its last node, in metres. At 0 that node only marks the end. The default, `"auto"`,
   * is as far as the vertices that it skins, or with no skin the length of the bone before it.
   */
  tipLength?: number | "auto";
  /** The most that a bone may turn from its pose on its parent, in radians. Default π, which is no limit. */
  maxAngle?: number;
  /** How firmly chains return to their animated pose, from 0 to 1. The default, `"auto"`, is a little. */
  shapeStiffness?: number | "auto";
  /**
   * A character's root node. Its bones become obstacles, and `inertia` is capped. For `roots` the default is the node
   * that the component is on, if it has a skinned mesh at or below it. `null` is none.
   */
  character?: TransformNode | null;
  /** In place of `roots`: joints with VRM's stiffness, drag and gravity, as `babylon-cloth/vrm` reads them. */
  springs?: readonly SpringJoint[];
  /** The shapes that `springs` refer to. */
  springColliders?: readonly SpringCollider[];
}

/** The options that are not simulation settings, each with its default. */
export const BONE_DEFAULTS: Readonly<BoneClothOptions> = {
  roots: undefined,
  link: "none",
  tipLength: "auto",
  maxAngle: Math.PI,
  shapeStiffness: "auto",
  character: undefined,
  springs: undefined,
  springColliders: undefined,
  inertia: undefined,
  teleportDistance: CHARACTER_DEFAULTS.teleportDistance,
  levelOfDetail: true,
  collisionFilter: undefined,
  ...FORCE_DEFAULTS,
};

export const BONE_OPTION_NAMES = [...Object.keys(BONE_DEFAULTS), ...SHARED_SETTINGS] as (keyof BoneClothOptions)[];

/** The largest radius or tip. VRM files stand in for a plane with a sphere of 1,000 m. */
export const LARGEST = 1e6;

function checkJoint(name: string, node: unknown): void {
  if (!isNode(node) || !("scaling" in node)) throw badValue(name, node, "a bone or a transform node");
}

function checkList<Item>(
  name: string,
  list: readonly Item[] | undefined,
  check: (item: Item, name: string) => void,
): void {
  if (list !== undefined && !Array.isArray(list)) throw badValue(name, list, "an array");
  list?.forEach((item, i) => check(item, `${name}[${i}]`));
}

function checkSprings({ springs, springColliders }: BoneClothOptions): void {
  checkList("springColliders", springColliders, (collider, name) => {
    checkKeys(name, collider, ["node", "shape", "offset", "tail", "normal", "radius", "inside"]);
    checkJoint(`${name}.node`, collider.node);
    checkChoice(`${name}.shape`, collider.shape, ["sphere", "capsule", "plane"]);
    for (const key of ["offset", "tail", "normal"] as const)
      if (collider[key] !== undefined) checkVector(`${name}.${key}`, collider[key]);
    checkNumber(`${name}.radius`, collider.radius ?? 0, 0, LARGEST);
    checkBoolean(`${name}.inside`, collider.inside ?? false);
  });
  checkList("springs", springs, (spring, name) => {
    checkKeys(name, spring, ["node", "tip", "stiffness", "drag", "gravity", "radius", "center", "colliders"]);
    checkJoint(`${name}.node`, spring.node);
    for (const key of ["tip", "center"] as const)
      if (spring[key] !== undefined) checkJoint(`${name}.${key}`, spring[key]);
    checkNumber(`${name}.stiffness`, spring.stiffness ?? 1, 0, STRONGEST);
    checkNumber(`${name}.drag`, spring.drag ?? 0, 0, 1);
    checkNumber(`${name}.radius`, spring.radius ?? 0, 0, LARGEST);
    if (spring.gravity !== undefined) checkVector(`${name}.gravity`, spring.gravity, STRONGEST, "VRM's units");
    checkList(`${name}.colliders`, spring.colliders, (place, item) => {
      if (!Number.isInteger(place) || !springColliders?.[place])
        throw badValue(item, place, "a place in springColliders");
    });
  });
}

/** Checks all that needs no scene, and returns what the simulation is given. */
export function resolveBoneOptions(options: BoneClothOptions): ChainSettings {
  checkKeys("the bone cloth's options", options, BONE_OPTION_NAMES);
  const { roots, springs, link = "none", tipLength = "auto", maxAngle = Math.PI, shapeStiffness = "auto" } = options;
  const { teleportDistance = CHARACTER_DEFAULTS.teleportDistance } = options;
  checkList("roots", roots, (root, name) => checkJoint(name, root));
  checkSprings(options);
  if (!roots?.length && !springs?.length) throw new Error("Bone cloth needs roots. List the first bone of each chain.");
  if (roots?.length && springs?.length)
    throw new Error("Bone cloth takes roots or springs, and has both. Make a component for each.");
  if (checkChoice("link", link, ["none", "open", "loop"]) !== "none" && springs?.length)
    throw new Error("Springs cannot be linked. Give the chains as roots instead.");
  if (tipLength !== "auto") checkNumber("tipLength", tipLength, 0, LARGEST, 'metres, or "auto"');
  if (shapeStiffness !== "auto") checkNumber("shapeStiffness", shapeStiffness, 0, 1, 'or "auto"');
  if (options.character != null) checkRoot(options.character);
  checkForceOptions(options);
  checkObstacleOptions(options);
  checkDetailOptions(options);
  return {
    ...resolveSettings(options),
    shapeStiffness,
    // Engines differ in the last bits of a cosine, which single precision drops.
    maxAngleCosine: Math.fround(Math.cos(checkNumber("maxAngle", maxAngle, 0, Math.PI, "radians"))),
    inertia: resolveInertia(options),
    teleportDistance: checkNumber("teleportDistance", teleportDistance, 0.001, Infinity, "metres"),
  };
}

/** The same options without the chains, colliders and centres whose nodes the game has disposed of. */
export function withoutDisposed(options: BoneClothOptions): BoneClothOptions {
  const { roots, springs, springColliders = [] } = options;
  const live = (node: Node | undefined): Node | undefined => (node?.isDisposed() ? undefined : node);
  if (!springs?.length) return { ...options, roots: roots?.filter(live) };
  const kept = springColliders.filter(({ node }) => live(node));
  return {
    ...options,
    springColliders: kept,
    springs: springs
      .filter(({ node }) => live(node))
      .map((spring) => ({
        ...spring,
        tip: live(spring.tip),
        center: live(spring.center),
        colliders: spring.colliders?.map((place) => kept.indexOf(springColliders[place])).filter((place) => place >= 0),
      })),
  };
}
