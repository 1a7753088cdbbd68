import type { Arena, Block } from "../../kernels/heap.js";
import { type CholeskyPattern, analyse } from "../../linalg/cholesky.js";
import { nextCorner } from "../../cooking/edges.js";
import { type Sheet, cosineAt, distance, triangleArea } from "../../cooking/sheet.js";
import { findElements, previousCorner } from "./elements.js";

/** A crease sharper than 140° at rest is left free: its two sides lie on each other. This is 2 sin 70°. */
const MAX_CREASE = 1.88;

/** The bending stencils, and the pattern of a matrix over the midpoints that has room for them. */
export interface Hinges {
  /** Laid out by kernels/developable/bending.ts. */
  data: Block;
  count: number;
  /** Each hinge's edge² / area. */
  stiffness: number[];
  /** For each hinge, where the matrix keeps the pairs 01, 02, 03, 04, 12, 13, 14, 23, 24 and 34 of its nodes. */
  slots: number[];
  /** Its first pairs are the links, in order. */
  pattern: CholeskyPattern;
  /** The pattern's pairs, as offsets. */
  pairs: Block;
}

/** For `sheet.derive`. */
export function findHinges(sheet: Sheet, arena: Arena): Hinges {
  const { rest, triangles } = sheet;
  const { edges } = sheet.derive(findElements);
  const pairs: number[] = [];
  for (let corner = 0; corner < triangles.length; corner++)
    pairs.push(edges.ofCorner[corner], edges.ofCorner[previousCorner(corner)]);

  const data = arena.bytes(40 * edges.count);
  const { u32, f32 } = data;
  const stiffness: number[] = [];
  const slots: number[] = [];
  for (let e = 0; e < edges.count; e++) {
    if (edges.faces[2 * e + 1] < 0) continue;
    const [a, b] = edges.ends.subarray(2 * e);
    const first = wing(sheet, edges.ofCorner, edges.faces[2 * e], a, b);
    const second = wing(sheet, edges.ofCorner, edges.faces[2 * e + 1], a, b);
    const bend = restBend(rest, a, b, first.slope, second.slope);
    if (!(Math.abs(bend) < MAX_CREASE)) continue;
    const at = 10 * stiffness.length;
    const nodes = [e, ...first.nodes, ...second.nodes];
    nodes.forEach((node, i) => (u32[at + i] = 16 * node));
    f32.set([...first.weights, ...second.weights, Math.abs(bend) < 1e-4 ? 0 : bend], at + 5);
    stiffness.push((distance(rest, a, b) * distance(rest, a, b)) / (first.area + second.area));
    const cross = pairs.length / 2;
    pairs.push(nodes[1], nodes[3], nodes[1], nodes[4], nodes[2], nodes[3], nodes[2], nodes[4]);
    const [p, q] = [first.corners, second.corners];
    for (const pair of [p[0], p[1], q[0], q[1], p[2], cross, cross + 1, cross + 2, cross + 3, q[2]])
      slots.push(edges.count + pair);
  }
  const pattern = analyse(edges.count, pairs, arena);
  const offsets = arena.copy(Uint32Array.from(pairs, (node) => 16 * node));
  return { data, count: stiffness.length, stiffness, slots, pattern, pairs: offsets };
}

/** One triangle abc of a hinge on ab. */
interface Wing {
  /** The corners at a, b and c. */
  corners: number[];
  /** The midpoints of ac and bc, and their weights in `slope` about the midpoint of ab. */
  nodes: number[];
  weights: number[];
  /** The unit vector from the edge straight to c, at rest. */
  slope: number[];
  area: number;
}

function wing({ rest, triangles }: Sheet, ofCorner: Uint32Array, face: number, a: number, b: number): Wing {
  const corners = [a, b].map((particle) => triangles.indexOf(particle, 3 * face));
  corners.push(9 * face + 3 - corners[0] - corners[1]);
  const c = triangles[corners[2]];
  const edge = distance(rest, a, b);
  const area = triangleArea(rest, a, b, c);
  const height = (2 * area) / edge;
  const along = (distance(rest, a, c) * cosineAt(rest, c, a, b)) / edge;
  return {
    corners,
    nodes: [ofCorner[nextCorner(corners[1])], ofCorner[nextCorner(corners[0])]],
    weights: [(2 * along) / height, (2 * (1 - along)) / height],
    slope: [0, 1, 2].map((k) => (rest[3 * c + k] - (1 - along) * rest[3 * a + k] - along * rest[3 * b + k]) / height),
    area,
  };
}

/** |ĉ + d̂| at rest, positive if it points along (b − a) × (ĉ − d̂). */
function restBend(rest: Float32Array, a: number, b: number, c: number[], d: number[]): number {
  let squared = 0;
  let side = 0;
  for (let k = 0; k < 3; k++) {
    const i = (k + 1) % 3;
    const j = (k + 2) % 3;
    squared += (c[k] + d[k]) * (c[k] + d[k]);
    const normal =
      (rest[3 * b + i] - rest[3 * a + i]) * (c[j] - d[j]) - (rest[3 * b + j] - rest[3 * a + j]) * (c[i] - d[i]);
    side += (c[k] + d[k]) * normal;
  }
  return side < 0 ? -Math.sqrt(squared) : Math.sqrt(squared);
}
