// Scenes in which cloth lands on cloth, in the form of scenes.js. `floor` adds the plane y = 0.
import { Obstacle } from "../src/collision/obstacle.js";
import { Sheet } from "../src/cooking/sheet.js";
import { resolveSettings } from "../src/simulation/settings.js";

/** A grid whose vertex at u across and v along, each from 0 to 1, is at `place(u, v)`. */
export function grid(columns, rows, place) {
  const positions = new Float32Array(3 * columns * rows);
  const indices = [];
  for (let i = 0; i < columns * rows; i++) {
    const u = (i % columns) / (columns - 1);
    const v = Math.floor(i / columns) / (rows - 1);
    positions.set(place(u, v), 3 * i);
    if (u < 1 && v < 1) indices.push(i, i + columns, i + 1, i + 1, i + columns, i + columns + 1);
  }
  return { columns, rows, positions, indices: Uint32Array.from(indices), pinned: [], friction: 0.5, thickness: 0.005 };
}

/** A 2 m ribbon, 10 cm wide, that hangs just over the floor. `lean` tips it, in metres for each metre. */
export function ribbon({ columns = 6, rows = 101, lean = 0.02, twist = 0.5 } = {}) {
  const place = (u, v) => {
    const across = 0.1 * (u - 0.5);
    const sway = 2 * lean * v + 0.004 * Math.sin(40 * v);
    return [across * Math.cos(twist * v), 0.05 + 2 * v, across * Math.sin(twist * v) + sway];
  };
  return { ...grid(columns, rows, place), floor: true };
}

/** A sheet 1 m by 2 m, doubled over with its halves 6 cm apart, above a ball on the floor. */
export function foldedSheet(columns = 32) {
  const ball = { a: [0, 0.25, 0], b: [0, 0.25, 0], radius: 0.25 };
  const flat = grid(columns, 2 * columns - 1, (u, v) => [u - 0.5, 0, 2 * v - 1]);
  const bend = 0.03;
  const { positions: pose } = grid(columns, 2 * columns - 1, (u, v) => {
    const along = 2 * v - 1;
    const angle = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, along / bend));
    const straight = Math.abs(along - angle * bend);
    return [u - 0.5, 0.6 + bend * Math.sin(angle), straight - bend * Math.cos(angle) - 0.47];
  });
  return { ...flat, pose, floor: true, collidersAt: () => [ball] };
}

/** Gives a simulation its scene's floor and starting pose. */
export function arrange(simulation, scene) {
  if (scene.floor) simulation.world.obstacles.add(new Obstacle({ kind: "plane" }));
  if (scene.pose) simulation.cloth.reset(scene.pose, 3);
  return simulation;
}

/** Adds a second cloth, with the same settings and fixed pins, to a simulation's world. Returns a reader of its positions. */
export function addLayer({ world, cloth }, scene, options = {}) {
  const layer = world.add(new Sheet(scene.positions, scene.indices), resolveSettings(options, cloth.settings));
  layer.setPins(Uint32Array.from(scene.pinned));
  const positions = () => scene.positions.map((_, i) => layer.drawn.f32[i + Math.floor(i / 3)] + layer.origin[i % 3]);
  return { cloth: layer, positions };
}

const firstRow = (scene) => ({ ...scene, pinned: Array.from({ length: scene.columns }, (_, i) => i) });

/** The back half of a skirt, flared over a ball. */
export function skirt() {
  const place = (u, v) => {
    const radius = 0.15 + 0.3 * v;
    return [radius * Math.cos(Math.PI * u), 1 - 0.5 * v, radius * Math.sin(Math.PI * u)];
  };
  const hips = { a: [0, 0.72, 0], b: [0, 0.72, 0], radius: 0.24 };
  return { ...firstRow(grid(24, 14, place)), collidersAt: () => [hips] };
}

/** A cape above `skirt`, raised by `angle` radians. At 0 it hangs through the skirt. */
export const capeOverSkirt = (angle) =>
  firstRow(
    grid(12, 24, (u, v) => [0.4 * (u - 0.5), 1.35 - 0.85 * v * Math.cos(angle), 0.2 + 0.85 * v * Math.sin(angle)]),
  );
