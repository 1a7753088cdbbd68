import type { Arena, Block } from "../../kernels/heap.js";
import { type Sheet, distance, triangleArea } from "../../cooking/sheet.js";
import { DIAGONAL, findWeave, LOOSE } from "../../cooking/weave.js";

/** A sheet's springs: one on every edge, and one on the second diagonal of every quad. */
export interface Springs {
  count: number;
  /** The number of groups of four. */
  groups: number;
  /** Two particles a spring. */
  ends: Uint32Array;
  /** `ends` as the kernels take them. */
  packed: Block;
  /** For each quad, its four sides' springs in winding order, then its two diagonals'. */
  ofQuad: Uint32Array;
  /** For each triangle outside a quad, its three springs. */
  ofTriangle: Uint32Array;
  /** 1 for a spring that no quad owns. */
  loose: Uint8Array;
  /** In metres. */
  lengths: Float32Array;
}

/** For `sheet.derive`. Springs follow the particles' order, so that a pass streams through memory once. */
export function findSprings(sheet: Sheet, arena: Arena): Springs {
  const { edges, kinds, paired } = findWeave(sheet);
  const { faces, wings, ofCorner } = edges;
  const ends: number[] = [];
  const loose: number[] = [];
  const springOf = new Uint32Array(edges.count);
  for (let e = 0; e < edges.count; e++) {
    springOf[e] = loose.push(Number(kinds[e] === LOOSE)) - 1;
    ends.push(edges.ends[2 * e], edges.ends[2 * e + 1]);
    if (kinds[e] !== DIAGONAL) continue;
    loose.push(0);
    ends.push(wings[2 * e], wings[2 * e + 1]);
  }

  const ofQuad: number[] = [];
  for (let e = 0; e < edges.count; e++) {
    if (kinds[e] !== DIAGONAL) continue;
    // In each half, the side that meets one end of the diagonal and then the other: opposite sides are two apart.
    for (let side = 0; side < 2; side++) {
      const sides = [0, 1, 2].map((corner) => ofCorner[3 * faces[2 * e + side] + corner]).filter((edge) => edge !== e);
      const end = edges.ends[2 * e + side];
      if (edges.ends[2 * sides[0]] !== end && edges.ends[2 * sides[0] + 1] !== end) sides.reverse();
      ofQuad.push(springOf[sides[0]], springOf[sides[1]]);
    }
    ofQuad.push(springOf[e], springOf[e] + 1);
  }

  const count = loose.length;
  const groups = Math.ceil(count / 4);
  const packed = arena.bytes(32 * groups);
  const offsets = packed.u32.fill(16 * sheet.count);
  const lengths = new Float32Array(count);
  for (let s = 0; s < count; s++) {
    offsets[2 * (s & ~3) + (s & 3)] = 16 * ends[2 * s];
    offsets[2 * (s & ~3) + (s & 3) + 4] = 16 * ends[2 * s + 1];
    lengths[s] = distance(sheet.rest, ends[2 * s], ends[2 * s + 1]);
  }
  return {
    count,
    groups,
    ends: Uint32Array.from(ends),
    packed,
    ofQuad: Uint32Array.from(ofQuad),
    ofTriangle: ofCorner.filter((_, corner) => !paired[Math.floor(corner / 3)]).map((edge) => springOf[edge]),
    loose: Uint8Array.from(loose),
    lengths,
  };
}

/** Spring constants, in N/m. */
export interface Stiffness {
  taut: Float64Array;
  compressed: Float64Array;
}

/** The most of a quad's stiffness along a thread that may come from its diagonals. */
const DIAGONAL_SHARE = 0.75;

/**
 * Spring constants that give the sheet Young's modulus E = `stretch` and shear modulus G = `shear`, both in N/m.
 *
 * In a quad of sides a and b and diagonals d, springs of G d² / 2ab on the diagonals give the shear modulus. They also
 * couple the two threads by G, so each thread's direction needs the stiffness C with E = C − G² / C, of which the
 * diagonals supply G a² / b². Lone triangles have one modulus only: E · area / length² on each side (Van Gelder).
 */
export function springStiffness(sheet: Sheet, springs: Springs, stretch: number, shear: number): Stiffness {
  const { ends, lengths, ofQuad, ofTriangle, loose } = springs;
  const taut = new Float64Array(springs.count);
  for (let q = 0; q < ofQuad.length; q += 6) {
    const diagonal = 2 * ofQuad[q + 4];
    const area =
      triangleArea(sheet.rest, ends[diagonal], ends[diagonal + 1], ends[diagonal + 2]) +
      triangleArea(sheet.rest, ends[diagonal], ends[diagonal + 1], ends[diagonal + 3]);
    const aspect = (lengths[ofQuad[q]] + lengths[ofQuad[q + 2]]) / (lengths[ofQuad[q + 1]] + lengths[ofQuad[q + 3]]);
    const squared = aspect * aspect;
    const ratio = Math.max(squared, 1 / squared) / DIAGONAL_SHARE;
    const g = Math.min(shear, stretch / (ratio - 1 / ratio));
    const c = (stretch + Math.sqrt(stretch * stretch + 4 * g * g)) / 2;
    for (let side = 0; side < 4; side++) {
      const spring = ofQuad[q + side];
      taut[spring] += ((c - (side & 1 ? g / squared : g * squared)) * area) / (2 * lengths[spring] * lengths[spring]);
    }
    taut[ofQuad[q + 4]] = taut[ofQuad[q + 5]] = (g * (aspect + 1 / aspect)) / 2;
  }
  for (let t = 0; t < ofTriangle.length; t += 3) {
    const a = ends[2 * ofTriangle[t]];
    const b = ends[2 * ofTriangle[t] + 1];
    const next = 2 * ofTriangle[t + 1];
    const area = triangleArea(sheet.rest, a, b, ends[next] === a || ends[next] === b ? ends[next + 1] : ends[next]);
    for (let side = t; side < t + 3; side++) {
      const spring = ofTriangle[side];
      taut[spring] += (stretch * area) / (lengths[spring] * lengths[spring]);
    }
  }
  // Triangles that cannot shorten their sides lock, so they resist it only as much as the shear modulus asks: E = 8G/3.
  const give = Math.min(1, (8 * shear) / (3 * stretch));
  return { taut, compressed: taut.map((k, spring) => (loose[spring] ? k * give : k)) };
}
