import type { Arena, Block } from "../../kernels/heap.js";
import { cells } from "../../cooking/cells.js";
import { colour, inFours } from "../../cooking/colouring.js";
import { findEdges } from "../../cooking/edges.js";
import { type Sheet, cosineAt, distance, triangleArea } from "../../cooking/sheet.js";
import { findWeave } from "../../cooking/weave.js";

/** Constraints packed for a kernel, which describes their layout. */
export interface Groups {
  data: Block;
  count: number;
}

/** Sets of four-particle constraints that share no particle. */
function independentSets(corners: ArrayLike<number>, particles: number): number[][] {
  const members = new Uint32Array(4);
  return colour(corners.length / 4, particles, (item) => {
    for (let corner = 0; corner < 4; corner++) members[corner] = corners[4 * item + corner];
    return members;
  });
}

/** |a − b + c − d|² for a quad: 0 for a parallelogram. */
export function squaredTwist(rest: Float32Array, [a, b, c, d]: Uint32Array): number {
  let sum = 0;
  for (let k = 0; k < 3; k++) {
    const twist = rest[3 * a + k] - rest[3 * b + k] + rest[3 * c + k] - rest[3 * d + k];
    sum += twist * twist;
  }
  return sum;
}

/** For `sheet.derive`: the input of the `solveShear` kernel. */
export function shearGroups(sheet: Sheet, arena: Arena): Groups {
  const { rest } = sheet;
  const { quads } = findWeave(sheet);
  const lanes = inFours(independentSets(quads, sheet.count));
  const corners = sheet.derive(cells);
  const data = arena.bytes(16 * lanes.length);
  const { u32, f32 } = data;
  for (let i = 0; i < lanes.length; i++) {
    const group = 16 * (i >> 2);
    const lane = i & 3;
    const at = 4 * lanes[i];
    u32[group + lane] = corners.data.ptr + 16 * (at < 0 ? corners.count : lanes[i]);
    if (at < 0) continue;
    const first = distance(rest, quads[at], quads[at + 2]);
    const second = distance(rest, quads[at + 1], quads[at + 3]);
    const area =
      triangleArea(rest, quads[at], quads[at + 1], quads[at + 2]) +
      triangleArea(rest, quads[at], quads[at + 2], quads[at + 3]);
    f32[group + 4 + lane] = first * first - second * second;
    f32[group + 8 + lane] = 1 / (8 * area);
    f32[group + 12 + lane] = squaredTwist(rest, quads.subarray(at, at + 4));
  }
  return { data, count: lanes.length / 4 };
}

/** A crease sharper than this at rest (the tangent of half of 140°) is left free: its two sides lie on each other. */
const MAX_CREASE = 2.75;

/** For `sheet.derive`: a hinge on every edge between two triangles. */
export function hingeGroups(sheet: Sheet, arena: Arena): Groups {
  const { count, ends, wings } = findEdges(sheet);
  const corners: number[] = [];
  for (let e = 0; e < 2 * count; e += 2)
    if (wings[e + 1] >= 0) corners.push(ends[e], ends[e + 1], wings[e], wings[e + 1]);
  return packHinges(sheet, arena, corners);
}

/** A hinge's stiffness over the rigidity, which gives a strip that rigidity: edge² / area. */
export function hingeStiffness(rest: Float32Array, a: number, b: number, c: number, d: number): number {
  const edge = distance(rest, a, b);
  return (edge * edge) / (triangleArea(rest, a, b, c) + triangleArea(rest, a, b, d));
}

/** The input of the `relaxHinges` kernel. `corners` holds each hinge's edge and then its wings. */
export function packHinges(sheet: Sheet, arena: Arena, corners: number[], stiffnesses?: number[]): Groups {
  const { rest, area } = sheet;
  const data = arena.bytes(9 * corners.length);
  const { u32, f32 } = data;
  let at = 0;
  for (const set of independentSets(corners, sheet.count)) {
    for (const hinge of set) {
      const a = corners[4 * hinge];
      const b = corners[4 * hinge + 1];
      const c = corners[4 * hinge + 2];
      const d = corners[4 * hinge + 3];
      const edge = distance(rest, a, b);
      const areaC = triangleArea(rest, a, b, c);
      const areaD = triangleArea(rest, a, b, d);
      const tangent = halfAngleTangent(rest, a, b, c, d, edge, 4 * areaC * areaD);
      if (!(Math.abs(tangent) < MAX_CREASE)) continue;
      // One over each wing's height; b takes away the wings' reach along the edge.
      const weightC = edge / (2 * areaC);
      const weightD = edge / (2 * areaD);
      const alongC = distance(rest, a, c) * cosineAt(rest, c, a, b);
      const alongD = distance(rest, a, d) * cosineAt(rest, d, a, b);
      const weightB = -(weightC * alongC + weightD * alongD) / edge;
      const weightA = weightB + weightC + weightD;
      const spread =
        (weightA * weightA) / area[a] +
        (weightB * weightB) / area[b] +
        (weightC * weightC) / area[c] +
        (weightD * weightD) / area[d];
      // The rest angle's term makes C change faster than the weights alone say.
      const norm = Math.sqrt(spread * (1 + tangent * tangent));
      for (let k = 0; k < 4; k++) u32[at + k] = 16 * corners[4 * hinge + k];
      f32[at + 4] = weightB / norm;
      f32[at + 5] = weightC / norm;
      f32[at + 6] = weightD / norm;
      f32[at + 7] = Math.abs(tangent) < 1e-4 ? 0 : tangent / edge;
      f32[at + 8] = norm * norm * (stiffnesses?.[hinge] ?? hingeStiffness(rest, a, b, c, d));
      at += 9;
    }
  }
  return { data, count: at / 9 };
}

/** tan(θ / 2) for the hinge on edge ab, positive where d rises towards the normal of abc. `sizes` is |abc| · |adb|. */
function halfAngleTangent(
  p: Float32Array,
  a: number,
  b: number,
  c: number,
  d: number,
  edge: number,
  sizes: number,
): number {
  let volume = 0;
  let normalsDot = 0;
  for (let k = 0; k < 3; k++) {
    const first = crossComponent(p, a, b, c, k);
    volume += first * (p[3 * d + k] - p[3 * a + k]);
    normalsDot += first * crossComponent(p, a, d, b, k);
  }
  return sizes + normalsDot > 1e-3 * sizes ? (volume * edge) / (sizes + normalsDot) : Infinity;
}

/** Component k of (b − a) × (c − a). */
function crossComponent(p: Float32Array, a: number, b: number, c: number, k: number): number {
  const i = (k + 1) % 3;
  const j = (k + 2) % 3;
  return (
    (p[3 * b + i] - p[3 * a + i]) * (p[3 * c + j] - p[3 * a + j]) -
    (p[3 * b + j] - p[3 * a + j]) * (p[3 * c + i] - p[3 * a + i])
  );
}
