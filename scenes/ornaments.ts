// The two experiments of Liu's thesis (§6.1): a 40×40 sheet with rigid square patches, let go from level.
import { createSimulation } from "./simulation.js";
import type { SimulationOptions } from "../src/simulation/settings.js";
import { type StandardScene, horizontalSquare } from "./standard.js";

export interface OrnamentScene extends StandardScene {
  /** The vertices of each. */
  patches: number[][];
}

const SIDE = 40;
/** Patches across and down, for each number of them. */
export const LAYOUTS: Record<number, number[]> = {
  2: [2, 1],
  6: [3, 2],
  9: [3, 3],
  12: [4, 3],
  16: [4, 4],
  25: [5, 5],
};

/** Where each of `count` runs of `size` vertices starts: evenly spread, and mirrored about the middle where parity allows. */
function starts(count: number, size: number) {
  const gap = (SIDE - count * size) / (count + 1);
  const start = (i: number) => Math.round(gap + i * (gap + size));
  return Array.from({ length: count }, (_, i) => (2 * i < count ? start(i) : SIDE - size - start(count - 1 - i)));
}

/** `count` patches of `size` by `size` vertices, on a sheet held by two or four `corners`. */
export function thesisScene(corners: number, count: number, size: number): OrnamentScene {
  const [across, down] = LAYOUTS[count];
  const square = (left: number, top: number) =>
    Array.from({ length: size * size }, (_, i) => (top + Math.floor(i / size)) * SIDE + left + (i % size));
  return {
    ...horizontalSquare(SIDE),
    pinned: [0, SIDE - 1, SIDE * (SIDE - 1), SIDE * SIDE - 1].slice(0, corners),
    patches: starts(down, size).flatMap((top) => starts(across, size).map((left) => square(left, top))),
  };
}

/** As `createSimulation`, with the scene's patches. Each adds `mass` kg, or by default the mass of the cloth under it. */
export function createOrnamented(scene: OrnamentScene, { mass, ...options }: SimulationOptions & { mass?: number }) {
  const simulation = createSimulation(scene, options);
  simulation.cloth.setOrnaments(
    scene.patches.map((patch) => ({
      particles: Uint32Array.from(patch),
      mass: mass ?? patch.length * scene.vertexMass,
    })),
  );
  return simulation;
}

/** The largest change of any distance within a patch, as a fraction of it. */
export function patchDistortion({ patches, positions: rest }: OrnamentScene, positions: Float32Array) {
  const squared = (p: Float32Array, a: number, b: number) =>
    (p[a] - p[b]) ** 2 + (p[a + 1] - p[b + 1]) ** 2 + (p[a + 2] - p[b + 2]) ** 2;
  let largest = 0;
  for (const patch of patches) {
    for (let i = 0; i < patch.length; i++) {
      for (let j = 0; j < i; j++) {
        const ratio = squared(positions, 3 * patch[i], 3 * patch[j]) / squared(rest, 3 * patch[i], 3 * patch[j]);
        largest = Math.max(largest, Math.abs(Math.sqrt(ratio) - 1));
      }
    }
  }
  return largest;
}

/** How far the sheet's middle is to one side of its pins', in metres. */
export function sidewaysDrift(positions: Float32Array) {
  let sum = 0;
  for (let i = 0; i < positions.length; i += 3) sum += positions[i];
  return Math.abs((3 * sum) / positions.length);
}
