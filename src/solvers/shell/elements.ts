import { shellKernels } from "../../kernels/generated/shell.js";
import { type Arena, type Block, scratch } from "../../kernels/heap.js";
import { BlockPattern } from "../../linalg/block-pattern.js";
import { nextCorner } from "../../cooking/edges.js";
import { LoopMasks } from "../../cooking/loop.js";
import { edgeStencil } from "../../cooking/loop-patch.js";
import { type Sheet, triangleArea } from "../../cooking/sheet.js";
import { restShape, temper } from "./shape.js";
import { packSums, type Sum, type Sums } from "./ties.js";

const MAX_PARTICLES = 20_000;
/** An element couples all the neighbours of its edge, so a fan costs the cube of its size. */
const MAX_VALENCE = 128;
/**
 * All that the shell needs of a sheet. An element is the surface around the middle of an edge. The paper samples each
 * triangle's centre instead, but those points cannot feel pleats one row wide, and a compressed tube collapses into them.
 */
export interface Elements {
  count: number;
  /** Laid out as kernels/shell/layout.ts says. */
  records: Block;
  /** For each element, where the blocks that join its nodes lie in the matrix. */
  pairs: Block;
  pattern: BlockPattern;
  /** Each particle as a sum of control points. */
  limits: Sums;
  /** x, y, z, 0 of the control points whose limit surface passes through the sheet at rest, less its first particle. */
  restControls: Float32Array;
}

function checkSize(masks: LoopMasks): void {
  const { count, rest } = masks.sheet;
  if (count > MAX_PARTICLES) {
    throw new Error(
      `The mode "shell" takes at most ${MAX_PARTICLES} particles and this cloth has ${count}. Use a coarser mesh, or another mode.`,
    );
  }
  for (let p = 0; p < count; p++) {
    if (masks.valence(p) <= MAX_VALENCE) continue;
    const place = Array.from(rest.subarray(3 * p, 3 * p + 3), (x) => x.toFixed(3)).join(", ");
    throw new Error(
      `The mode "shell" takes at most ${MAX_VALENCE} edges at a vertex, and ${masks.valence(p)} meet at (${place}). Remesh that fan of triangles, or use another mode.`,
    );
  }
}

function limitSums(masks: LoopMasks): Sum[] {
  return Array.from({ length: masks.sheet.count }, (_, p) => {
    const sum: Sum = { points: [], weights: [] };
    masks.limitPoint(p, (point, weight) => {
      sum.points.push(point);
      sum.weights.push(weight);
    });
    return sum;
  });
}

function fitRest({ rest, count }: Sheet, limits: Sums): Float32Array {
  const work = scratch(32 * count);
  const { f32 } = work;
  for (let p = 0; p < count; p++) for (let k = 0; k < 3; k++) f32[4 * p + k] = rest[3 * p + k] - rest[k];
  shellKernels().fitControls(limits.terms.ptr, count, work.ptr, work.ptr + 16 * count);
  return f32.slice(4 * count, 8 * count);
}

/** For `Sheet.derive`. It throws, before it allocates, if the mesh is too much for this mode. */
export function shellElements(sheet: Sheet, arena: Arena): Elements {
  const { triangles, rest } = sheet;
  const masks = new LoopMasks(sheet);
  checkSize(masks);
  const { ofCorner, faces } = masks.edges;
  const corners = Array.from(ofCorner.keys()).filter(
    (corner) => masks.isBorder(ofCorner[corner]) || faces[2 * ofCorner[corner]] === Math.floor(corner / 3),
  );
  const stencils = corners.map((corner) => edgeStencil(masks, corner));
  const groups = stencils.map((stencil) => [...stencil.keys()]);
  const pattern = new BlockPattern(sheet.count, groups, arena);
  const limits = packSums(limitSums(masks), pattern, arena);
  const restControls = fitRest(sheet, limits);

  const records = arena.bytes(groups.reduce((bytes, nodes) => bytes + 24 * (1 + nodes.length), 0));
  const { f32, u32 } = records;
  const pairs: number[] = [];
  let count = 0;
  let at = 0;
  corners.forEach((corner, i) => {
    const inner = masks.isInner(triangles[corner]) && masks.isInner(triangles[nextCorner(corner)]);
    const shape = restShape(stencils[i], restControls, inner);
    const first = corner - (corner % 3);
    const flatArea = triangleArea(rest, triangles[first], triangles[first + 1], triangles[first + 2]);
    if (!temper(shape, flatArea, sheet.spacing)) return;
    // The element stands for a third of each triangle at its edge.
    f32.set([...shape.restCurvature, 0, ((masks.isBorder(ofCorner[corner]) ? 1 : 2) * shape.area) / 3], at);
    u32[at + 5] = shape.nodes.length;
    at += 6;
    shape.nodes.forEach((node, n) => {
      f32.set(shape.curvature[n], at);
      f32.set(shape.tangent[n], at + 3);
      u32[at + 5] = 16 * node;
      at += 6;
    });
    pattern.pairs(shape.nodes, pairs);
    count++;
  });
  return { count, records, pairs: arena.copy(Uint32Array.from(pairs)), pattern, limits, restControls };
}
