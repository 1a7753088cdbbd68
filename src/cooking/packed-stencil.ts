import { meshKernels } from "../kernels/generated/mesh.js";
import type { Arena, Block } from "../kernels/heap.js";
import type { Stencil } from "./stencil.js";

/** A stencil in kernel memory, as three addresses. */
export type PackedStencil = Record<keyof Stencil, number>;

export function packStencil(arena: Arena, { start, index, weight }: Stencil): PackedStencil {
  return { start: arena.copy(start).ptr, index: arena.copy(index).ptr, weight: arena.copy(weight).ptr };
}

/** Skins `points`, or those whose indices are at the address `subset`, and maps them to the address `out`. */
export function skinPoints(
  out: number,
  points: Block,
  subset: number,
  count: number,
  map: Block,
  skin?: PackedStencil,
  bones?: Block,
): void {
  meshKernels().skinPoints(
    out,
    points.ptr,
    subset,
    count,
    map.ptr,
    skin?.start ?? 0,
    skin?.index ?? 0,
    skin?.weight ?? 0,
    bones?.ptr ?? 0,
  );
}
