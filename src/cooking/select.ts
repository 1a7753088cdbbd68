import { POSED, RIDING, SIMULATED } from "./layout.js";
import { nearestAmong } from "./nearest.js";
import { type Piece, findPieces, isSlab } from "./pieces.js";
import { type Points, norm, trianglesWhere } from "./points.js";
import { type Welded, weld } from "./weld.js";

export interface Choice {
  /** 1 for each vertex that may move. Undefined for all of them. */
  chosen: Uint8Array | undefined;
  /** The vertices of other meshes, to which the cloth stays sewn wherever it shares one. */
  neighbours: Points;
  /** Whether a slender tube beside a larger piece is a limb, and not cloth. */
  limbs: boolean;
  /** Whether small pieces ride on large ones. */
  trinkets: boolean;
}

export interface Selection {
  /** For each triangle. */
  roles: Uint8Array;
  /** 1 for each vertex on the join between the cloth and what is posed. */
  joined: Uint8Array;
  /** The simulated triangles. */
  welded: Welded;
  /** Whether any piece may be solidified. */
  hasSlabs: boolean;
  /** Whether every piece is nearly flat. */
  isFlat: boolean;
}

/** Decides which of a mesh's triangles are cloth. */
export function selectCloth(points: Float64Array, indices: Uint32Array, choice: Choice): Selection {
  const { chosen, neighbours } = choice;
  const count = points.length / 3;
  const all = new Float64Array(points.length + neighbours.length);
  all.set(points);
  all.set(neighbours, points.length);
  const roles = new Uint8Array(indices.length / 3).fill(chosen ? POSED : SIMULATED);
  if (chosen) indices.forEach((v, corner) => (roles[Math.floor(corner / 3)] |= chosen[v]));
  let welded = weldSimulated(all, indices, roles);

  const [pieces, pieceOf] = findPieces(welded);
  const largest = pieces.reduce((area, piece) => Math.max(area, piece.area), 0);
  const pieceRoles = new Map(pieces.map((piece) => [piece, roleOf(piece, largest, choice)]));
  if (pieces.some((piece) => pieceRoles.get(piece) !== SIMULATED)) {
    const nearest = nearestAmong(welded.rest);
    const isCloth = (p: number): boolean => pieceRoles.get(pieceOf[p]) === SIMULATED;
    for (const [piece, role] of pieceRoles) {
      // Far from the cloth, it would swing on a long lever.
      const reach = Math.sqrt(piece.area) + 0.2 * Math.sqrt(largest);
      if (role === RIDING && nearest(piece.centre, 0, reach, isCloth) < 0) pieceRoles.set(piece, POSED);
    }
    roles.forEach(
      (role, t) => (roles[t] = role && (pieceRoles.get(pieceOf[welded.particleOf[indices[3 * t]]]) ?? role)),
    );
    welded = weldSimulated(all, indices, roles);
  }

  const { particleOf, vertexOf } = welded;
  const free = new Uint8Array(vertexOf.length).fill(1);
  for (let v = count; v < particleOf.length; v++) free[particleOf[v]] = 0;
  if (neighbours.length > 0 && free.filter(Boolean).length < 0.1 * free.length) {
    throw new Error("It is sewn to other primitives at nearly every vertex. Attach the cloth to their parent node.");
  }
  const mayMove = new Uint8Array(free.length);
  for (let v = 0; v < count; v++) if (!chosen || chosen[v]) mayMove[particleOf[v]] = 1;
  for (let i = 0; i < indices.length; i++) if (!roles[(i / 3) | 0]) free[particleOf[indices[i]]] = 0;
  const joined = new Uint8Array(count).map((_, v) =>
    Number(particleOf[v] >= 0 && !(free[particleOf[v]] && mayMove[particleOf[v]])),
  );
  return {
    roles,
    joined,
    welded,
    hasSlabs: pieces.some(isSlab),
    isFlat: pieces.every(({ facing }) => norm(facing) > 0.8),
  };
}

export function weldSimulated(points: Points, indices: Uint32Array, roles: Uint8Array): Welded {
  const whole = roles.every((role) => role === SIMULATED);
  return weld(points, whole ? indices : trianglesWhere(indices, (t) => roles[t] === SIMULATED));
}

function roleOf(piece: Piece, largest: number, { limbs, trinkets }: Choice): number {
  const { area, facing, depth } = piece;
  if (area === largest || isSlab(piece)) return area < 0.01 * largest && trinkets ? RIDING : SIMULATED;
  const round = norm(facing) < 0.3;
  if (trinkets && area < (round ? 0.1 : 0.01) * largest) return RIDING;
  // A tube of radius 3 · depth and this area is over 2.5 times as long as it is wide.
  return limbs && round && area > 280 * depth * depth ? POSED : SIMULATED;
}
