// Scenes in which cloth lands on cloth, in the form of scenes.js. `floor` adds the plane y = 0.
import { Obstacle } from "../src/collision/obstacle.js";
import { createSimulation } from "./simulation.js";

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

/** `createSimulation`, with the scene's floor and starting pose. */
export function createLayers(scene, options) {
  const simulation = createSimulation(scene, options);
  if (scene.floor) simulation.world.obstacles.add(new Obstacle({ kind: "plane" }));
  if (scene.pose) simulation.cloth.reset(scene.pose, 3);
  return simulation;
}
