import { type Refinement, SIMULATED, type Triangles } from "./layout.js";
import { nextCorner } from "./edges.js";
import { type Points, addScaled, dot, faceNormals, indicesWhere, normalizeAll, vertexNormals } from "./points.js";
import { pairTriangles } from "./quads.js";
import { distance } from "./sheet.js";
import { weldSimulated } from "./select.js";
import { type Stencil, addRow, applyStencil, buildStencil, chainStencils } from "./stencil.js";

/** A mesh as it is drawn: one or more primitives, one after another. */
export interface RefinedMesh extends Triangles {
  /** As in `Selection`. */
  roles: Uint8Array;
  joined: Uint8Array;
  /** Equal for vertices with the same texture coordinates and colour, in the same primitive. */
  looks: Uint32Array;
  /** Once refined: each vertex as a mix of authored ones. */
  parents?: Stencil;
  /** Once refined: the first triangle that each authored one became, and then the count of all. */
  children?: Uint32Array;
}

/** A vertex whose faces lean further than this cosine from its normal is on a crease, and is not rounded off. */
const CREASE = 0.7;

/**
 * Halves the simulated edges that are longer than `longest` among `points`. A quad stays quads: it is cut right across, one
 * way or both. The old vertices stay where they are and first in their primitive. Edges along a join stay whole, so that no
 * crack opens there. If `rounds`, new vertices lie on the cubic through their edge's ends and normals (Vlachos et al.,
 * curved PN triangles).
 */
export function refine(surface: RefinedMesh, points: Points, longest: number, rounds: boolean): RefinedMesh {
  const { positions, indices, vertexStarts, roles, joined, looks } = surface;
  const { halved, partners } = chooseEdges(surface, points, longest);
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
    const middleOf = (corner: number): number => {
      if (!halved[corner]) return -1;
      const [a, b] = [indices[corner], indices[nextCorner(corner)]];
      const key = Math.min(a, b) * end + Math.max(a, b);
      if (!middles.has(key)) middles.set(key, between.push(a, b) / 2 - 1);
      return middles.get(key)!;
    };
    for (; indices[3 * t] < end; children[++t] = newRoles.length) {
      const corners = [3 * t, 3 * t + 1, 3 * t + 2];
      const vertices = corners.map((corner) => indices[corner] + shift);
      const diagonal = corners.find((corner) => partners[corner] >= 0);
      if (diagonal === undefined) newIndices.push(...split(vertices, corners.map(middleOf)));
      else {
        // Each triangle of a quad that is cut one way becomes the half that has its own uncut side.
        const [a, b, c] = [0, 1, 2].map((turn) => vertices[(diagonal + turn) % 3]);
        const side = halved[nextCorner(diagonal)] ? nextCorner : (at: number): number => nextCorner(nextCorner(at));
        const [own, far] = [diagonal, partners[diagonal]].map((corner) => middleOf(side(corner)));
        newIndices.push(...(side === nextCorner ? [a, far, own, a, own, c] : [far, b, own, b, c, own]));
      }
      while (3 * newRoles.length < newIndices.length) newRoles.push(roles[t]);
    }
    middles.clear();
    newStarts.push(between.length / 2);
  }

  const parents = buildStencil(between.length / 2, (v, add) => {
    add(between[2 * v], 1);
    add(between[2 * v + 1], 1);
  });
  const flat = applyStencil(parents, positions, 3);
  return {
    positions: rounds ? bulge(surface, between, flat) : flat,
    looks: new Uint32Array(between.length / 2).map((_, v) => (looks[between[2 * v]] + looks[between[2 * v + 1]]) / 2),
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

/**
 * For each corner, whether the edge from it is halved. `partners` is as from `pairTriangles`, but only for the quads that
 * are cut one way.
 */
function chooseEdges(
  surface: RefinedMesh,
  points: Points,
  longest: number,
): { halved: boolean[]; partners: Int32Array } {
  const { indices, roles, joined, looks } = surface;
  const { particleOf } = weldSimulated(points, indices, roles);
  const firsts = new Map<number, number>();
  const ids = particleOf.map((p, v) => {
    const key = p * 2 ** 32 + looks[v];
    if (!firsts.has(key)) firsts.set(key, v);
    return p < 0 ? p : firsts.get(key)!;
  });
  const partners = pairTriangles(points, indices, ids);
  const edgeOf = Array.from(indices, (v, corner) => {
    const [p, q] = [particleOf[v], particleOf[indices[nextCorner(corner)]]];
    return Math.min(p, q) * particleOf.length + Math.max(p, q);
  });
  const isWhole = (corner: number): boolean =>
    roles[(corner / 3) | 0] !== SIMULATED || !!(joined[indices[corner]] && joined[indices[nextCorner(corner)]]);
  const whole = new Set(edgeOf.filter((_, corner) => isWhole(corner)));
  const cut = new Set<number>();
  const halve = (corner: number): unknown => whole.has(edgeOf[corner]) || cut.add(edgeOf[corner]);
  const isCut = (corner: number): boolean => cut.has(edgeOf[corner]);
  indices.forEach((v, corner) => {
    if (partners[corner] < 0 && distance(points, v, indices[nextCorner(corner)]) > longest) halve(corner);
  });
  const diagonals = indicesWhere(partners.length, (corner) => partners[corner] >= 0);
  /** Two opposite sides of a quad, and then the other two. */
  const sidesOf = (diagonal: number): number[] => {
    const sides = [nextCorner(diagonal), nextCorner(partners[diagonal])];
    return [...sides, ...sides.map(nextCorner)];
  };
  for (let before = -1; before < cut.size;) {
    before = cut.size;
    for (const diagonal of diagonals) sidesOf(diagonal).forEach((side, i, sides) => isCut(side) && halve(sides[i ^ 1]));
  }
  for (const diagonal of diagonals) if (sidesOf(diagonal).filter(isCut).length > 2) halve(diagonal);
  const isCutOneWay = (diagonal: number): boolean => {
    const [a, b, c, d] = sidesOf(diagonal).map(isCut);
    return a === b && c === d && a !== c && !isCut(diagonal);
  };
  return {
    halved: edgeOf.map((edge) => cut.has(edge)),
    partners: partners.map((other, corner) => (other >= 0 && isCutOneWay(corner) ? other : -1)),
  };
}

/** The corners of a triangle's parts. `halves[i]` is the middle of the edge from corner i to the next, or −1. */
function split(corners: number[], halves: number[]): number[] {
  // Turned so that a whole edge comes first, and a halved one next.
  const first = halves.findIndex((half, i) => half < 0 && halves[(i + 1) % 3] >= 0);
  const turn = (values: number[]): number[] => values.map((_, i) => values[(i + Math.max(first, 0)) % 3]);
  const [a, b, c] = turn(corners);
  const [ab, bc, ca] = turn(halves);
  if (first < 0) return ab < 0 ? corners : [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca];
  return ca < 0 ? [a, b, bc, a, bc, c] : [a, b, bc, a, bc, ca, ca, bc, c];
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
