import { POSED, RIDING, SIMULATED } from "./layout.js";
import { nearestAmong } from "./nearest.js";
import { type Piece, extentOf, findPieces, findSolids, isSlab } from "./pieces.js";
import { type Points, norm, trianglesWhere } from "./points.js";
import type { Stencil } from "./stencil.js";
import { type Welded, weld } from "./weld.js";

/** A vertex on the join holds the cloth, or is the edge of something that rides on it and holds nothing. */
export const HOLDING = 1;
const EDGING = 2;

export interface Choice {
  /** `SIMULATED` or `RIDING` for each vertex that may move. Undefined for all of them. */
  chosen: Uint8Array | undefined;
  /** The vertices of other meshes, to which the cloth stays sewn wherever it shares one. */
  neighbours: Points;
  /** Whether a slender tube beside a larger piece is a limb, and not cloth. */
  limbs: boolean;
  /** Whether small pieces ride on large ones. */
  trinkets: boolean;
  /** Each vertex's joints, if the mesh has a skin of its own. */
  skin?: Stencil;
}

export interface Selection {
  /** For each triangle. */
  roles: Uint8Array;
  /** `HOLDING` or `EDGING` for each vertex on the join between the cloth and what is posed. */
  joined: Uint8Array;
  /** For each vertex of a small solid, the vertex of cloth that all of the solid rides on, and so keeps its shape. */
  seats: Map<number, number>;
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
  for (let corner = 0; chosen && corner < indices.length; corner++) {
    if (roles[(corner / 3) | 0] !== SIMULATED)
      roles[(corner / 3) | 0] = chosen[indices[corner]] || roles[(corner / 3) | 0];
  }
  let welded = weldSimulated(all, indices, roles);

  const [pieces, pieceOf] = findPieces(welded);
  const solids = choice.trinkets ? findSolids(welded, pieces, pieceOf) : new Set<Piece>();
  const sheets = pieces.filter((piece) => !solids.has(piece));
  const largest = sheets.reduce((area, piece) => Math.max(area, piece.area), 0);
  const isSmall = (piece: Piece): boolean => extentOf(welded.rest, piece) ** 2 < 0.05 * largest;
  const pieceRoles = new Map(
    pieces.map((piece) => [
      piece,
      !solids.has(piece) ? roleOf(piece, largest, choice) : isSmall(piece) ? RIDING : POSED,
    ]),
  );
  const seats = new Map<number, number>();
  if (pieces.some((piece) => pieceRoles.get(piece) !== SIMULATED)) {
    const nearest = nearestAmong(welded.rest);
    const hosts = new Map<Piece, number>();
    const isCloth = (p: number): boolean => pieceRoles.get(pieceOf[p]) === SIMULATED;
    for (const [piece, role] of pieceRoles) {
      // Far from the cloth, it would swing on a long lever.
      const reach = Math.sqrt(piece.area) + 0.2 * Math.sqrt(largest);
      if (role !== RIDING) continue;
      const beside = nearest(piece.centre, 0, reach, isCloth);
      const [v, host] = [piece.particles[0], beside].map((p) => welded.vertexOf[p]);
      hosts.set(piece, host);
      // A prop in a hand is beside a sleeve, but other bones move it.
      if (beside < 0 || (choice.skin && sharedWeight(choice.skin, v, host) < 0.5)) pieceRoles.set(piece, POSED);
    }
    for (let v = 0; v < count; v++) {
      const piece = pieceOf[welded.particleOf[v]];
      if (solids.has(piece) && pieceRoles.get(piece) === RIDING) seats.set(v, hosts.get(piece)!);
    }
    roles.forEach(
      (role, t) =>
        (roles[t] = role === SIMULATED ? (pieceRoles.get(pieceOf[welded.particleOf[indices[3 * t]]]) ?? role) : role),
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
  for (let i = 0; chosen && i < indices.length; i++)
    if (roles[(i / 3) | 0] && !chosen[indices[i]] && particleOf[indices[i]] < 0) joined[indices[i]] = EDGING;
  return {
    roles,
    joined,
    seats,
    welded,
    hasSlabs: pieces.some(isSlab),
    isFlat: pieces.every(({ facing }) => norm(facing) > 0.8),
  };
}

export function weldSimulated(points: Points, indices: Uint32Array, roles: Uint8Array): Welded {
  const whole = roles.every((role) => role === SIMULATED);
  return weld(points, whole ? indices : trianglesWhere(indices, (t) => roles[t] === SIMULATED));
}

/** From 0 if two vertices have no joint in common to 1 if their weights are equal. */
function sharedWeight({ start, index, weight }: Stencil, a: number, b: number): number {
  let shared = 0;
  for (let i = start[a]; i < start[a + 1]; i++) {
    for (let j = start[b]; j < start[b + 1]; j++) if (index[i] === index[j]) shared += Math.min(weight[i], weight[j]);
  }
  return shared;
}

function roleOf(piece: Piece, largest: number, { limbs, trinkets }: Choice): number {
  const { area, facing, depth } = piece;
  if (area === largest || isSlab(piece)) return area < 0.01 * largest && trinkets ? RIDING : SIMULATED;
  const round = norm(facing) < 0.3;
  if (trinkets && area < (round ? 0.1 : 0.01) * largest) return RIDING;
  // A tube of radius 3 · depth and this area is over 2.5 times as long as it is wide.
  return limbs && round && area > 280 * depth * depth ? POSED : SIMULATED;
}
