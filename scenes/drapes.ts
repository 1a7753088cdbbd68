// The three kinds of example of Chen and Tang, §7.
import { Obstacle, type Shape } from "../src/collision/obstacle.js";
import type { SimulationOptions } from "../src/simulation/settings.js";
import { type Capsule, type SheetScene, ball, grid, range } from "./grid.js";
import { type SimulationRun, createSimulation } from "./simulation.js";

type Solid = [shape: Extract<Shape, { kind: "box" | "cylinder" }>, centre: number[]];
type Points = ArrayLike<number>;

export interface DrapeScene extends SheetScene {
  /** Where each pin goes. */
  targets?: number[][];
  solids?: Solid[];
}

const square = (y: number, size = 1) => grid(31, 31, (u, v) => [size * (u - 0.5), y, size * (v - 0.5)]);

function anchored(moves: [vertex: number, place: number[]][]): DrapeScene {
  return { ...square(1), pinned: moves.map(([vertex]) => vertex), targets: moves.map(([, place]) => place) };
}

/** A cone of 56 by 25 vertices, pinned at the waist, round hips and two legs that are swung by angles in radians. */
function skirt({ left = 0, right = 0, spread = 0.05, tilt = 0 }): DrapeScene {
  const [columns, rows] = [56, 25];
  const { positions } = grid(columns, rows, (u, v) => {
    const angle = (2 * Math.PI * u * (columns - 1)) / columns;
    const radius = 0.17 + 0.3 * v;
    return [radius * Math.cos(angle), 1 - 0.45 * v, radius * Math.sin(angle)];
  });
  const indices = range(columns * (rows - 1)).flatMap((i) => {
    const next = i - (i % columns) + ((i + 1) % columns);
    return [i, i + columns, next, next, i + columns, next + columns];
  });
  const pinned = range(columns);
  const targets = pinned.map((p) => {
    const [x, , z] = positions.subarray(3 * p);
    return [x * Math.cos(tilt), 1 + x * Math.sin(tilt), z];
  });
  const leg = (side: number, swing: number) => {
    const a = [0.07 * side, 0.88, 0];
    const b = [a[0] + 0.7 * side * Math.sin(spread), 0.88 - 0.7 * Math.cos(swing), 0.7 * Math.sin(swing)];
    return { a, b, radius: 0.075 };
  };
  const body = [{ a: [0, 0.92, 0], b: [0, 0.92, 0], radius: 0.16 }, leg(-1, left), leg(1, right)];
  return { ...square(0), positions, indices: Uint32Array.from(indices), pinned, targets, collidersAt: () => body };
}

export const drapeScenes: Record<string, () => DrapeScene> = {
  "two corners": () =>
    anchored([
      [0, [-0.4, 1, -0.5]],
      [30, [0.4, 1, -0.5]],
    ]),
  "three corners": () =>
    anchored([
      [0, [-0.4, 1.2, -0.4]],
      [30, [0.4, 1, -0.4]],
      [930, [-0.35, 1.1, 0.35]],
    ]),
  "four corners": () =>
    anchored([
      [0, [-0.4, 1, -0.4]],
      [30, [0.4, 1.1, -0.4]],
      [930, [-0.4, 1.1, 0.4]],
      [960, [0.4, 1, 0.4]],
    ]),
  "gathered edge": () => anchored(range(7).map((i) => [5 * i, [0.1 * (i - 3), 1, -0.5]])),
  ball: () => ({ ...square(0.85), collidersAt: () => [ball(0, 0.5, 0, 0.25)] }),
  "two balls": () => ({
    ...square(0.85),
    pinned: [0, 30],
    collidersAt: () => [ball(-0.2, 0.6, 0.05, 0.15), ball(0.22, 0.55, 0, 0.18)],
  }),
  table: () => ({ ...square(0.8), solids: [[{ kind: "box", halfX: 0.3, halfY: 0.02, halfZ: 0.25 }, [0, 0.7, 0]]] }),
  "round table": () => ({
    ...square(0.8),
    solids: [[{ kind: "cylinder", radius: 0.3, halfLength: 0.02 }, [0, 0.7, 0]]],
  }),
  "skirt, standing": () => skirt({}),
  "skirt, striding": () => skirt({ left: 0.45, right: -0.4 }),
  "skirt, leaning": () => skirt({ left: 0.55, spread: 0.25, tilt: 0.2 }),
};

/** `createSimulation` in air, with the scene's solids, and its pins' targets set. */
export function createDrape(scene: DrapeScene, options?: SimulationOptions) {
  const simulation = createSimulation(scene, { fabric: "cotton", ...options });
  for (const [shape, position] of scene.solids ?? []) {
    const obstacle = new Obstacle(shape);
    obstacle.pose.set(position);
    simulation.world.obstacles.add(obstacle);
  }
  scene.targets?.forEach((place, i) => simulation.cloth.pins.targets.f32.set(place, 4 * i));
  return simulation;
}

/** The largest change of any edge, diagonals included, and the change of the whole area, as fractions. */
export function distortion({ positions: rest, indices }: SheetScene, positions: Points) {
  const side = (p: Points, t: number, k: number) => {
    const [a, b] = [3 * indices[t + k], 3 * indices[t + ((k + 1) % 3)]];
    return Math.hypot(p[a] - p[b], p[a + 1] - p[b + 1], p[a + 2] - p[b + 2]);
  };
  const heron = ([a, b, c]: number[]) => Math.sqrt((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c));
  let edge = 0;
  const areas = [0, 0];
  for (let t = 0; t < indices.length; t += 3) {
    const [before, after] = [rest, positions].map((p) => [0, 1, 2].map((k) => side(p, t, k)));
    edge = Math.max(edge, ...before.map((length, k) => Math.abs(after[k] / length - 1)));
    areas[0] += heron(before);
    areas[1] += heron(after);
  }
  return { edge, area: Math.abs(areas[1] / areas[0] - 1) };
}

/** The signed distance from a point to each of a scene's obstacles. */
function distances({ collidersAt, solids = [] }: DrapeScene) {
  const outside = (...gaps: number[]) =>
    Math.hypot(...gaps.map((gap) => Math.max(gap, 0))) + Math.min(Math.max(...gaps), 0);
  const toCapsule = ({ a, b, radius }: Capsule, point: number[]) => {
    const axis = b.map((value, k) => value - a[k]);
    const along = axis.reduce((sum, value, k) => sum + value * (point[k] - a[k]), 0) / Math.hypot(...axis) ** 2;
    return (
      Math.hypot(...point.map((value, k) => value - a[k] - Math.min(Math.max(along || 0, 0), 1) * axis[k])) - radius
    );
  };
  const toSolid = ([shape, centre]: Solid, point: number[]) => {
    const [x, y, z] = point.map((value, k) => Math.abs(value - centre[k]));
    return shape.kind === "box"
      ? outside(x - shape.halfX, y - shape.halfY, z - shape.halfZ)
      : outside(Math.hypot(x, z) - shape.radius, y - shape.halfLength);
  };
  return [
    ...(collidersAt?.(0) ?? []).map((collider) => (point: number[]) => toCapsule(collider, point)),
    ...solids.map((solid) => (point: number[]) => toSolid(solid, point)),
  ];
}

/** The least distance from any obstacle, in metres, of 15 points on each triangle. It is negative inside one. */
export function clearance(scene: DrapeScene, positions: Points) {
  const { indices } = scene;
  const shares = range(25).flatMap((i) =>
    (i % 5) + Math.floor(i / 5) > 4 ? [] : [[(i % 5) / 4, Math.floor(i / 5) / 4]],
  );
  let least = Infinity;
  for (const distance of distances(scene)) {
    for (let t = 0; t < indices.length; t += 3) {
      const [a, b, c] = [0, 1, 2].map((k) => [0, 1, 2].map((axis) => positions[3 * indices[t + k] + axis]));
      if (distance(a) > least + Math.hypot(...a.map((value, k) => Math.abs(b[k] - value) + Math.abs(c[k] - value))))
        continue;
      for (const [s, r] of shares)
        least = Math.min(least, distance(a.map((value, k) => value + s * (b[k] - value) + r * (c[k] - value))));
    }
  }
  return least;
}

/** How far the worst pin is from its target, in metres. */
export function pinError({ positions: rest, pinned, targets }: DrapeScene, positions: Points) {
  const gap = (p: number, i: number) =>
    Math.hypot(...[0, 1, 2].map((k) => positions[3 * p + k] - (targets?.[i][k] ?? rest[3 * p + k])));
  return Math.max(0, ...pinned.map(gap));
}

/** The mean and the longest distance between the vertices of two shapes, in metres. */
export function separation(a: Points, b: Points) {
  const gaps = range(a.length / 3).map((v) => Math.hypot(...[0, 1, 2].map((k) => a[3 * v + k] - b[3 * v + k])));
  return { mean: gaps.reduce((sum, gap) => sum + gap) / gaps.length, longest: Math.max(...gaps) };
}

/** Simulates, and returns the greatest `separation` from the starting shape. */
export function drift(simulation: SimulationRun, seconds: number) {
  const start = simulation.positions().slice();
  const most = { mean: 0, longest: 0 };
  for (let frame = 1; frame <= 60 * seconds; frame++) {
    simulation.step(1 / 60);
    if (frame % 3 > 0) continue;
    const now = separation(start, simulation.positions());
    for (const key of ["mean", "longest"] as const) most[key] = Math.max(most[key], now[key]);
  }
  return most;
}

/** A strip 1 m long and 61 vertices along, whose ends are brought to `span` metres apart. */
export function strip(span: number) {
  const scene = grid(61, 4, (u, v) => [u - 0.5, 0, 0.05 * v]);
  const pinned = range(4).flatMap((row) => [61 * row, 61 * row + 60]);
  const targets = pinned.map((p) => [span * scene.positions[3 * p], 0, scene.positions[3 * p + 2]]);
  return { ...scene, pinned, targets };
}

/** How far the worst vertex of a `strip` is from its place on the catenary, as a share of the sag. */
export function catenaryError(span: number, positions: Points) {
  let [low, high] = [0.01, 100];
  for (let i = 0; i < 60; i++) {
    const middle = (low + high) / 2;
    if (2 * middle * Math.sinh(span / (2 * middle)) > 1) low = middle;
    else high = middle;
  }
  const top = Math.hypot(low, 0.5);
  const errors = range(positions.length / 3).map((v) => {
    const arc = (v % 61) / 60 - 0.5;
    return Math.hypot(
      positions[3 * v] - low * Math.asinh(arc / low),
      positions[3 * v + 1] - Math.hypot(low, arc) + top,
    );
  });
  return Math.max(...errors) / (top - low);
}
