import { FRAME_TIME, GRAVITY } from "./grid.js";
import { createSimulation } from "./simulation.js";
import type { ClothMode } from "../src/index.js";

/** Peirce's cantilever: the chord's angle, in degrees, of a clamped strip `cells` long with (l/c)³ = 8. */
export function stripDroop(cells: number, mode: ClothMode) {
  const length = 0.2;
  const density = 0.2;
  const cell = length / cells;
  const positions = [];
  const indices = [];
  for (let v = 0; v < 5 * (cells + 2); v++) {
    positions.push(cell * (v % 5), 0, cell * (Math.floor(v / 5) - 1));
    if (v > 5 && v % 5) indices.push(v - 6, v - 1, v - 5, v - 5, v - 1, v);
  }
  const pinned = Array.from({ length: 10 }, (_, v) => v);
  const fabric = { density, bend: density * GRAVITY * (length / 2) ** 3, drag: 3, lift: 0 };
  const strip = createSimulation(
    { positions: Float32Array.from(positions), indices: Uint32Array.from(indices), pinned },
    { mode, fabric },
  );
  for (let frame = 0; frame < 120; frame++) strip.step(FRAME_TIME);
  const [, y, z] = strip.positions().slice(-9);
  strip.dispose();
  return (Math.atan2(-y, z) * 180) / Math.PI;
}
