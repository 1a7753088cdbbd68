import { type Refinement, SIMULATED, type Triangles } from "./layout.js";
import { addScaled, dot, faceNormals, normalizeAll, vertexNormals } from "./points.js";
import { weldSimulated } from "./select.js";
import { type Stencil, addRow, applyStencil, buildStencil, chainStencils } from "./stencil.js";

/** A mesh as it is drawn: one or more primitives, one after another. */
export interface RefinedMesh extends Triangles {
  /** As in `Selection`. */
  roles: Uint8Array;
  joined: Uint8Array;
  /** Once refined: each vertex as a mix of authored ones. */
  parents?: Stencil;
  /** Once refined: the first triangle that each authored one became, and then the count of all. */
  children?: Uint32Array;
}

/** A vertex whose faces lean further than this cosine from its normal is on a crease, and is not rounded off. */
const CREASE = 0.7;

/**
 * Splits each simulated triangle in four, which turns a quad into four quads. The old vertices stay where they are and
 * first in their primitive. New ones lie on the cubic through their edge's ends and normals (Vlachos et al., curved PN
 * triangles). Edges along a join stay whole, so that no crack opens there.
 */
export function refine(surface: RefinedMesh): RefinedMesh {
  const { positions, indices, vertexStarts, roles, joined } = surface;
  /** The two old vertices that each new one lies between; the same one twice for an old vertex. */
  const between: number[] = [];
  const newIndices: number[] = [];
  const newRoles: number[] = [];
  const newStarts = [0];
  const children = new Uint32Array(roles.length + 1);
  const middles = new Map<number, number>();

  for (let primitive = 0, t = 0; primitive + 1 < vertexStarts.length; primitive++) {
    const end = vertexStarts[primitive + 1];
    const shift = between.length / 2 - vertexStarts[primitive];
    for (let v = vertexStarts[primitive]; v < end; v++) between.push(v, v);
    for (; indices[3 * t] < end; children[++t] = newRoles.length) {
      const corners = [...indices.subarray(3 * t, 3 * t + 3)];
      const halves = corners.map((a, i) => {
        const b = corners[(i + 1) % 3];
        if (roles[t] !== SIMULATED || (joined[a] && joined[b])) return -1;
        const key = Math.min(a, b) * end + Math.max(a, b);
        if (!middles.has(key)) middles.set(key, between.push(a, b) / 2 - 1);
        return middles.get(key)!;
      });
      for (const corner of split(
        corners.map((v) => v + shift),
        halves,
      ))
        newIndices.push(corner);
      while (3 * newRoles.length < newIndices.length) newRoles.push(roles[t]);
    }
    middles.clear();
    newStarts.push(between.length / 2);
  }

  const parents = buildStencil(between.length / 2, (v, add) => {
    add(between[2 * v], 1);
    add(between[2 * v + 1], 1);
  });
  return {
    positions: bulge(surface, between, applyStencil(parents, positions, 3)),
    indices: new Uint32Array(newIndices),
    vertexStarts: newStarts,
    roles: new Uint8Array(newRoles),
    joined: new Uint8Array(between.length / 2).map((_, v) => joined[between[2 * v]] & joined[between[2 * v + 1]]),
    parents: surface.parents ? chainStencils(parents, surface.parents) : parents,
    children: surface.children?.map((t) => children[t]) ?? children,
  };
}

/** Each primitive's share of a refined surface, in its own numbering. */
export function refinementsOf(
  { indices, parents, children, vertexStarts }: RefinedMesh,
  authoredStarts: number[],
): Refinement[] {
  return authoredStarts.slice(0, -1).map((authoredStart, primitive) => {
    const [first, end] = vertexStarts.slice(primitive);
    const [from, to] = [first, end].map((limit) => indices.filter((v) => v < limit).length);
    return {
      indices: indices.slice(from, to).map((v) => v - first),
      parents: buildStencil(end - first, (v, add) =>
        addRow(parents!, first + v, (parent, weight) => add(parent - authoredStart, weight)),
      ),
      children: children!.filter((t) => 3 * t >= from && 3 * t <= to).map((t) => t - from / 3),
    };
  });
}

/** The corners of a triangle's parts. `halves[i]` is the middle of the edge from corner i to the next, or −1. */
function split(corners: number[], halves: number[]): number[] {
  const whole = halves.indexOf(-1);
  const turn = (values: number[]): number[] => values.map((_, i) => values[(i + Math.max(whole, 0)) % 3]);
  const [a, b, c] = turn(corners);
  const [ab, bc, ca] = turn(halves);
  if (whole < 0) return [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca];
  // Two whole edges have all three corners on the join, so the third is whole too.
  return bc < 0 ? corners : [a, b, bc, a, bc, ca, ca, bc, c];
}

function bulge({ positions, indices, roles }: RefinedMesh, between: number[], refined: Float32Array): Float32Array {
  const { rest, triangles, particleOf } = weldSimulated(positions, indices, roles);
  const normals = vertexNormals(rest, triangles);
  const faces = normalizeAll(faceNormals(rest, triangles));
  triangles.forEach((p, corner) => {
    if (dot(normals, p, faces, Math.floor(corner / 3)) < CREASE) normals.fill(0, 3 * p, 3 * p + 3);
  });
  between.forEach((v, end) => {
    const p = particleOf[v];
    const q = particleOf[between[end ^ 1]];
    if (p >= 0 && q >= 0)
      addScaled(refined, end >> 1, normals, p, (dot(normals, p, rest, p) - dot(normals, p, rest, q)) / 8);
  });
  return refined;
}
