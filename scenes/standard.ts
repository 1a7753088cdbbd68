// The scenes on which engines are compared.
import { type Capsule, type GridScene, ball, grid, range } from "./grid.js";

/** A scene with all that a peer engine needs to run it. */
export interface StandardScene extends GridScene {
  /** The same for every vertex. */
  vertexMass: number;
  friction: number;
  thickness: number;
  frames: number;
  /** Whether the sheet starts level at y = 0, and swings down about the x axis. */
  measureSwing?: boolean;
}

/** The peers have no air, so neither do we. */
export const SCENE_FABRIC = { density: 0.2, drag: 0, lift: 0 };

/** `place` takes metres across from the middle, and along from the first row. */
export function sheet(
  columns: number,
  rows: number,
  width: number,
  length: number,
  place: (across: number, along: number) => number[],
): StandardScene {
  return {
    ...grid(columns, rows, (u, v) => place((u - 0.5) * width, v * length)),
    vertexMass: (SCENE_FABRIC.density * width * length) / (columns * rows),
    friction: 0.5,
    thickness: 0.005,
    frames: 180,
  };
}

export const horizontalSquare = (n: number, y = 0, z = 0) =>
  sheet(n, n, 1, 1, (across, along) => [across, y, z + along]);

const hang = (n: number): StandardScene => ({ ...horizontalSquare(n), pinned: [0, n - 1], measureSwing: true });

const curtain = (n: number): StandardScene => ({ ...horizontalSquare(n), pinned: range(n), measureSwing: true });

function drape(): StandardScene {
  const sphere = ball(0, 0, 0, 0.25);
  return { ...horizontalSquare(64, sphere.radius + 0.1, -0.5), collidersAt: () => [sphere] };
}

const RUN = { radius: 2, speed: 5, rampTime: 1, strideLength: 3.5, bob: 0.04 };

/** The runner at time t: `toWorld` maps body space (+Z forward); `swing` in [-1, 1] drives the limbs. */
function runnerAt(t: number) {
  const pace = Math.min(t / RUN.rampTime, 1);
  const distance = RUN.speed * (t < RUN.rampTime ? (pace * t) / 2 : t - RUN.rampTime / 2);
  const phase = (2 * Math.PI * distance) / RUN.strideLength;
  const bob = pace * RUN.bob * Math.sin(2 * phase);
  const cos = Math.cos(distance / RUN.radius);
  const sin = Math.sin(distance / RUN.radius);
  return {
    swing: pace * Math.sin(phase),
    toWorld: ([x, y, z]: number[]) => [(x + RUN.radius) * cos - z * sin, y + bob, (x + RUN.radius) * sin + z * cos],
  };
}

function bodyCapsulesAt(t: number) {
  const { swing, toWorld } = runnerAt(t);
  const capsule = (a: number[], b: number[], radius: number): Capsule => ({ a: toWorld(a), b: toWorld(b), radius });
  const limb = (x: number, y: number, length: number, angle: number, radius: number) =>
    capsule([x, y, 0], [x, y - length * Math.cos(angle), length * Math.sin(angle)], radius);
  return [
    capsule([0, 1.35, 0], [0, 1.05, 0], 0.15), // torso
    capsule([-0.07, 0.92, 0], [0.07, 0.92, 0], 0.13), // hips
    limb(-0.1, 0.85, 0.75, 0.6 * swing, 0.08), // legs
    limb(0.1, 0.85, 0.75, -0.6 * swing, 0.08),
    limb(-0.24, 1.42, 0.55, -0.6 * swing, 0.05), // arms
    limb(0.24, 1.42, 0.55, 0.6 * swing, 0.05),
  ];
}

function cape(): StandardScene {
  const columns = 24;
  const width = 0.6;
  const onBack = (across: number, along: number) => [across, 1.5 - along, -0.18];
  const atStart = runnerAt(0).toWorld;
  const collar = range(columns).map((column) => onBack((column / (columns - 1) - 0.5) * width, 0));
  return {
    ...sheet(columns, 40, width, 1, (across, along) => atStart(onBack(across, along))),
    pinned: range(columns),
    pinsAt: (t) => collar.flatMap(runnerAt(t).toWorld),
    collidersAt: bodyCapsulesAt,
  };
}

export const scenes = {
  hang32: () => hang(32),
  hang64: () => hang(64),
  hang100: () => hang(100),
  curtain32: () => curtain(32),
  curtain64: () => curtain(64),
  curtain100: () => curtain(100),
  drape,
  cape,
};

export type SceneName = keyof typeof scenes;
export const SCENE_NAMES = Object.keys(scenes) as SceneName[];
