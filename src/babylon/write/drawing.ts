import { cells } from "../../cooking/cells.js";
import { nextCorner } from "../../cooking/edges.js";
import type { Layout } from "../../cooking/layout.js";
import { type PackedStencil, packStencil } from "../../cooking/packed-stencil.js";
import { dot, gather, normalizeAll } from "../../cooking/points.js";
import { type Sheet, distance } from "../../cooking/sheet.js";
import { applyStencil, buildStencil } from "../../cooking/stencil.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { meshKernels } from "../../kernels/generated/mesh.js";
import { Arena, type Block } from "../../kernels/heap.js";

/** The authored normals and tangents of the drawn vertices. */
export interface Shading {
  normals: Float32Array | undefined;
  tangents: Float32Array | undefined;
  /** Normals from the triangles, for a mesh whose own are missing or wrong. */
  fallback(): Float32Array;
}

/** For a mesh whose vertices are all at particles, smooth, and with no tangents: the input of `drawOwned`. */
interface Owned {
  owners: Block;
}

/** For any other: the inputs of `turnFrames` and `drawEmbedded`. */
export interface Embedded {
  guides: Block;
  frames: Block;
  records: Block;
  embedding: PackedStencil;
}

export type Drawing = Owned | Embedded;

/** Adds the cells' normals to `normal`, which starts at 0, and makes them unit. Both are padded as in `Particles`. */
export function finishNormals(sheet: Sheet, position: number, normal: number): void {
  const kernels = baseKernels();
  const { data, quads, count } = sheet.derive(cells);
  kernels.sumNormals(normal, position, data.ptr, quads, count);
  kernels.normalize(normal, (sheet.count + 3) & ~3);
}

/**
 * Works out how to draw a layout from its particles, which are in `points`. Hard edges, second sides and tangents are kept by
 * turning what was authored with the cloth. `mirrored` says that the skin mirrors the mesh.
 */
export function planDrawing(layout: Layout, points: Block, shading: Shading, mirrored: boolean, arena: Arena): Drawing {
  const { sheet, ownerOf, positions, vertexOf, posed } = layout;
  const temporary = new Arena();
  const normal = temporary.vectors(sheet.count + 4);
  finishNormals(sheet, points.ptr, normal.ptr);
  const own = layout.points.map((_, i) => normal.f32[i + Math.floor(i / 3)]);
  const agreement = (normals: Float32Array): number =>
    vertexOf.reduce((sum, v, p) => sum + Math.abs(dot(normals, v, own, p)), 0) / sheet.count;

  const agrees = shading.normals ? agreement(normalizeAll(shading.normals)) : 0;
  const isTrusted = agrees > 0.5 && shading.normals!.every(Number.isFinite);
  const normals = isTrusted ? shading.normals! : shading.fallback();
  const isBack = (v: number): boolean => dot(normals, v, own, ownerOf[v]) < 0;
  const isSoft = (p: number, v: number): boolean => Math.abs(dot(normals, v, normals, vertexOf[p])) > 0.998;
  let drawing: Drawing;
  if (!layout.embedding && !shading.tangents && (!isTrusted || (agrees > 0.95 && ownerOf.every(isSoft)))) {
    drawing = { owners: arena.copy(ownerOf.map((p, v) => p | (Number(isBack(v) !== mirrored) << 31))) };
  } else {
    const embedding = layout.embedding ?? buildStencil(ownerOf.length, (v, add) => add(ownerOf[v], 1));
    const anchors = new Float32Array(3 * (sheet.count + posed.length));
    anchors.set(layout.points);
    const feet = applyStencil(embedding, anchors, 3);
    const records = arena.vectors(3 * ownerOf.length);
    const out = records.f32;
    ownerOf.forEach((p, v) => {
      const sign = isTrusted || p < 0 ? 0 : isBack(v) ? -1 : 1;
      for (let k = 0; k < 3; k++) {
        out[12 * v + k] = positions[3 * v + k] - feet[3 * v + k];
        out[12 * v + 4 + k] = sign ? sign * own[3 * p + k] : normals[3 * v + k];
      }
      for (let k = 0; shading.tangents && k < 4; k++) out[12 * v + 8 + k] = shading.tangents[4 * v + k] || 0;
    });
    const guides = arena.copy(chooseGuides(layout, shading.tangents && gather(shading.tangents, vertexOf, 4)));
    const frames = arena.vectors(2 * sheet.count);
    meshKernels().measureFrames(frames.ptr, sheet.count, guides.ptr, points.ptr, normal.ptr);
    drawing = { guides, frames, records, embedding: packStencil(arena, embedding) };
  }
  temporary.dispose();
  return drawing;
}

/** The neighbour that each particle's frame points to: the one along its tangent, so that shear does not turn that, or the furthest. */
export function chooseGuides(
  { sheet, points }: Pick<Layout, "sheet" | "points">,
  tangents: Float32Array | undefined,
): Uint32Array {
  const guides = new Uint32Array(sheet.count);
  const scores = new Float32Array(sheet.count).fill(-1);
  const offer = (p: number, q: number): void => {
    let along = 0;
    for (let k = 0; tangents && k < 3; k++) along += tangents[4 * p + k] * (points[3 * q + k] - points[3 * p + k]);
    const score = tangents ? Math.abs(along || 0) / distance(points, p, q) : distance(points, p, q);
    if (score <= scores[p]) return;
    scores[p] = score;
    guides[p] = q;
  };
  sheet.triangles.forEach((p, corner, triangles) => {
    offer(p, triangles[nextCorner(corner)]);
    offer(triangles[nextCorner(corner)], p);
  });
  return guides;
}
