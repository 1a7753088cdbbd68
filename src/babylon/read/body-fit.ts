import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { authoredGeometry } from "../write/dynamic-geometry.js";
import { fitBox } from "../../cooking/box-fit.js";
import {
  type BodyMesh,
  type BodyPart,
  SAMPLES,
  jointOf,
  sampleBody,
  scalesOf,
  sourceOf,
  transformPoint,
  worldMatrixOfPart,
} from "./body-surface.js";
import {
  type Capsule,
  type Point,
  capsuleDistance,
  dot,
  fitCapsules,
  nearestCapsule,
  norm,
  offset,
} from "../../cooking/capsule-fit.js";

/** A capsule in terms that hold for every clone of a character. */
export interface FittedCapsule {
  /** Its place in the list of body meshes. */
  mesh: number;
  /** Its place in that mesh's `skeleton.bones`, or −1 for a rigid mesh. */
  bone: number;
  /** In the local space of the bone, or else of the mesh. */
  shape: Capsule;
  /** The rounded box that stands in for it, where that fits better. */
  box: Capsule | undefined;
}

// Lengths here are shares of the body's size, the root of its area: about 1.5 m for a person.
/** A bone's part joins its parent's if it has less than this share of the area and is also shorter than `SMALL_REACH`. */
const SMALL_AREA = 0.01;
const SMALL_REACH = 0.11;
const TOLERANCE = 0.015;
/** Added to radii, for the corners that stand out of a round limb. */
const PADDING = 0.004;
/** Shoulder blades and the like stand further out of the trunk: by this share of its radius beyond a limb's. */
const TRUNK_PADDING = 0.2;
const LIMB_RADIUS = 0.06;
const MAX_PARTS = 28;
const FEWEST_POINTS = 12;
const MOST_POINTS = 160;

const cache = new WeakMap<object, Map<string, FittedCapsule[]>>();

const scaled = (p: Point, scales: Point): Point => p.map((value, k) => value * scales[k]);
const depthOf = (bone: Bone | null | undefined): number => (bone ? 1 + depthOf(bone.getParent()) : 0);

/** From one bone's local space to another's, in the bind pose. */
function bindOffset(from: Bone, to: Bone): Matrix {
  return Matrix.Invert(from.getAbsoluteInverseBindMatrix()).multiply(to.getAbsoluteInverseBindMatrix());
}

/** Folds fingers, toes and face bones into the part that they grow from, as they lie in the bind pose. */
function mergeSmallParts(parts: Map<Node, BodyPart>, size: number): void {
  for (const part of [...parts.values()].sort((a, b) => depthOf(b.bone) - depthOf(a.bone))) {
    const { bone, points } = part;
    if (!bone || points.length > SMALL_AREA * SAMPLES) continue;
    const scales = scalesOf(worldMatrixOfPart(part));
    const reach = scales.map((scale, k) => {
      const along = points.map((p) => p[k]);
      return scale * (Math.max(...along) - Math.min(...along));
    });
    let parent = bone.getParent();
    while (parent && !parts.has(jointOf(parent))) parent = parent.getParent();
    if (!parent || (Math.max(...reach) > SMALL_REACH * size && points.length >= FEWEST_POINTS)) continue;
    const toParent = bindOffset(bone, parent);
    parts.get(jointOf(parent))!.points.push(...points.map((p) => transformPoint(p, toParent)));
    parts.delete(jointOf(bone));
  }
}

/**
 * Lengthens a limb's capsule to a joint just beyond its end, so that a bent knee is covered. For a joint that is further
 * off, as where a thigh's top was deleted under a skirt, it returns a slim capsule that would bridge the gap.
 */
function reachJoint(capsule: Capsule, joint: Point): Capsule | undefined {
  const axis = offset(capsule.slice(4), capsule, -1);
  const along = dot(offset(joint, capsule, -1), axis) / dot(axis, axis);
  const at = along > 0 ? 4 : 0;
  const radius = capsule[at + 3];
  const gap = capsuleDistance(capsule, joint);
  if (norm(axis) < capsule[3] + capsule[7] || (along > 0 && along < 1)) return undefined;
  if (gap < 0.5 * radius) capsule.splice(at, 3, ...offset(capsule, axis, along));
  return gap > radius && gap < 6 * radius
    ? [...capsule.slice(at, at + 3), 0.7 * radius, ...joint, 0.4 * radius]
    : undefined;
}

/** `joints` are where the bones of other parts start from this one, in its local space. */
function fitPart(
  part: BodyPart,
  size: number,
  isProp: boolean,
  joints: Point[],
): Pick<FittedCapsule, "shape" | "box">[] {
  const scales = offset([0, 0, 0], scalesOf(worldMatrixOfPart(part)), 1 / size);
  const { length } = part.points;
  const sample = (most: number, count = Math.min(length, most)): Point[] =>
    Array.from({ length: count }, (_, i) => scaled(part.points[Math.floor((i * length) / count)], scales));
  const points = sample(MOST_POINTS);
  const { capsules, error, extents } = fitCapsules(points, isProp ? Infinity : TOLERANCE, joints.length > 0);
  const [long, wide, thin] = extents;
  // Blades, shields, staffs, hair cards and loose garments are flat or slender, or no capsule fits them.
  const solid = isProp
    ? thin > 0.5 * wide && thin > 0.25 * long && error < 0.45 * thin
    : thin > 0.25 * wide && thin > 0.06 * long;
  for (const capsule of capsules) {
    for (const joint of joints) reachJoint(capsule, scaled(joint, scales));
    for (const at of [3, 7])
      capsule[at] += PADDING + (joints.length > 0 ? TRUNK_PADDING * Math.max(0, capsule[at] - LIMB_RADIUS) : 0);
  }
  if (!solid) return [];
  const surface = sample(2 * MOST_POINTS);
  const ends = [[0, 0, 0], ...joints.map((joint) => scaled(joint, scales))];
  const boxes = capsules.map((capsule) => {
    const own = surface.filter((p) => nearestCapsule(capsules, p) === capsule);
    const box = own.length >= FEWEST_POINTS ? fitBox(capsule, own, ends) : undefined;
    return box?.map((value, i) => (i === 3 || i === 7 ? value + PADDING : value));
  });
  const bridge = joints.length > 0 && capsules.length === 1 && reachJoint(capsules[0], [0, 0, 0]);
  if (bridge) capsules.push(bridge);
  const mean = (scales[0] + scales[1] + scales[2]) / 3;
  const toLocal = (shape: Capsule): Capsule => shape.map((value, i) => value / (scales[i % 4] ?? mean));
  return capsules.map((capsule, i) => ({ shape: toLocal(capsule), box: boxes[i] && toLocal(boxes[i]) }));
}

function fit(meshes: readonly BodyMesh[], excluded: readonly Node[]): FittedCapsule[] {
  const { parts, area, isSkinned } = sampleBody(meshes);
  const size = Math.sqrt(area);
  for (const [key, { bone }] of parts) {
    for (let above = bone ?? null; above; above = above.getParent()) {
      if (excluded.includes(above) || excluded.includes(jointOf(above))) parts.delete(key);
    }
  }
  mergeSmallParts(parts, size);
  const jointsOf = ({ bone }: BodyPart): Point[] => {
    const below = largest.flatMap((other) => (bone && other.bone?.isDescendantOf(bone) ? other.bone : []));
    const next = below.filter((one) => !below.some((other) => one.isDescendantOf(other)));
    return next.map((other) => transformPoint([0, 0, 0], bindOffset(other, bone!)));
  };
  const largest = [...parts.values()].sort((a, b) => b.points.length - a.points.length).slice(0, MAX_PARTS);
  return [...parts.values()]
    .filter((part) => largest.includes(part) && part.points.length >= FEWEST_POINTS)
    .flatMap((part) =>
      fitPart(part, size, !part.bone && isSkinned, jointsOf(part)).map((shapes) => ({
        mesh: meshes.findIndex(({ mesh }) => mesh === part.mesh),
        bone: part.bone?.getSkeleton().bones.indexOf(part.bone) ?? -1,
        ...shapes,
      })),
    );
}

/** Capsules for a body, without the `excluded` bones and those below them. Clones get the very same array. */
export function fitBody(meshes: readonly BodyMesh[], excluded: readonly Node[]): FittedCapsule[] {
  const geometries = meshes.map(({ mesh }) => authoredGeometry(sourceOf(mesh)));
  const key = JSON.stringify([
    excluded.map((node) => node.name),
    meshes.map(({ mesh, isCloth }, i) => [
      geometries[i].uniqueId,
      isCloth?.reduce((sum, flag, v) => sum + flag * (v + 1), 0),
      mesh.skeleton?.bones.length ?? mesh.scaling.asArray(),
    ]),
  ]);
  const owner = geometries[0] ?? cache;
  if (!cache.has(owner)) cache.set(owner, new Map());
  const fits = cache.get(owner)!;
  const result = fits.get(key) ?? fit(meshes, excluded);
  // A body that is scaled to nothing, as it spawns, has no surface yet.
  if (result.length > 0) fits.set(key, result);
  return result;
}
