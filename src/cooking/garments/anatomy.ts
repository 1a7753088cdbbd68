import { squaredGap, vector } from "../points.js";
import { distance } from "../sheet.js";
import type { WeldedFigure } from "./figure.js";

/** A stretch of the skeleton. */
export interface Axis {
  joint: number;
  from: Float64Array;
  to: Float64Array;
  kind: "trunk" | "arm" | "limb";
}

/** What the layout of the joints and the skin weights say about a body, whatever its bones are called. */
export interface Anatomy {
  axes: Axis[];
  /** 1 for each point of a head or a hand, or of what is worn on one. */
  extremities: Uint8Array;
  /** For each joint, whether cloth may hang from it alone: it is on the spine, or is a cape's only bone. */
  bearsCloth: boolean[];
  /** For each joint, whether it branches off the chest, other than towards the head. */
  isArm: boolean[];
  isHand: boolean[];
}

// Lengths are shares of the figure's height.
/** A chain of bones at least this long is a limb. Fingers are shorter. */
const LIMB = 0.2;
/** What a hand's bones carry further off than this is a sleeve. */
const HAND_REACH = 0.04;
/** A head is above this height, and its joints are within this distance of it. */
const HEAD_LEVEL = 0.75;
const HEAD_REACH = 0.25;
/** Arms start above this share of the height of the head's joint, and legs and tails below it. */
const ARM_LEVEL = 0.72;
/** A bone with no weights that starts below this is a root or a control on the floor. */
const FLOOR_LEVEL = 0.15;

export function findAnatomy(surface: WeldedFigure, parents: Int32Array): Anatomy {
  const { joints } = surface;
  const each = Array.from(parents, (_, joint) => joint);
  const { own, crown, centres } = weighJoints(surface);
  const at = (joint: number): Float64Array => vector((k) => joints[3 * joint + k]);
  /** A last bone is taken to end as far beyond the middle of its skin as it starts before it. */
  const tipOf = (joint: number): Float64Array =>
    own[joint] ? vector((k) => (2 * centres[3 * joint + k]) / own[joint] - joints[3 * joint + k]) : at(joint);

  const children = each.map((): number[] => []);
  const lengths = own.slice();
  /** Whether limbs branch off at a joint or below it. */
  const isTrunk = each.map(() => false);
  const isUsed = each.map((joint) => own[joint] > 0);
  for (const joint of [...each].reverse()) {
    const below = children[joint].sort((a, b) => lengths[b] - lengths[a]);
    lengths[joint] = below.length
      ? lengths[below[0]] + distance(joints, joint, below[0])
      : distance(Float32Array.of(...at(joint), ...tipOf(joint)), 0, 1);
    isTrunk[joint] = below.some((child) => isTrunk[child]) || lengths[below[1]] > LIMB;
    if (parents[joint] < 0 || !isUsed[joint]) continue;
    isUsed[parents[joint]] = true;
    children[parents[joint]].push(joint);
  }

  const spread = (root: number, joint = root): number =>
    Math.max(
      Math.abs(joints[3 * joint] - joints[3 * root]),
      Math.abs(joints[3 * joint + 2] - joints[3 * root + 2]),
      ...children[joint].map((child) => spread(root, child)),
    );
  const highest = crown.indexOf(Math.max(...crown));
  const head = crown[highest] > 0 && joints[3 * highest + 1] > 0.4 && spread(highest) < HEAD_REACH ? highest : -1;
  const neck = new Set<number>();
  for (let joint = highest; joint >= 0; joint = parents[joint]) neck.add(joint);
  const isArm: boolean[] = [];
  const isHead: boolean[] = [];
  const isHand: boolean[] = [];
  for (const joint of each) {
    const parent = parents[joint];
    const isHigh = joints[3 * joint + 1] > ARM_LEVEL * joints[3 * highest + 1];
    isHead[joint] = joint === head || !!isHead[parent];
    isArm[joint] =
      (isHigh && !neck.has(joint) && !isHead[joint] && (neck.has(parent) || !!isTrunk[parent]) && !isTrunk[joint]) ||
      !!isArm[parent];
    // The root of a short cape forks too, but close to the spine.
    const forks = children[joint].length > 1 && lengths[joint] < LIMB;
    isHand[joint] = (forks && !!isArm[parents[parent]]) || !!isHand[parent];
  }
  const isSpine = (joint: number): boolean => isTrunk[joint] || neck.has(joint);
  const bearsCloth = each.map(
    (joint) => isSpine(joint) || (children[joint].length === 0 && isSpine(parents[joint]) && lengths[joint] > LIMB),
  );
  const reaches = Float64Array.from(each, (joint) => (isHead[joint] ? Infinity : isHand[joint] ? HAND_REACH : 0));

  const axes = each.flatMap((joint): Axis[] => {
    if (!isUsed[joint] || isHead[joint] || isHand[joint] || (!own[joint] && joints[3 * joint + 1] < FLOOR_LEVEL))
      return [];
    const below = children[joint];
    const from = at(joint);
    // The spine goes on to the next bone of the trunk, and at last to the neck. A thigh may fork into a skirt's bones.
    const rise = (child: number): number => (joints[3 * child + 1] - from[1]) / distance(joints, joint, child) || 0;
    const next = isTrunk[joint] ? below.filter((child) => isTrunk[child] || rise(child) > 0.9) : [];
    if (next.length > 0) return next.map((child) => ({ joint, from, to: at(child), kind: "trunk" }));
    const ends = isTrunk[joint] ? below.map(at) : [below.length ? at(below[0]) : tipOf(joint)];
    return ends.map((to) => ({ joint, from, to, kind: isArm[joint] ? "arm" : "limb" }));
  });
  return { axes, extremities: pointsWithin(surface, reaches), bearsCloth, isArm, isHand };
}

/** For each joint: the area that it carries, that area's claim to be the head, and the sum of its points by area. */
function weighJoints({
  joints,
  points,
  jointOf,
  areas,
}: WeldedFigure): Record<"own" | "crown" | "centres", Float64Array> {
  const own = new Float64Array(joints.length / 3);
  const crown = own.slice();
  const centres = new Float64Array(joints.length);
  for (let p = 0; p < jointOf.length; p++) {
    const joint = jointOf[p];
    if (joint < 0) continue;
    const above = Math.max(0, points[3 * p + 1] - HEAD_LEVEL);
    own[joint] += areas[p];
    crown[joint] += areas[p] * above * above;
    for (let k = 0; k < 3; k++) centres[3 * joint + k] += areas[p] * points[3 * p + k];
  }
  return { own, crown, centres };
}

/** 1 for each point that is nearer to its joint than that joint's reach. */
function pointsWithin({ joints, points, jointOf }: WeldedFigure, reaches: Float64Array): Uint8Array {
  const within = new Uint8Array(jointOf.length);
  for (let p = 0; p < jointOf.length; p++) {
    const reach = jointOf[p] < 0 ? 0 : reaches[jointOf[p]];
    if (reach > 0 && squaredGap(points, p, joints, jointOf[p]) < reach * reach) within[p] = 1;
  }
  return within;
}
