import fc from "fast-check";
import { measureThreadStrain, threadBundles } from "../../src/cooking/thread-bundles.js";
import { grid } from "./simulation.js";

/** `count` numbers from −1 to 1. */
export const noise = (seed, count) =>
  fc.sample(fc.noBias(fc.integer({ min: -1000, max: 1000 })), { seed, numRuns: count }).map((value) => value / 1000);

/** As `grid`, but of scattered, roughly equilateral triangles, in which no quads can be found. */
export function scatteredGrid(columns, rows, place, pinned = [], seed = 1) {
  const offsets = noise(seed, 2 * columns * rows);
  const inside = (t) => t > 0 && t < 1;
  const scatter = (u, v) => {
    if (!inside(u) || !inside(v)) return place(u, v);
    const stagger = Math.round(v * (rows - 1)) % 2 ? 0.25 : -0.25;
    return place(u + (stagger + 0.2 * offsets.pop()) / (columns - 1), v + (0.2 * offsets.pop()) / (rows - 1));
  };
  const scene = grid(columns, rows, scatter, pinned);
  for (let at = 0; at < scene.indices.length; at += 6) {
    const v = scene.indices[at];
    if (Math.floor(v / columns) % 2)
      scene.indices.set([v, v + columns, v + columns + 1, v, v + columns + 1, v + 1], at);
  }
  return scene;
}

/** The largest strain of any edge but a quad's diagonal, in the frame that is drawn. */
export function drawnStrain(cloth) {
  const strain = new Float64Array(2);
  measureThreadStrain(cloth.sheet.derive(threadBundles), cloth.drawn.f32, strain);
  return strain[0];
}
