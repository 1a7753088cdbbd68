import { gather, mapPoints } from "./points.js";
import { Sheet } from "./sheet.js";
import type { Stencil } from "./stencil.js";
import { weld } from "./weld.js";

/** A triangle or vertex that follows the mesh's transform, skin and morphs, as if there were no cloth. */
export const POSED = 0;
export const SIMULATED = 1;
/** Carried by the cloth nearest to it, as a button is. */
export const RIDING = 2;

/** The triangles of some primitives, one after another. */
export interface Triangles {
  positions: Float32Array;
  indices: Uint32Array;
  /** Where each primitive's vertices start, and then the count of all. */
  vertexStarts: number[];
}

/** What a refined primitive is drawn with. */
export interface Refinement {
  indices: Uint32Array;
  /** Each vertex as a mix of the authored ones. */
  parents: Stencil;
  /** The first triangle that each authored one became, and then the count of all. */
  children: Uint32Array;
}

/** How a mesh is simulated and drawn. "Vertices" are the drawn ones, and points are in the mesh's local space. */
export interface Layout extends Omit<Triangles, "indices"> {
  sheet: Sheet;
  /** Where each particle is, and the vertex that it takes its skin and its painted values from. */
  points: Float32Array;
  vertexOf: Uint32Array;
  /** `POSED`, `SIMULATED` or `RIDING` for each vertex. */
  roles: Uint8Array;
  /** The particle that stands for each vertex, or −1. */
  ownerOf: Int32Array;
  /** The particles on the join with what is posed, and the vertices that are drawn from the pose. */
  held: Uint32Array;
  posed: Uint32Array;
  /** For cloth that was found by analysis: the most that each particle should stray from its skin, in metres. */
  reach?: Float32Array;
  /** Each vertex as a mix of particles; index `sheet.count + i` is `posed[i]`. Without it, each is at its owner. */
  embedding?: Stencil;
  /** If the mesh was refined: each vertex as a mix of authored ones, and each primitive's share of the result. */
  parents?: Stencil;
  refinements?: Refinement[];
}

/** The mesh as it is, all of it cloth. `toMetres` is the linear map from its local space. */
export function layOut({ positions, indices, vertexStarts }: Triangles, toMetres: Float64Array): Layout {
  const { triangles, particleOf: ownerOf, vertexOf } = weld(mapPoints(positions, toMetres), indices);
  // A vertex of triangles with no area goes with another of their corners.
  for (let i = 0; i < indices.length; i++) {
    for (let k = 0; k < 3 && ownerOf[indices[i]] < 0; k++) ownerOf[indices[i]] = ownerOf[indices[i - (i % 3) + k]];
  }
  const none = new Uint32Array();
  const roles = new Uint8Array(ownerOf.length).fill(SIMULATED);
  const sheet = sheetOf(gather(positions, vertexOf, 3), triangles, toMetres);
  return {
    positions,
    vertexStarts,
    sheet,
    // Only set-up reads them, so they are not kept.
    get points(): Float32Array {
      return gather(positions, vertexOf, 3);
    },
    vertexOf,
    roles,
    ownerOf: ownerOf.map((p) => Math.max(p, 0)),
    held: none,
    posed: none,
  };
}

/** About its first particle, the rest shape is precise even if the mesh is far from its own origin. */
export function sheetOf(points: Float32Array, triangles: Uint32Array, toMetres: Float64Array): Sheet {
  const centred = points.map((value, i) => value - points[i % 3]);
  return new Sheet(new Float32Array(mapPoints(centred, toMetres)), triangles);
}
