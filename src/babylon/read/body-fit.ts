import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { authoredGeometry } from "../write/dynamic-geometry.js";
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
import { type Point, offset } from "../../cooking/capsule-fit.js";
import { offload } from "../../cooking/offload.js";
import { FEWEST_POINTS, type PartShape, fitParts } from "../../cooking/part-fit.js";
import { ownSkeleton } from "./transforms.js";

/** A capsule in terms that hold for every clone of a character. */
export interface FittedCapsule extends PartShape {
  /** Its place in the list of body meshes. */
  mesh: number;
  /** Its place in that mesh's `skeleton.bones`, or −1 for a rigid mesh. */
  bone: number;
}

// Lengths here are shares of the body's size, the root of its area: about 1.5 m for a person.
/** A bone's part joins its parent's if it has less than this share of the area and is also shorter than `SMALL_REACH`. */
const SMALL_AREA = 0.01;
const SMALL_REACH = 0.11;
const MAX_PARTS = 28;

const cache = new WeakMap<object, Map<string, FittedCapsule[]>>();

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

function fit(meshes: readonly BodyMesh[], excluded: readonly Node[], key: string): FittedCapsule[] {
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
  const kept = [...parts.values()].filter((part) => largest.includes(part) && part.points.length >= FEWEST_POINTS);
  const plain = kept.map((part) => ({
    points: part.points,
    scales: offset([0, 0, 0], scalesOf(worldMatrixOfPart(part)), 1 / size),
    isProp: !part.bone && isSkinned,
    joints: jointsOf(part),
  }));
  const fitted = offload(
    `${key} ${kept.length}`,
    () => ({ name: "fitParts", parameters: [plain] }),
    () => fitParts(plain),
  );
  return kept.flatMap((part, i) =>
    fitted[i].map((shapes) => ({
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
      ownSkeleton(mesh)?.bones.length ?? mesh.scaling.asArray(),
    ]),
  ]);
  const owner = geometries[0] ?? cache;
  if (!cache.has(owner)) cache.set(owner, new Map());
  const fits = cache.get(owner)!;
  const result = fits.get(key) ?? fit(meshes, excluded, key);
  // A body that is scaled to nothing, as it spawns, has no surface yet.
  if (result.length > 0) fits.set(key, result);
  return result;
}
