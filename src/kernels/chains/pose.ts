// The nodes that only the animation moves, at any moment between the last frame and this one.
import { add, addMul, dot, lerp, mul, rotate, splat, splatW, sub, withW, xyz } from "../common/vector";
import { first, job, largestLane, length, pointer } from "../contact/job";
import {
  BASES,
  CENTRES,
  CENTRES_END,
  CENTRE_BYTES,
  CENTRE_MOTION,
  CENTRE_NODE,
  COLLIDERS,
  COLLIDERS_END,
  COLLIDER_AXIS,
  COLLIDER_BYTES,
  COLLIDER_KIND,
  COLLIDER_NODE,
  COLLIDER_PLACED,
  INPUT,
  LAST_INPUT,
  LOCAL_BYTES,
  LOCAL_ROTATION,
  LOCAL_SCALE,
  NODE_BYTES,
  NODE_PARENT,
  PLANE,
  POSED_AT,
  POSED_NODES,
  SWINGING_NODES,
} from "./layout";
import { compose, transformPoint, unit, unitQuaternion, unrotate } from "./maths";

/** The share of the way back to the last frame. */
let back = splat(0);
let toLast: usize = 0;
/** The input of the first swinging node. */
export let swingingInput: usize = 0;
/** The first base's scale, which springs' forces and radii take. */
export let rigScale = splat(1);

export function vectorAt(input: usize): v128 {
  return lerp(v128.load(input), v128.load(input + toLast), back);
}

export function rotationAt(input: usize): v128 {
  const now = v128.load(input, LOCAL_ROTATION);
  const last = v128.load(input + toLast, LOCAL_ROTATION);
  if (first(back) == 0) return unitQuaternion(now);
  const agreement = addMul(dot(now, last), splatW(now), splatW(last));
  return unitQuaternion(lerp(now, v128.xor(last, v128.and(agreement, splat(-0.0))), back));
}

/** `progress` is 0 in the last frame and 1 in this one. */
export function poseNodes(progress: f32): void {
  let input = pointer(INPUT);
  let node = pointer(BASES);
  back = splat(1 - progress);
  toLast = pointer(LAST_INPUT) - input;
  swingingInput = input + 64 * ((pointer(POSED_NODES) - node) / NODE_BYTES);
  swingingInput += LOCAL_BYTES * ((pointer(SWINGING_NODES) - pointer(POSED_NODES)) / NODE_BYTES);
  // At 60 frames a second, a spring's one substep ends where its roots were read.
  if (progress == 1 && load<f32>(job, POSED_AT) == 1) node = pointer(SWINGING_NODES);
  store<f32>(job, progress, POSED_AT);
  for (; node < pointer(POSED_NODES); node += NODE_BYTES, input += 64) {
    for (let k: usize = 0; k < 64; k += 16) v128.store(node + k, vectorAt(input + k));
  }
  for (; node < pointer(SWINGING_NODES); node += NODE_BYTES, input += LOCAL_BYTES) {
    compose(node, load<usize>(node, NODE_PARENT), vectorAt(input), rotationAt(input), vectorAt(input + LOCAL_SCALE));
  }
  rigScale = length(v128.load(pointer(BASES), 16));
}

/** One on a swinging node is where the last substep left that. */
export function placeColliders(): void {
  for (let collider = pointer(COLLIDERS); collider < pointer(COLLIDERS_END); collider += COLLIDER_BYTES) {
    const node = load<usize>(collider, COLLIDER_NODE);
    const point = v128.load(collider);
    let axis = rotate(node, v128.load(collider, COLLIDER_AXIS));
    if (load<u32>(collider, COLLIDER_KIND) == PLANE) axis = unit(axis);
    v128.store(collider, withW(transformPoint(node, point), mul(point, rigScale)), COLLIDER_PLACED);
    v128.store(collider, axis, COLLIDER_PLACED + 16);
  }
}

/** Finds how each centre has moved since `holdCentres`. */
export function moveCentres(): void {
  for (let centre = pointer(CENTRES); centre < pointer(CENTRES_END); centre += CENTRE_BYTES) {
    const node = load<usize>(centre, CENTRE_NODE);
    const motion = centre + CENTRE_MOTION;
    // Taken as a difference, so that a still centre moves nothing by rounding.
    for (let k: usize = 0; k < 48; k += 16) {
      const axis = v128.and(splat(1), i32x4.eq(i32x4.splat(<i32>k), i32x4(0, 16, 32, 48)));
      const local = unrotate(centre, axis);
      v128.store(motion + k, add(axis, sub(rotate(node, local), rotate(centre, local))));
    }
    v128.store(motion, sub(v128.load(node, 48), rotate(motion, v128.load(centre, 48))), 48);
  }
}

export function holdCentres(): void {
  for (let centre = pointer(CENTRES); centre < pointer(CENTRES_END); centre += CENTRE_BYTES) {
    const node = load<usize>(centre, CENTRE_NODE);
    for (let k: usize = 0; k < 64; k += 16) v128.store(centre + k, v128.load(node + k));
  }
}

/** The most that any number of the input has changed since the last frame. */
export function largestChange(): f32 {
  const last = pointer(LAST_INPUT);
  let most = splat(0);
  for (let input = pointer(INPUT), k: usize = 0; input + k < last; k += 16) {
    most = f32x4.pmax(most, f32x4.abs(sub(v128.load(input + k), v128.load(last + k))));
  }
  return largestLane(most);
}

export function keepInput(): void {
  const last = pointer(LAST_INPUT);
  for (let input = pointer(INPUT), k: usize = 0; input + k < last; k += 16) v128.store(last + k, v128.load(input + k));
}

export function carryMap(map: usize, motion: usize): void {
  for (let k: usize = 0; k < 48; k += 16) v128.store(map + k, xyz(rotate(motion, v128.load(map + k))));
  v128.store(map, xyz(transformPoint(motion, v128.load(map, 48))), 48);
}
