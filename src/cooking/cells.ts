import { baseKernels } from "../kernels/generated/base.js";
import type { Arena, Block } from "../kernels/heap.js";
import type { Sheet } from "./sheet.js";
import { findWeave } from "./weave.js";

/**
 * A sheet's quads, then its unpaired triangles: four particle offsets each. A triangle's fourth is the spare particle,
 * as are all four of one more cell, which fills unused SIMD lanes.
 */
export interface Cells {
  data: Block;
  quads: number;
  count: number;
}

/** For `sheet.derive`. */
export function cells(sheet: Sheet, arena: Arena): Cells {
  const { quads, paired } = findWeave(sheet);
  const count = paired.length - quads.length / 4;
  const data = arena.vectors(count + 1);
  const offsets = data.u32.fill(16 * sheet.count);
  let at = 0;
  for (const particle of quads) offsets[at++] = 16 * particle;
  for (let t = 0; t < paired.length; t++) {
    if (paired[t]) continue;
    for (let corner = 0; corner < 3; corner++) offsets[at++] = 16 * sheet.triangles[3 * t + corner];
    at++;
  }
  return { data, quads: quads.length / 4, count };
}

/** Unit normals, along (b − a) × (c − a), keeping w. Both blocks are padded as in `Particles`. */
export function computeNormals(sheet: Sheet, position: Block, normal: Block): void {
  const kernels = baseKernels();
  const { data, quads, count } = sheet.derive(cells);
  const padded = (sheet.count + 4) & ~3;
  kernels.clearNormals(normal.ptr, padded);
  kernels.sumNormals(normal.ptr, position.ptr, data.ptr, quads, count);
  kernels.normalize(normal.ptr, padded);
}
