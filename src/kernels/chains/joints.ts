// A sweep over the joints, parents first. Each puts its tip at the bone's length from its head and turns to face it, so
// one sweep solves a chain exactly: Müller, Kim and Chentanez, "Fast Simulation of Inextensible Hair and Fur", 2012.
import {
  accumulate,
  add,
  addMul,
  cross,
  div,
  dot,
  lerp,
  mul,
  rotate,
  splat,
  splatW,
  sub,
  subMul,
  xyz,
} from "../common/vector";
import { first, job, length, pointer, setting } from "../contact/job";
import {
  CENTRE_MOTION,
  COLLIDER_KIND,
  COLLIDER_PLACED,
  COSINE,
  END,
  FACE_DRAG,
  GRAVITY,
  HOLLOW,
  JOINT_BYTES,
  JOINT_CENTRE,
  JOINT_COLLIDERS,
  JOINT_FORCES,
  JOINT_HEAD,
  JOINT_LEFT,
  JOINT_OUTPUT,
  JOINT_RATE,
  JOINT_RIGHT,
  JOINT_SWING,
  JOINT_TIP,
  LAST_TARGET,
  LOCAL_BYTES,
  LOCAL_SCALE,
  NODES_END,
  NODE_BYTES,
  NODE_JOINT,
  NODE_PARENT,
  NODE_POSED,
  NODE_POSED_PARENT,
  PLANE,
  POSITION,
  RECOIL,
  SECONDS,
  SINE,
  SKIN_DRAG,
  SPRINGS,
  START,
  STARTING,
  SWINGING_NODES,
  TARGET,
  TIP_BYTES,
  VELOCITY,
  WIND,
} from "./layout";
import { compose, multiply, transformPoint, turn, turnBetween, unit, unrotate } from "./maths";
import { rigScale, rotationAt, swingingInput, vectorAt } from "./pose";

/** What a sweep starts each tip from: the joint's last swing, its motion and forces, or where it is. */
export const PLACE = 0;
export const PREDICT = 1;
export const CORRECT = 2;

/**
 * The share of a bone's pull that its head is given as velocity. A sweep alone moves only tips, as if each particle were
 * far heavier than the next (Müller, Kim and Chentanez, eq. 9).
 */
export const RECOIL_SHARE: f32 = 0.9;
/** Quadratic drag never stops slow motion, so cloth also settles at this rate, in 1/s. */
const SETTLING: f32 = 1;
/** A chain with no neighbours shows the air no known face, and takes this share of the drag from any side. */
const LONE_EXPOSURE: f32 = 0.5;
/**
 * A bone swings back to its pose on the bone above at a speed over its length, so that a chain bends alike however finely
 * it is cut. In m/s. The second speed sets in beyond the cosine of 32°, where skinning begins to draw a kink.
 */
const BEND_SPEED: f32 = 2.5;
const KINK_SPEED: f32 = 12;
const KINK_COSINE: f32 = 0.85;

function throughAir(p: usize, velocity: v128): v128 {
  return pointer(WIND) ? sub(velocity, v128.load(pointer(WIND) + p)) : velocity;
}

/** VRM's step: drag, a constant pull along the posed bone, and the joint's own gravity, all relative to its centre. */
function predictSpring(joint: usize, p: usize, posed: v128, share: v128): v128 {
  const h = setting(SECONDS);
  const centre = load<usize>(joint, JOINT_CENTRE);
  const forces = v128.load(joint, JOINT_FORCES);
  let x = xyz(v128.load(pointer(POSITION) + p));
  let v = v128.load(pointer(VELOCITY) + p);
  if (centre) {
    x = transformPoint(centre + CENTRE_MOTION, x);
    v = rotate(centre + CENTRE_MOTION, v);
  }
  const pull = addMul(v128.load(job, GRAVITY), addMul(xyz(forces), posed, splatW(forces)), rigScale);
  v = addMul(v, subMul(pull, throughAir(p, v), v128.load_splat<f32>(joint, JOINT_RATE)), h);
  v128.store(pointer(START) + p, x);
  return addMul(x, v, mul(h, share));
}

/** Gravity, air, and a critically damped spring to the pose. The last two are implicit. */
function predictCloth(joint: usize, p: usize, head: v128, share: v128): v128 {
  const h = setting(SECONDS);
  const one = splat(1);
  const positions = pointer(POSITION);
  const x = xyz(v128.load(positions + p));
  let v = v128.load(pointer(VELOCITY) + p);
  const u = throughAir(p, v);
  const along = unit(sub(x, head));
  const left = load<usize>(joint, JOINT_LEFT);
  const right = load<usize>(joint, JOINT_RIGHT);
  const normal = unit(cross(along, sub(v128.load(positions + right), v128.load(positions + left))));
  const faceOn = left == right ? subMul(u, along, dot(u, along)) : mul(normal, dot(u, normal));
  const face = mul(mul(setting(FACE_DRAG), length(faceOn)), left == right ? mul(h, splat(LONE_EXPOSURE)) : h);
  const skin = mul(addMul(splat(SETTLING), setting(SKIN_DRAG), length(u)), h);
  v = subMul(subMul(v, faceOn, div(face, add(one, add(face, skin)))), u, div(skin, add(one, skin)));
  v = addMul(v, v128.load(job, GRAVITY), h);

  const seconds = mul(h, share);
  const phase = mul(v128.load_splat<f32>(joint, JOINT_RATE), seconds);
  const target = v128.load(pointer(TARGET) + p);
  const before = sub(x, v128.load(pointer(LAST_TARGET) + p));
  const after = addMul(sub(addMul(x, v, seconds), target), before, add(phase, phase));
  v128.store(pointer(START) + p, x);
  return add(target, div(after, mul(add(one, phase), add(one, phase))));
}

/** Pushes a spring's tip out of each of its colliders in turn. Returns the bone's direction. */
function meetColliders(joint: usize, head: v128, direction: v128, reach: v128): v128 {
  const radius = mul(splatW(v128.load(joint)), rigScale);
  for (let list = load<usize>(joint, JOINT_COLLIDERS); load<usize>(list); list += 4) {
    const collider = load<usize>(list);
    const kind = load<u32>(collider, COLLIDER_KIND);
    const point = v128.load(collider, COLLIDER_PLACED);
    const axis = v128.load(collider, COLLIDER_PLACED + 16);
    const bone = mul(direction, reach);
    const offset = xyz(sub(add(head, bone), point));
    let away = axis;
    let depth = sub(radius, dot(offset, axis));
    if (kind != PLANE) {
      const along = div(dot(offset, axis), add(dot(axis, axis), splat(1e-20)));
      away = subMul(offset, axis, f32x4.pmin(f32x4.pmax(along, splat(0)), splat(1)));
      const outside = sub(length(away), splatW(point));
      depth = kind == HOLLOW ? add(radius, outside) : sub(radius, outside);
    }
    if (first(depth) > 0) direction = unit(addMul(bone, unit(away), kind == HOLLOW ? f32x4.neg(depth) : depth));
  }
  return direction;
}

function limitAngle(direction: v128, posed: v128): v128 {
  const cosine = dot(direction, posed);
  if (first(cosine) >= load<f32>(job, COSINE)) return direction;
  return unit(addMul(mul(posed, setting(COSINE)), unit(subMul(direction, posed, cosine)), setting(SINE)));
}

/**
 * Turns a bone towards its pose on the bone above: a little when it is bent a little, and hard once it kinks. The two
 * particles above take the reaction. Without it the push follows the chain, and makes it whip for ever, as a hose does.
 */
function straighten(joint: usize, head: v128, direction: v128, posed: v128, reach: v128, share: v128): v128 {
  const one = splat(1);
  const above = load<usize>(joint, JOINT_HEAD);
  const beyond = load<usize>(joint - JOINT_BYTES * ((load<usize>(joint, JOINT_TIP) - above) >> 4), JOINT_HEAD);
  const near = div(reach, add(length(sub(head, v128.load(pointer(END) + beyond))), splat(1e-6)));
  const far = add(one, near);
  const slowness = div(mul(setting(SECONDS), share), add(reach, splat(1e-6)));
  const kink = f32x4.pmax(sub(splat(KINK_COSINE), dot(direction, posed)), splat(0));
  const stiffness = mul(
    addMul(splat(BEND_SPEED * BEND_SPEED), kink, splat(KINK_SPEED * KINK_SPEED)),
    mul(slowness, slowness),
  );
  const weights = addMul(addMul(one, far, far), near, near);
  const turned = unit(lerp(direction, posed, div(stiffness, addMul(one, stiffness, weights))));
  const push = mul(sub(turned, direction), div(reach, splat(RECOIL_SHARE)));
  accumulate(pointer(RECOIL) + above, mul(push, far));
  accumulate(pointer(RECOIL) + beyond, f32x4.neg(mul(push, near)));
  return turned;
}

/** `share` is the part of a substep that PREDICT covers. */
export function sweep(mode: u32, share: f32): void {
  const isCloth = !load<u32>(job, SPRINGS);
  const ends = pointer(END);
  let input = swingingInput;
  for (let node = pointer(SWINGING_NODES); node < pointer(NODES_END); node += NODE_BYTES, input += LOCAL_BYTES) {
    const parent = load<usize>(node, NODE_PARENT);
    const joint = load<usize>(node, NODE_JOINT);
    const translation = vectorAt(input);
    const scale = vectorAt(input + LOCAL_SCALE);
    let rotation = rotationAt(input);
    const findsTargets = isCloth && mode != CORRECT;
    if (findsTargets) compose(node + NODE_POSED, load<usize>(node, NODE_POSED_PARENT), translation, rotation, scale);
    if (joint) {
      const p = load<usize>(joint, JOINT_TIP);
      const above = load<usize>(joint, JOINT_HEAD);
      const head = transformPoint(parent, translation);
      const local = turn(rotation, xyz(mul(v128.load(joint), scale)));
      if (above >= pointer(TIP_BYTES)) {
        v128.store(ends + above, head);
        v128.store(pointer(START) + above, xyz(v128.load(pointer(POSITION) + above)));
      }
      if (findsTargets) v128.store(pointer(TARGET) + p, transformPoint(node + NODE_POSED, v128.load(joint)));
      if (mode == PLACE) {
        v128.store(ends + p, add(head, rotate(parent, turn(v128.load(joint, JOINT_SWING), local))));
      } else {
        const bone = rotate(parent, local);
        let reach = length(bone);
        const posed = div(bone, add(reach, splat(1e-20)));
        // three-vrm measures a bone to where its tip last was. That matters only at the start, when a collider may throw
        // the bone above right round, and decides which way a chain that is wholly inside one folds.
        if (pointer(STARTING)) reach = length(sub(v128.load(pointer(POSITION) + p), head));
        let free = v128.load(ends + p);
        if (mode == PREDICT)
          free = isCloth ? predictCloth(joint, p, head, splat(share)) : predictSpring(joint, p, posed, splat(share));
        // A tip that has come to its own head shows no direction, and takes the pose's.
        const way = sub(free, head);
        let aim = first(dot(way, way)) > 1e-8 * first(mul(reach, reach)) ? unit(way) : posed;
        const keepsShape = isCloth && above < pointer(TIP_BYTES) && load<f32>(joint, JOINT_RATE) > 0;
        if (keepsShape && mode == PREDICT) aim = straighten(joint, head, aim, posed, reach, splat(share));
        const direction = limitAngle(meetColliders(joint, head, aim, reach), posed);
        const tip = addMul(head, direction, reach);
        v128.store(ends + p, tip);
        if (isCloth) accumulate(pointer(RECOIL) + above, mul(direction, dot(direction, sub(tip, free))));
        const swing = turnBetween(unit(local), unit(unrotate(parent, direction)));
        v128.store(joint, first(reach) > 1e-9 ? swing : f32x4(0, 0, 0, 1), JOINT_SWING);
      }
      rotation = multiply(v128.load(joint, JOINT_SWING), rotation);
      v128.store(load<usize>(joint, JOINT_OUTPUT), rotation);
    }
    compose(node, parent, translation, rotation, scale);
  }
}
