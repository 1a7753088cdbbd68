import { fitBox } from "./box-fit.js";
import {
  type Capsule,
  type Point,
  capsuleDistance,
  dot,
  fitCapsules,
  nearestCapsule,
  norm,
  offset,
} from "./capsule-fit.js";

/** The piece of a body's surface that one bone moves, in that bone's local space. */
export interface Part {
  points: Point[];
  /** From each axis of that space to shares of the body's size. */
  scales: Point;
  isProp: boolean;
  /** Where the bones of other parts start from this one. */
  joints: Point[];
}

export interface PartShape {
  /** In the local space of the bone, or else of the mesh. */
  shape: Capsule;
  /** The rounded box that stands in for it, where that fits better. */
  box: Capsule | undefined;
}

// Lengths here are shares of the body's size, the root of its area: about 1.5 m for a person.
const TOLERANCE = 0.015;
/** Added to radii, for the corners that stand out of a round limb. */
const PADDING = 0.004;
/** Shoulder blades and the like stand further out of the trunk: by this share of its radius beyond a limb's. */
const TRUNK_PADDING = 0.2;
const LIMB_RADIUS = 0.06;
export const FEWEST_POINTS = 12;
const MOST_POINTS = 160;

const scaled = (p: Point, scales: Point): Point => p.map((value, k) => value * scales[k]);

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

function fitPart(part: Part): PartShape[] {
  const { scales, isProp, joints } = part;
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

export function fitParts(parts: readonly Part[]): PartShape[][] {
  return parts.map(fitPart);
}
