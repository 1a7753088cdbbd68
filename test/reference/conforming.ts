import { findEdges } from "../../src/cooking/edges.js";
import { Sheet, distance } from "../../src/cooking/sheet.js";
import type { discOnRod } from "../../scenes/lattices.js";

/**
 * An ordinary triangle mesh with every edge held to its length and no resistance to bending at all, left to settle on
 * the rod of `discOnRod`. Returns its positions and its largest strain.
 */
export function settleConforming(scene: ReturnType<typeof discOnRod>, seconds: number, substeps: number) {
  const sheet = new Sheet(scene.positions, scene.indices);
  const { ends, count } = findEdges(sheet);
  const rest = Float64Array.from({ length: count }, (_, e) => distance(sheet.rest, ends[2 * e], ends[2 * e + 1]));
  const [{ a, radius }] = scene.collidersAt();
  const x = Float64Array.from(sheet.rest);
  const last = x.slice();
  const h = 1 / (60 * substeps);
  for (let step = 0; step < seconds / h; step++) {
    for (let i = 0; i < x.length; i++) {
      const move = (x[i] - last[i]) * (1 - 6 * h) - (i % 3 === 1 ? 9.81 * h * h : 0);
      last[i] = x[i];
      x[i] += move;
    }
    for (let e = 0; e < count; e++) {
      const p = ends[2 * e];
      const q = ends[2 * e + 1];
      const share = (1 - rest[e] / distance(x, p, q)) / (sheet.area[p] + sheet.area[q]);
      for (let k = 0; k < 3; k++) {
        const pull = share * (x[3 * q + k] - x[3 * p + k]);
        x[3 * p + k] += pull * sheet.area[q];
        x[3 * q + k] -= pull * sheet.area[p];
      }
    }
    for (let i = 0; i < x.length; i += 3) {
      const y = x[i + 1] - a[1];
      const scale = (radius + scene.thickness) / Math.sqrt(x[i] * x[i] + y * y);
      if (scale <= 1) continue;
      x[i] *= scale;
      x[i + 1] = a[1] + y * scale;
    }
  }
  const strain = Math.max(...rest.map((length, e) => Math.abs(distance(x, ends[2 * e], ends[2 * e + 1]) / length - 1)));
  return { positions: x, strain };
}
