import { incidence } from "../linalg/incidence.js";
import { type Edges, findEdges } from "./edges.js";
import { type Sheet, cosineAt } from "./sheet.js";

/** Warp or weft: keeps its length. */
export const THREAD = 0;
/** Crosses a recovered quad: changes length as the quad shears. */
export const DIAGONAL = 1;
/** Lies between unpaired triangles: may shorten, since holding every edge locks a mesh (English and Bridson, §1). */
export const LOOSE = 2;

/** A quad's corners may be this far from square, as a cosine. Two equilateral triangles (0.5) are not a quad. */
const MAX_SKEW = 0.48;
/** A thread goes on through a particle where it turns by less than 60°. */
const MAX_TURN = -0.5;

/** How a triangle mesh is read as woven cloth. */
export interface Weave {
  edges: Edges;
  /** `THREAD`, `DIAGONAL` or `LOOSE` for each edge. */
  kinds: Uint8Array;
  /** Four particles a quad, in winding order. The mesh's own diagonal joins the first and the third. */
  quads: Uint32Array;
  /** 1 for each triangle that is half of a quad. */
  paired: Uint8Array;
}

/** The result is large, so only the small part of it that is slow to find is kept. */
export function findWeave(sheet: Sheet): Weave {
  const edges = findEdges(sheet);
  const { ends, wings } = edges;
  const { kinds, paired } = sheet.derive(pairTriangles);
  const quads = new Uint32Array(2 * paired.length);
  let at = 0;
  for (let e = 0; e < edges.count; e++) {
    if (kinds[e] !== DIAGONAL) continue;
    quads[at++] = ends[2 * e];
    quads[at++] = wings[2 * e + 1];
    quads[at++] = ends[2 * e + 1];
    quads[at++] = wings[2 * e];
  }
  return { edges, kinds, quads: quads.slice(0, at), paired };
}

/** Pairs triangles into quads, squarest first. */
function pairTriangles(sheet: Sheet): Pick<Weave, "kinds" | "paired"> {
  const edges = findEdges(sheet);
  const { ends, faces, wings } = edges;
  // Each is a skew's whole millionths and then an edge, as one number: typed arrays sort fast only without a comparator.
  const keys = new Float64Array(edges.count);
  let count = 0;
  for (let e = 0; e < edges.count; e++) {
    if (faces[2 * e + 1] < 0) continue;
    const skew = quadSkew(sheet.rest, ends[2 * e], wings[2 * e + 1], ends[2 * e + 1], wings[2 * e]);
    if (skew < 0.8) keys[count++] = Math.floor(1e6 * skew) * edges.count + e;
  }
  keys.subarray(0, count).sort();

  const kinds = new Uint8Array(edges.count).fill(LOOSE);
  const paired = new Uint8Array(sheet.triangles.length / 3);
  let next = 0;
  let pairs = 0;
  const pairUpTo = (skew: number): void => {
    for (; next < count && keys[next] < 1e6 * skew * edges.count; next++) {
      const e = keys[next] - Math.floor(keys[next] / edges.count) * edges.count;
      if (paired[faces[2 * e]] || paired[faces[2 * e + 1]]) continue;
      for (let side = 2 * e; side < 2 * e + 2; side++) {
        paired[faces[side]] = 1;
        for (let corner = 0; corner < 3; corner++) kinds[edges.ofCorner[3 * faces[side] + corner]] = THREAD;
      }
      kinds[e] = DIAGONAL;
      pairs++;
    }
  };
  pairUpTo(MAX_SKEW);
  // In a mesh that was modelled as quads, the skewed ones are quads too.
  if (2 * pairs > 0.75 * paired.length) pairUpTo(1);
  else {
    // In any other mesh, quads are accidents. Their rigid sides crumple it, and their diagonals stretch.
    kinds.fill(LOOSE);
    paired.fill(0);
  }
  return { kinds, paired };
}

/** The largest cosine at a quad's corners. */
function quadSkew(rest: Float32Array, a: number, b: number, c: number, d: number): number {
  let ab = 0;
  let bc = 0;
  let cd = 0;
  let da = 0;
  let ac = 0;
  let bd = 0;
  for (let k = 0; k < 3; k++) {
    const p = rest[3 * a + k];
    const q = rest[3 * b + k];
    const r = rest[3 * c + k];
    const s = rest[3 * d + k];
    ab += (p - q) * (p - q);
    bc += (q - r) * (q - r);
    cd += (r - s) * (r - s);
    da += (s - p) * (s - p);
    ac += (p - r) * (p - r);
    bd += (q - s) * (q - s);
  }
  const most = Math.max(
    squaredCosine(da, ab, bd),
    squaredCosine(ab, bc, ac),
    squaredCosine(bc, cd, bd),
    squaredCosine(cd, da, ac),
  );
  return Math.sqrt(most);
}

/** By the law of cosines, from the squares of an angle's two sides and of the side across. */
function squaredCosine(first: number, second: number, across: number): number {
  return ((first + second - across) * (first + second - across)) / (4 * first * second);
}

/** A path of edges: `edges[i]` joins `particles[i]` and `particles[i + 1]`. Only a ring repeats a particle: its first. */
export interface Thread {
  particles: number[];
  edges: number[];
}

/** Chains every edge but the diagonals into the straightest paths. */
export function findThreads(sheet: Sheet, { edges, kinds }: Weave): Thread[] {
  const { ends } = edges;
  const onward = linkStraightest(sheet, ends, kinds);
  const taken = kinds.map((kind) => (kind === DIAGONAL ? 1 : 0));
  const lastThread = new Int32Array(sheet.count).fill(-1);
  const threads: Thread[] = [];
  const follow = (first: number): void => {
    const thread: Thread = { particles: [ends[first]], edges: [] };
    lastThread[ends[first]] = threads.length;
    for (let end = first; end >= 0 && !taken[end >> 1]; end = onward[end ^ 1]) {
      const particle = ends[end ^ 1];
      const closes = particle === ends[first];
      if (lastThread[particle] === threads.length && !closes) break;
      lastThread[particle] = threads.length;
      taken[end >> 1] = 1;
      thread.particles.push(particle);
      thread.edges.push(end >> 1);
      if (closes) break;
    }
    threads.push(thread);
  };
  for (let end = 0; end < ends.length; end++) if (onward[end] < 0 && !taken[end >> 1]) follow(end);
  for (let end = 0; end < ends.length; end++) if (!taken[end >> 1]) follow(end);
  return threads;
}

/** For each edge end, the end of the edge that continues it through the same particle, or −1. */
function linkStraightest({ rest, count }: Sheet, ends: Uint32Array, kinds: Uint8Array): Int32Array {
  const onward = new Int32Array(ends.length).fill(-1);
  const { start, items } = incidence(ends, count);
  const isOpen = (end: number): boolean => onward[end] < 0 && kinds[end >> 1] !== DIAGONAL;
  for (let p = 0; p < count; p++) {
    // The search is cubic in the edges at a particle, so the hub of a large fan links only its first few.
    const last = Math.min(start[p + 1], start[p] + 12);
    for (;;) {
      let straightest = MAX_TURN;
      let from = -1;
      let to = -1;
      for (let i = start[p]; i < last; i++) {
        if (!isOpen(items[i])) continue;
        for (let j = i + 1; j < last; j++) {
          if (!isOpen(items[j])) continue;
          const cosine = cosineAt(rest, ends[items[i] ^ 1], p, ends[items[j] ^ 1]);
          if (cosine >= straightest) continue;
          straightest = cosine;
          from = items[i];
          to = items[j];
        }
      }
      if (from < 0) break;
      onward[from] = to;
      onward[to] = from;
    }
  }
  return onward;
}
