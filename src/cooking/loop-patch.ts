// The derivatives of the limit surface at the middle of an edge (Thomaszewski et al., §4.1).
//
// One step of subdivision puts a new vertex there. It has six neighbours, so the surface around it is a regular box
// spline, however many of the edge's own ends are irregular.
//
//             C
//           /   \              A, B   the edge's ends, moved by the step
//          2 --- 1             m      the new vertex
//         / \   / \            1, 2   new vertices on the triangle's other edges
//        A -- m -- B           4, 5   the same in the triangle across; ghosts, past a border
//         \ /   \ /
//          4 --- 5

import { nextCorner } from "./edges.js";
import type { LoopMasks, Term } from "./loop.js";

/** Control points, each with its weights in the derivatives by s, t, ss, tt and st. s runs from A to B, and t to C. */
export type Stencil = Map<number, number[]>;

const MIDDLE = [0, 0, -8, -8, -4];
/** B, 1, 2, A, 4 and 5. */
const RING = [
  [2 / 3, 1 / 3, 4, 0, 2],
  [1 / 3, 2 / 3, 0, 4, 2],
  [-1 / 3, 1 / 3, 0, 0, -2],
  [-2 / 3, -1 / 3, 4, 0, 2],
  [-1 / 3, -2 / 3, 0, 4, 2],
  [1 / 3, -1 / 3, 0, 0, -2],
];

/** The stencil at the middle of the edge from a triangle's corner to its next. */
export function edgeStencil(masks: LoopMasks, corner: number): Stencil {
  const stencil: Stencil = new Map();
  const into =
    (derivatives: number[], sign = 1): Term =>
    (point, weight) => {
      let sums = stencil.get(point);
      if (!sums) stencil.set(point, (sums = [0, 0, 0, 0, 0]));
      for (let k = 0; k < 5; k++) sums[k] += sign * weight * derivatives[k];
    };
  const corners = [corner, nextCorner(corner), nextCorner(nextCorner(corner))];
  const [a, b] = corners.map((at) => masks.sheet.triangles[at]);
  const [ab, bc, ca] = corners.map((at) => masks.edges.ofCorner[at]);
  const across = (end: number, side: number, derivatives: number[]): void => {
    if (!masks.isBorder(ab))
      return masks.edgePoint(masks.edgeBeyond(ab, Math.floor(corner / 3), end), into(derivatives));
    // A ghost completes a parallelogram over the border (§4.4). Writing it in real points eliminates it.
    masks.vertexPoint(end, into(derivatives));
    masks.edgePoint(ab, into(derivatives));
    masks.edgePoint(side, into(derivatives, -1));
  };
  masks.edgePoint(ab, into(MIDDLE));
  masks.vertexPoint(b, into(RING[0]));
  masks.edgePoint(bc, into(RING[1]));
  masks.edgePoint(ca, into(RING[2]));
  masks.vertexPoint(a, into(RING[3]));
  across(a, ca, RING[4]);
  across(b, bc, RING[5]);
  return stencil;
}
