// Engine-neutral cloth scenes. Metres, seconds, kilograms; Y is up.
//
// A scene has:
//   columns, rows      grid size; vertex index = row * columns + column
//   positions, indices initial (and rest) shape
//   vertexMass         the same for every vertex
//   pinned             vertex indices
//   pinsAt?(t)         xyz of each pinned vertex, in the order of `pinned`
//   collidersAt?(t)    [{ a, b, radius }]: capsules of constant length; a sphere has a = b
//   friction, thickness (the distance vertices should keep from colliders), frames

export const GRAVITY = 9.81;
export const FRAME_TIME = 1 / 60;
const AREAL_DENSITY = 0.2;

const range = (count) => Array.from({ length: count }, (_, i) => i);

function sheet({ columns, rows, width, length, place }) {
  const positions = new Float32Array(columns * rows * 3);
  const indices = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const v = row * columns + column;
      positions.set(place((column / (columns - 1) - 0.5) * width, (row / (rows - 1)) * length), v * 3);
      if (row + 1 < rows && column + 1 < columns) {
        indices.push(v, v + columns, v + 1, v + 1, v + columns, v + columns + 1);
      }
    }
  }
  return {
    columns,
    rows,
    positions,
    indices: Uint32Array.from(indices),
    vertexMass: (AREAL_DENSITY * width * length) / (columns * rows),
    pinned: [],
    friction: 0.5,
    thickness: 0.005,
    frames: 180,
  };
}

const horizontalSquare = (n, y = 0, z = 0) =>
  sheet({ columns: n, rows: n, width: 1, length: 1, place: (across, along) => [across, y, z + along] });

const hang = (n) => ({ ...horizontalSquare(n), pinned: [0, n - 1] });

const curtain = (n) => ({ ...horizontalSquare(n), pinned: range(n), measureSwing: true });

function drape() {
  const sphere = { a: [0, 0, 0], b: [0, 0, 0], radius: 0.25 };
  return { ...horizontalSquare(64, sphere.radius + 0.1, -0.5), collidersAt: () => [sphere] };
}

const RUN = { radius: 2, speed: 5, rampTime: 1, strideLength: 3.5, bob: 0.04 };

/** The runner at time t: `toWorld` maps body space (+Z forward); `swing` in [-1, 1] drives the limbs. */
function runnerAt(t) {
  const lodScale = Math.min(t / RUN.rampTime, 1);
  const distance = RUN.speed * (t < RUN.rampTime ? (lodScale * t) / 2 : t - RUN.rampTime / 2);
  const phase = (2 * Math.PI * distance) / RUN.strideLength;
  const bob = lodScale * RUN.bob * Math.sin(2 * phase);
  const cos = Math.cos(distance / RUN.radius);
  const sin = Math.sin(distance / RUN.radius);
  return {
    swing: lodScale * Math.sin(phase),
    toWorld: ([x, y, z]) => [(x + RUN.radius) * cos - z * sin, y + bob, (x + RUN.radius) * sin + z * cos],
  };
}

function bodyCapsulesAt(t) {
  const { swing, toWorld } = runnerAt(t);
  const capsule = (a, b, radius) => ({ a: toWorld(a), b: toWorld(b), radius });
  const limb = (x, y, length, angle, radius) =>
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

function cape() {
  const columns = 24;
  const width = 0.6;
  const onBack = (across, along) => [across, 1.5 - along, -0.18];
  const atStart = runnerAt(0).toWorld;
  const collar = range(columns).map((column) => onBack((column / (columns - 1) - 0.5) * width, 0));
  return {
    ...sheet({ columns, rows: 40, width, length: 1, place: (across, along) => atStart(onBack(across, along)) }),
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

/** Vertex pairs that lie the given [columns, rows] offsets apart, flattened, in row order. */
export function gridPairs({ columns, rows }, offsets) {
  const pairs = [];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      for (const [right, down] of offsets) {
        if (column + right < 0 || column + right >= columns || row + down >= rows) continue;
        pairs.push(row * columns + column, (row + down) * columns + column + right);
      }
    }
  }
  return Uint32Array.from(pairs);
}

export const WARP_AND_WEFT = [
  [1, 0],
  [0, 1],
];

/** A collider as a rigid body: its centre, half length, and the xyzw rotation taking -Y to its a->b axis. */
export function colliderPose({ a, b }) {
  const axis = a.map((value, i) => value - b[i]);
  const length = Math.hypot(...axis);
  const rotation = length === 0 ? [0, 0, 0, 1] : [axis[2], 0, -axis[0], length + axis[1]];
  const norm = Math.hypot(...rotation);
  return {
    centre: a.map((value, i) => (value + b[i]) / 2),
    halfLength: length / 2,
    rotation: rotation.map((value) => value / norm),
  };
}
