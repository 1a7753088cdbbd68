import type { ClothActor } from "../actor.js";
import type { ClothInput } from "../frame.js";

/** What one simulation of a cloth hands to the next. Both lists have four floats a particle. */
export interface Motion {
  origin: Float64Array;
  positions: Float32Array;
  velocities: Float32Array;
  /** As in `InertiaFrame`: the velocity that the cloth feels, then the carrier's. */
  carrier: Float64Array;
  /** Of its clock, which the gusts go by, in seconds. */
  time: number;
}

/** The arrays are copies. */
export function readMotion({ cloth, inertia }: ClothActor): Motion {
  return {
    origin: cloth.origin.slice(),
    positions: cloth.drawn.f32.slice(),
    velocities: cloth.particles.velocity.f32.slice(),
    carrier: Float64Array.of(...inertia.felt, ...inertia.velocity),
    time: cloth.clock.step.time,
  };
}

/** Makes a cloth go on from a motion, at the moment of `input`. Its first frame takes up any stretch and overlap, at the speed that it had. */
export function continueMotion(actor: ClothActor, input: ClothInput, motion: Motion): void {
  const { cloth, pins, pose, inertia, garment } = actor;
  pose.load(input);
  cloth.origin.set(motion.origin);
  cloth.reset(motion.positions, 4);
  if (pins.followMesh) pins.reset();
  else pins.grab();
  garment?.beginFrame(input, 0);
  pins.read(0);
  const points = motion.positions.slice();
  const targets = cloth.pins.targets.f32;
  cloth.pinned.forEach((p, i) => points.set(targets.subarray(4 * i, 4 * i + 3), 4 * p));
  cloth.reset(points, 4);
  actor.execute({ type: "resume" }, input);
  // The limbs would otherwise sweep through the cloth from wherever this simulation last saw them.
  for (const { obstacle } of garment?.filter.limbs ?? []) obstacle.settle();
  cloth.particles.velocity.f32.set(motion.velocities.subarray(0, 4 * cloth.sheet.count));
  cloth.calming = true;
  cloth.calmVelocity = cloth.particles.velocity.f32.slice();
  cloth.clock.step.time = Math.max(cloth.clock.step.time, motion.time);
  inertia.felt.set(motion.carrier.subarray(0, 3));
  inertia.velocity.set(motion.carrier.subarray(3));
  actor.publish();
}

/** Where the particles would be after some seconds with no force on them. */
export function coast(
  { positions, velocities, carrier, origin }: Motion,
  seconds: number,
): Pick<Motion, "positions" | "origin"> {
  return {
    positions: positions.map((value, i) => value + seconds * velocities[i]),
    origin: origin.map((value, k) => value + seconds * (carrier[3 + k] - carrier[k])),
  };
}
