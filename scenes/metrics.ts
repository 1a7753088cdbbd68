// Measures an adapter from the positions it returns, and nothing else.
import { type Capsule, FRAME_TIME, GRAVITY, type GridScene, WARP_AND_WEFT, gridPairs } from "./grid.js";
import type { StandardScene } from "./standard.js";

type Points = number[] | Float32Array | Float64Array;

/** A scene in some engine. */
export interface Run {
  step(seconds: number): void;
  positions(): Points;
  dispose(): void;
}

export type Measurement = ReturnType<typeof measure>;

export function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Collects all garbage. Babylon lets go of observers on timers, and weak references are cleared only between tasks. */
export async function collectGarbage() {
  for (let i = 0; i < 4; i++) {
    await new Promise((resolve) => setTimeout(resolve, 20));
    globalThis.gc!();
  }
}

export function percentile(values: Iterable<number>, fraction: number) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.max(0, Math.ceil(fraction * sorted.length) - 1)];
}

function distance(p: Points, i: number, j: number) {
  const x = p[3 * i] - p[3 * j],
    y = p[3 * i + 1] - p[3 * j + 1],
    z = p[3 * i + 2] - p[3 * j + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** Tensile strain over the edges; a compressed edge counts as 0. */
function strain(positions: Points, edges: Uint32Array, restLengths: Float64Array) {
  let max = 0,
    sum = 0;
  for (let e = 0; e < restLengths.length; e++) {
    const value = Math.max(0, distance(positions, edges[2 * e], edges[2 * e + 1]) / restLengths[e] - 1);
    max = Math.max(max, value);
    sum += value;
  }
  return { max, mean: sum / restLengths.length };
}

/** Smallest signed distance from any vertex to any collider surface; negative is inside. */
function clearance(p: Points, colliders: Capsule[]) {
  let smallest = Infinity;
  for (const { a, b, radius } of colliders) {
    const ux = b[0] - a[0],
      uy = b[1] - a[1],
      uz = b[2] - a[2];
    const lengthSquared = ux * ux + uy * uy + uz * uz || 1;
    for (let i = 0; i < p.length; i += 3) {
      const x = p[i] - a[0],
        y = p[i + 1] - a[1],
        z = p[i + 2] - a[2];
      const s = Math.min(1, Math.max(0, (x * ux + y * uy + z * uz) / lengthSquared));
      smallest = Math.min(smallest, Math.sqrt((x - s * ux) ** 2 + (y - s * uy) ** 2 + (z - s * uz) ** 2) - radius);
    }
  }
  return smallest;
}

/** How far the pinned vertices are from where the scene wants them. */
function pinError(positions: Points, scene: GridScene, time: number) {
  const targets = scene.pinsAt?.(time) ?? scene.pinned.flatMap((v) => [...scene.positions.subarray(3 * v, 3 * v + 3)]);
  const errors = scene.pinned.map((v, k) =>
    Math.hypot(...[0, 1, 2].map((c) => positions[3 * v + c] - targets[3 * k + c])),
  );
  return Math.max(0, ...errors);
}

function freeEdgeMeanZ(positions: Points, { columns, rows }: GridScene) {
  let sum = 0;
  for (let v = (rows - 1) * columns; v < rows * columns; v++) sum += positions[3 * v + 2];
  return sum / columns;
}

/** Time at which a series sampled once a frame from t = 0 first reaches zero, or null. */
function firstZeroCrossing(series: number[]) {
  const i = series.findIndex((value) => value <= 0);
  return i < 1 ? null : (i - 1 + series[i - 1] / (series[i - 1] - series[i])) * FRAME_TIME;
}

/**
 * The share of its energy that a sheet, let go from level, has left between two frames. Energy is kinetic and potential, for
 * equal masses, and counts from hanging straight down at rest.
 */
function swingKept(start: Points, last: Points, now: Points) {
  let [first, left] = [0, 0];
  for (let i = 0; i < start.length; i += 3) {
    const hanging = -start[i + 2];
    const speed = Math.hypot(now[i] - last[i], now[i + 1] - last[i + 1], now[i + 2] - last[i + 2]) / FRAME_TIME;
    first += GRAVITY * (start[i + 1] - hanging);
    left += GRAVITY * ((last[i + 1] + now[i + 1]) / 2 - hanging) + speed ** 2 / 2;
  }
  return left / first;
}

const overFrames = (series: number[]) => ({
  worst: percentile(series, 1),
  p95: percentile(series, 0.95),
  final: series.at(-1)!,
});

/** Runs one scene in the engine that `create` sets up. */
export function measure<Settings>(
  create: (scene: StandardScene, settings?: Settings) => Run,
  scene: StandardScene,
  settings?: Settings,
) {
  const edges = gridPairs(scene, WARP_AND_WEFT);
  const restLengths = Float64Array.from({ length: edges.length / 2 }, (_, e) =>
    distance(scene.positions, edges[2 * e], edges[2 * e + 1]),
  );
  const frameMs = [],
    strains = [],
    clearances = [],
    pinErrors = [];
  const freeEdgeZ = [freeEdgeMeanZ(scene.positions, scene)];

  const setupStart = cpuMs();
  const cloth = create(scene, settings);
  const setupMs = cpuMs() - setupStart;

  const lastTwo: Points[] = [];
  let nan = false;
  for (let frame = 1; frame <= scene.frames && !nan; frame++) {
    const start = cpuMs();
    cloth.step(FRAME_TIME);
    const positions = cloth.positions();
    frameMs.push(cpuMs() - start);

    if (frame >= scene.frames - 1) lastTwo.push(positions.slice());
    nan = !positions.every(Number.isFinite);
    strains.push(strain(positions, edges, restLengths));
    pinErrors.push(pinError(positions, scene, frame * FRAME_TIME));
    freeEdgeZ.push(freeEdgeMeanZ(positions, scene));
    if (scene.collidersAt) clearances.push(clearance(positions, scene.collidersAt(frame * FRAME_TIME)));
  }
  cloth.dispose();

  return {
    frameMs: percentile(frameMs, 0.5),
    setupMs,
    nan,
    maxStrain: overFrames(strains.map((s) => s.max)),
    meanStrain: overFrames(strains.map((s) => s.mean)),
    penetration: scene.collidersAt ? Math.max(0, -Math.min(...clearances)) : null,
    finalClearance: clearances.at(-1) ?? null, // large in `drape` if the cloth slid off or fell through
    pinError: Math.max(...pinErrors),
    swingTime: scene.measureSwing ? firstZeroCrossing(freeEdgeZ) : null,
    swingKept: scene.measureSwing && lastTwo.length === 2 ? swingKept(scene.positions, lastTwo[0], lastTwo[1]) : null,
  };
}
