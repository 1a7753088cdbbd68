// Scenes in which cloth lands on cloth.
import { Obstacle } from "../src/collision/obstacle.js";
import { Sheet } from "../src/cooking/sheet.js";
import { type SimulationOptions, resolveSettings } from "../src/simulation/settings.js";
import { type GridScene, type Place, type SheetScene, ball, grid, range } from "./grid.js";
import type { SimulationRun } from "./simulation.js";

export interface LayerScene extends GridScene {
  /** Whether the plane y = 0 is solid. */
  floor?: boolean;
  /** Where the vertices start, if not in their rest shape. */
  pose?: Float32Array;
}

/** A 2 m ribbon, 10 cm wide, that hangs just over the floor. `lean` tips it, in metres for each metre. */
export function ribbon({ columns = 6, rows = 101, lean = 0.02, twist = 0.5 } = {}): LayerScene {
  const place: Place = (u, v) => {
    const across = 0.1 * (u - 0.5);
    const sway = 2 * lean * v + 0.004 * Math.sin(40 * v);
    return [across * Math.cos(twist * v), 0.05 + 2 * v, across * Math.sin(twist * v) + sway];
  };
  return { ...grid(columns, rows, place), floor: true };
}

/** A sheet 1 m by 2 m, doubled over with its halves 6 cm apart, above a ball on the floor. */
export function foldedSheet(columns = 32): LayerScene {
  const flat = grid(columns, 2 * columns - 1, (u, v) => [u - 0.5, 0, 2 * v - 1]);
  const bend = 0.03;
  const { positions: pose } = grid(columns, 2 * columns - 1, (u, v) => {
    const along = 2 * v - 1;
    const angle = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, along / bend));
    const straight = Math.abs(along - angle * bend);
    return [u - 0.5, 0.6 + bend * Math.sin(angle), straight - bend * Math.cos(angle) - 0.47];
  });
  return { ...flat, pose, floor: true, collidersAt: () => [ball(0, 0.25, 0, 0.25)] };
}

/** Gives a simulation its scene's floor and starting pose. */
export function arrange<Run extends SimulationRun>(simulation: Run, scene: LayerScene) {
  if (scene.floor) simulation.world.obstacles.add(new Obstacle({ kind: "plane" }));
  if (scene.pose) simulation.cloth.reset(scene.pose, 3);
  return simulation;
}

/** Adds a second cloth, with the same settings and fixed pins, to a simulation's world. Returns a reader of its positions. */
export function addLayer({ world, cloth }: SimulationRun, scene: SheetScene, options: SimulationOptions = {}) {
  const layer = world.add(new Sheet(scene.positions, scene.indices), resolveSettings(options, cloth.settings));
  layer.setPins(Uint32Array.from(scene.pinned));
  const positions = () => scene.positions.map((_, i) => layer.drawn.f32[i + Math.floor(i / 3)] + layer.origin[i % 3]);
  return { cloth: layer, positions };
}

const firstRow = (scene: GridScene) => ({ ...scene, pinned: range(scene.columns) });

/** The back half of a skirt, flared over a ball. */
export function skirt() {
  const place: Place = (u, v) => {
    const radius = 0.15 + 0.3 * v;
    return [radius * Math.cos(Math.PI * u), 1 - 0.5 * v, radius * Math.sin(Math.PI * u)];
  };
  const hips = ball(0, 0.72, 0, 0.24);
  return { ...firstRow(grid(24, 14, place)), collidersAt: () => [hips] };
}

/** A cape above `skirt`, raised by `angle` radians. At 0 it hangs through the skirt. */
export const capeOverSkirt = (angle: number) =>
  firstRow(
    grid(12, 24, (u, v) => [0.4 * (u - 0.5), 1.35 - 0.85 * v * Math.cos(angle), 0.2 + 0.85 * v * Math.sin(angle)]),
  );
