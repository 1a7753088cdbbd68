import { SIDES } from "./body.js";

export type ClipName = "idle" | "walk" | "sprint" | "spin" | "jump";

export interface Pose {
  /** Pitch (positive tips the top forward), yaw and roll in radians, by joint name. */
  turns: Record<string, [number, number, number]>;
  /** How far the hips are above their bind position, in metres. */
  rise: number;
}

export interface Clip {
  seconds: number;
  /** The ground speed that matches the stride, in m/s. The clips themselves stay in place. */
  speed: number;
  /** The pose at a share of the clip, from 0 to 1. */
  poseAt(phase: number): Pose;
}

interface Limbs {
  /** Forward swing of the thigh, bend of the knee, and so on, in radians. */
  hip: number;
  knee: number;
  ankle?: number;
  arm: number;
  elbow: number;
  /** How far the arm is held out sideways. */
  spread?: number;
}

const sin = (turns: number): number => Math.sin(2 * Math.PI * turns);
const cos = (turns: number): number => Math.cos(2 * Math.PI * turns);

function ease(from: number, to: number, value: number): number {
  const t = Math.min(1, Math.max(0, (value - from) / (to - from)));
  return t * t * (3 - 2 * t);
}

/** A pose with the lower foot on the ground. `limbsOf` gets −1 for the left side and 1 for the right. */
function stand(lean: number, twist: number, limbsOf: (side: number) => Limbs): Pose {
  const turns: Pose["turns"] = {
    hips: [0, twist, 0],
    spine: [0.6 * lean, -twist, 0],
    chest: [0.4 * lean, -twist, 0],
    head: [-0.7 * lean, twist, 0],
  };
  let reach = 0;
  for (const [name, side] of SIDES) {
    const { hip, knee, ankle = hip - knee, arm, elbow, spread = 0 } = limbsOf(side);
    turns[`thigh${name}`] = [-hip, -twist, 0];
    turns[`shin${name}`] = [knee, 0, 0];
    turns[`foot${name}`] = [ankle, 0, 0];
    turns[`upperArm${name}`] = [-arm, 0, side * spread];
    turns[`forearm${name}`] = [-elbow, 0, 0];
    reach = Math.max(reach, 0.42 * (Math.cos(hip) + Math.cos(hip - knee)));
  }
  return { turns, rise: reach - 0.84 };
}

export const CLIPS: Record<ClipName, Clip> = {
  idle: {
    seconds: 4,
    speed: 0,
    poseAt: (t) =>
      stand(0.02 + 0.02 * sin(t), 0.04 * cos(t), (side) => ({
        hip: 0.05 + 0.05 * side,
        knee: 0.1 + 0.03 * sin(t),
        arm: 0.03 * sin(t),
        elbow: 0.25,
        spread: 0.04,
      })),
  },
  walk: {
    seconds: 1.05,
    speed: 1.35,
    poseAt: (t) => {
      const pose = stand(0.06, -0.09 * sin(t), (side) => ({
        hip: 0.12 + 0.38 * side * sin(t),
        knee: 0.08 + 0.9 * ((1 + side * cos(t + 0.06)) / 2) ** 3,
        ankle: 0.1 * side * cos(t + 0.2) - 0.05,
        arm: -0.35 * side * sin(t),
        elbow: 0.35 - 0.15 * side * sin(t),
        spread: 0.05,
      }));
      return { ...pose, rise: -0.022 + 0.02 * cos(2 * t) };
    },
  },
  sprint: {
    seconds: 0.62,
    speed: 6,
    poseAt: (t) => {
      const pose = stand(0.34, -0.14 * sin(t), (side) => ({
        hip: 0.32 + 0.72 * side * sin(t),
        knee: 0.35 + 1.5 * ((1 + side * cos(t + 0.02)) / 2) ** 2,
        ankle: 0.1 + 0.3 * side * cos(t + 0.2),
        arm: 0.15 - 0.75 * side * sin(t),
        elbow: 1.4 - 0.25 * side * sin(t),
        spread: 0.05,
      }));
      return { ...pose, rise: 0.015 - 0.035 * cos(2 * t - 0.05) };
    },
  },
  spin: {
    seconds: 2.6,
    speed: 0,
    poseAt: (t) => {
      const out = ease(0, 0.2, t) - ease(0.75, 1, t);
      const pose = stand(-0.05 * out, 0, (side) => ({
        hip: 0.05 + 0.15 * out * (side + 1),
        knee: 0.1 + 0.35 * out * (side + 1),
        arm: 0.5 * out,
        elbow: 0.25 + 0.2 * out,
        spread: 0.04 + 0.85 * out,
      }));
      pose.turns.hips[1] = 4 * Math.PI * ease(0.03, 0.97, t);
      return pose;
    },
  },
  jump: {
    seconds: 1.7,
    speed: 0,
    poseAt: (t) => {
      const crouch = ease(0, 0.2, t) - ease(0.2, 0.32, t) + 0.9 * (ease(0.64, 0.76, t) - ease(0.76, 1, t));
      const flight = Math.min(1, Math.max(0, (t - 0.3) / 0.36));
      const arc = 4 * flight * (1 - flight);
      const tuck = arc * arc;
      const limbs = (lift: number): Limbs => ({
        hip: 0.05 + 0.85 * crouch + 0.5 * lift,
        knee: 0.1 + 1.35 * crouch + 0.9 * lift,
        arm: 1.1 * (ease(0.2, 0.42, t) - ease(0.5, 0.95, t)) - 0.6 * (ease(0, 0.18, t) - ease(0.18, 0.3, t)),
        elbow: 0.25 + 0.5 * tuck,
        spread: 0.04 + 0.3 * tuck,
      });
      const { turns } = stand(0.45 * crouch, 0, (side) => limbs(tuck * (1 + 0.4 * side)));
      // 0.61 s in the air is a rise of 0.46 m.
      return { turns, rise: stand(0, 0, () => limbs(0)).rise + 0.46 * arc };
    },
  },
};
