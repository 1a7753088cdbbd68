// Bone cloth: a rig of nodes goes in as local transforms, and its joints' rotations come out.
import { wave } from "../base/air";
import { add, addMul, dot, mul, rotate, splat, splatW, sub, subMul, withW, xyz } from "../common/vector";
import { job, largestLane, open, pointer, setting } from "../contact/job";
import { CORRECT, PLACE, PREDICT, RECOIL_SHARE, sweep } from "./joints";
import {
  BASES,
  CENTRES,
  CENTRES_END,
  CENTRE_BYTES,
  DIAGONALS,
  END,
  FIRST_OBSTACLE,
  LAST_INPUT,
  LAST_TARGET,
  LINKS,
  LOCAL_BYTES,
  NODES_END,
  NODE_BYTES,
  NODE_PARENT,
  PARTICLE_BYTES,
  POSED_AT,
  POSED_NODES,
  POSITION,
  RECOIL,
  SECONDS,
  SPRINGS,
  START,
  STARTING,
  SWINGING_NODES,
  TARGET,
  VELOCITY,
  WIND,
} from "./layout";
import { transformPoint } from "./maths";
import { carryMap, holdCentres, keepInput, largestChange, moveCentres, placeColliders, poseNodes } from "./pose";
import { swingingInput } from "./pose";
import { countInside, holdLinks, meetObstacles, posedDistance } from "./spans";

/** The passes over links and obstacles in a substep. Each is followed by a sweep. */
const PASSES = 2;

/** Writes where this frame's input puts the chains' roots. Returns the most that any number of it has changed. */
export function readRoots(address: usize, out: usize): f32 {
  open(address);
  store<f32>(job, NaN, POSED_AT);
  poseNodes(1);
  const swinging = pointer(SWINGING_NODES);
  for (
    let node = swinging, input = swingingInput;
    node < pointer(NODES_END);
    node += NODE_BYTES, input += LOCAL_BYTES
  ) {
    const parent = load<usize>(node, NODE_PARENT);
    if (parent >= swinging) continue;
    v128.store(out, transformPoint(parent, v128.load(input)));
    out += 16;
  }
  return largestChange();
}

/** Puts the chains at rest in this frame's pose, with the swings that their joints have. */
export function place(address: usize): void {
  open(address);
  keepInput();
  poseNodes(1);
  sweep(PLACE, 0);
  accept(0);
}

/** Takes a share of a substep, from `from` to `to` in the frame. Nothing is kept of it but END and the rotations. */
export function step(address: usize, from: f32, to: f32, share: f32): void {
  open(address);
  poseNodes(to);
  placeColliders();
  moveCentres();
  const recoil = pointer(RECOIL);
  for (let p: usize = 0; !pointer(SPRINGS) && p < pointer(PARTICLE_BYTES); p += 16) v128.store(recoil + p, splat(0));
  sweep(PREDICT, share);
  const obstacles = pointer(FIRST_OBSTACLE);
  for (let pass = 0; pass < PASSES && (obstacles || pointer(LINKS) < pointer(DIAGONALS)); pass++) {
    holdLinks();
    if (obstacles) meetObstacles(from, to, pass == 0);
    sweep(CORRECT, 0);
  }
}

/**
 * Makes the latest `step` the state, with a share of its velocity. Returns the furthest that a particle moved along an
 * axis.
 */
export function accept(kept: f32): f32 {
  const rate = f32x4.div(splat(kept), setting(SECONDS));
  const isCloth = !pointer(SPRINGS);
  let furthest = splat(0);
  for (let p: usize = 0; p < pointer(PARTICLE_BYTES); p += 16) {
    const end = v128.load(pointer(END) + p);
    const before = v128.load(pointer(POSITION) + p);
    let move = sub(end, v128.load(pointer(START) + p));
    if (isCloth) {
      move = subMul(move, v128.load(pointer(RECOIL) + p), splat(RECOIL_SHARE));
      v128.store(pointer(LAST_TARGET) + p, v128.load(pointer(TARGET) + p));
    }
    furthest = f32x4.pmax(furthest, f32x4.abs(sub(end, before)));
    v128.store(pointer(VELOCITY) + p, kept > 0 ? mul(move, rate) : splat(0));
    v128.store(pointer(POSITION) + p, withW(end, before));
  }
  holdCentres();
  store<u32>(job, 0, STARTING);
  return largestLane(xyz(furthest));
}

export function endFrame(address: usize): void {
  open(address);
  keepInput();
}

/** Moves all that is kept in cloth space by a rigid map. */
export function carry(address: usize, motion: usize): void {
  open(address);
  for (let p: usize = 0; p < pointer(PARTICLE_BYTES); p += 16) {
    const before = v128.load(pointer(POSITION) + p);
    v128.store(pointer(POSITION) + p, withW(transformPoint(motion, before), before));
    v128.store(pointer(END) + p, xyz(transformPoint(motion, v128.load(pointer(END) + p))));
    v128.store(pointer(LAST_TARGET) + p, xyz(transformPoint(motion, v128.load(pointer(LAST_TARGET) + p))));
    v128.store(pointer(VELOCITY) + p, xyz(rotate(motion, v128.load(pointer(VELOCITY) + p))));
  }
  for (let node = pointer(BASES), map = pointer(LAST_INPUT); node < pointer(POSED_NODES); node += NODE_BYTES, map += 64)
    carryMap(map, motion);
  for (let node = pointer(SWINGING_NODES); node < pointer(NODES_END); node += NODE_BYTES) carryMap(node, motion);
  for (let centre = pointer(CENTRES); centre < pointer(CENTRES_END); centre += CENTRE_BYTES) carryMap(centre, motion);
}

/** Writes the wind at each particle, from the parameters of base/air.ts. `field`, unless it is 0, has more for each. */
export function blow(address: usize, parameters: usize, eddies: u32, field: usize): void {
  open(address);
  for (let p: usize = 0; p < pointer(PARTICLE_BYTES); p += 16) {
    const x = v128.load(pointer(POSITION) + p);
    let wind = v128.load(parameters, 16);
    for (let eddy = parameters + 64, end = eddy + 32 * eddies; eddy < end; eddy += 32) {
      const waves = v128.load(eddy);
      wind = addMul(wind, wave(add(dot(x, waves), splatW(waves))), v128.load(eddy, 16));
    }
    v128.store(pointer(WIND) + p, xyz(field ? add(wind, v128.load(field + p)) : wind));
  }
}

export function measureInside(address: usize, record: usize, reach: f32): u32 {
  open(address);
  return countInside(record, reach);
}

export function measurePose(address: usize, record: usize): f32 {
  open(address);
  return posedDistance(record);
}
