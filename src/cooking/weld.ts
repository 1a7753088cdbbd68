import { checkIndices } from "../checks.js";
import { findEdges } from "./edges.js";
import { countTo, gather } from "./points.js";
import { MAX_PARTICLES, distance, triangleArea } from "./sheet.js";

/** The most vertices in a mesh: enough for the largest sheet with no indices. */
export const MAX_VERTICES = 6 * MAX_PARTICLES;

/** A mesh as `Sheet` wants it, and the way back to its vertices. */
export interface Welded {
  /** x, y, z of each particle. Particles are in the order of their first vertices. */
  rest: Float32Array;
  triangles: Uint32Array;
  /** The particle of each vertex, or −1 for a vertex that is in no triangle with an area. */
  particleOf: Int32Array;
  /** The first vertex of each particle. */
  vertexOf: Uint32Array;
}

/**
 * Joins the vertices that seams, flat shading or a second side split, drops degenerate and duplicate triangles, and
 * winds each piece one way. Without `indices`, every three vertices are a triangle.
 */
export function weld(vertices: ArrayLike<number>, indices: ArrayLike<number> | null): Welded {
  const corners = checkMesh(vertices, indices);
  const positions = new Float32Array(vertices);
  const tolerance = chooseTolerance(positions, corners);
  const first = findFirstTwins(positions, tolerance);
  const kept = keepSoundTriangles(positions, corners, first, tolerance);
  if (kept.length === 0) throw new Error("The mesh has no triangles with an area. Cloth needs a surface.");

  const particleOf = new Int32Array(first.length).fill(-1);
  for (let i = 0; i < kept.length; i++) particleOf[kept[i]] = 0;
  const vertexOf = new Uint32Array(first.length);
  let count = 0;
  for (let v = 0; v < first.length; v++) {
    if (first[v] !== v) particleOf[v] = particleOf[first[v]];
    else if (particleOf[v] === 0) vertexOf[(particleOf[v] = count++)] = v;
  }
  if (count > MAX_PARTICLES) {
    throw new Error(`The mesh has ${count} distinct vertices and the limit is ${MAX_PARTICLES}. Use a coarser mesh.`);
  }
  const rest = gather(positions, vertexOf.subarray(0, count), 3);
  const triangles = new Uint32Array(kept.length);
  for (let i = 0; i < kept.length; i++) triangles[i] = particleOf[kept[i]];
  orient(triangles, count);
  return { rest, triangles, particleOf, vertexOf: vertexOf.slice(0, count) };
}

/** Throws if the arrays are not a triangle mesh. Returns its triangles' corners. */
export function checkMesh(positions: ArrayLike<number>, indices: ArrayLike<number> | null): Uint32Array {
  const count = positions.length / 3;
  if (count % 1) throw new Error(`The mesh has ${positions.length} coordinates. Give x, y and z for each vertex.`);
  if (count > MAX_VERTICES) {
    throw new Error(`The mesh has ${count} vertices and the limit is ${MAX_VERTICES}. Use a coarser mesh.`);
  }
  const corners = indices ?? countTo(count);
  if (corners.length < 3) throw new Error("The mesh has no triangles. Give it positions and indices first.");
  if (corners.length % 3) {
    throw new Error(`The mesh has ${corners.length} triangle corners. Give three indices for each triangle.`);
  }
  for (let i = 0; i < positions.length; i++) {
    if (Math.abs(positions[i]) < 1e18) continue;
    throw new Error(`The position of vertex ${Math.floor(i / 3)} holds ${positions[i]}. Positions must be finite.`);
  }
  checkIndices("The mesh's index list", corners, count);
  return new Uint32Array(corners);
}

/** Wide enough for an exporter's rounding, and well under an edge. */
function chooseTolerance(positions: Float32Array, corners: Uint32Array): number {
  let furthest = 0;
  let edges = 0;
  for (let i = 0; i < corners.length; i += 3) {
    edges += distance(positions, corners[i], corners[i + 1]) + distance(positions, corners[i], corners[i + 2]);
    for (let k = 0; k < 3; k++) furthest = Math.max(furthest, Math.abs(positions[3 * corners[i] + k]));
  }
  const edge = (1.5 * edges) / corners.length;
  return Math.min(Math.max(2e-4 * edge, 3e-7 * furthest), 0.05 * edge) || 1;
}

/** For each vertex, the first vertex at its place. */
export function findFirstTwins(positions: Float32Array, tolerance: number): Uint32Array {
  const count = positions.length / 3;
  const first = new Uint32Array(count);
  const shift = Math.clz32(count) - 1;
  const heads = new Int32Array(2 ** (32 - shift)).fill(-1);
  const next = new Int32Array(count);
  // Cells are much wider than the tolerance, so most vertices look in one. The offset keeps round numbers off the walls.
  const cell = (value: number): number => Math.floor(value / (64 * tolerance) + 0.37) | 0;
  for (let v = 0; v < count; v++) {
    const x = positions[3 * v];
    const y = positions[3 * v + 1];
    const z = positions[3 * v + 2];
    let twin = v;
    for (let i = cell(x - tolerance), lastI = cell(x + tolerance); i <= lastI; i++) {
      for (let j = cell(y - tolerance), lastJ = cell(y + tolerance); j <= lastJ; j++) {
        for (let k = cell(z - tolerance), lastK = cell(z + tolerance); k <= lastK; k++) {
          for (let other = heads[hash(i, j, k) >>> shift]; other >= 0; other = next[other]) {
            if (other < twin && distance(positions, v, other) <= tolerance) twin = other;
          }
        }
      }
    }
    first[v] = twin;
    if (twin < v) continue;
    const slot = hash(cell(x), cell(y), cell(z)) >>> shift;
    next[v] = heads[slot];
    heads[slot] = v;
  }
  return first;
}

/** Its high bits are the good ones. */
function hash(a: number, b: number, c: number): number {
  return Math.imul(Math.imul(a, 0x8da6b343) + Math.imul(b, 0xd8163841) + Math.imul(c, 0xcb1ab31f), 0x9e3779b1);
}

/** The triangles that are thicker than `tolerance` and repeat no other, by their corners' first twins. */
export function keepSoundTriangles(
  positions: Float32Array,
  corners: Uint32Array,
  first: Uint32Array,
  tolerance: number,
): Uint32Array {
  const kept = new Uint32Array(corners.length);
  const shift = Math.clz32(corners.length / 3) - 1;
  const heads = new Int32Array(2 ** (32 - shift)).fill(-1);
  const next = new Int32Array(corners.length / 3);
  let count = 0;
  for (let i = 0; i < corners.length; i += 3) {
    const a = first[corners[i]];
    const b = first[corners[i + 1]];
    const c = first[corners[i + 2]];
    if (a === b || b === c || c === a || (tolerance > 0 && isSliver(positions, a, b, c, tolerance))) continue;
    const slot = hash(Math.min(a, b, c), Math.max(a, b, c), a + b + c) >>> shift;
    let twin = heads[slot];
    while (twin >= 0 && !(has(kept, twin, a) && has(kept, twin, b) && has(kept, twin, c))) twin = next[twin];
    if (twin >= 0) continue;
    next[count] = heads[slot];
    heads[slot] = count;
    kept[3 * count] = a;
    kept[3 * count + 1] = b;
    kept[3 * count++ + 2] = c;
  }
  return kept.subarray(0, 3 * count);
}

function isSliver(positions: Float32Array, a: number, b: number, c: number, tolerance: number): boolean {
  const longest = Math.max(distance(positions, a, b), distance(positions, b, c), distance(positions, c, a));
  return !(2 * triangleArea(positions, a, b, c) > tolerance * longest);
}

function has(triangles: Uint32Array, t: number, corner: number): boolean {
  return triangles[3 * t] === corner || triangles[3 * t + 1] === corner || triangles[3 * t + 2] === corner;
}

/** Turns triangles so that neighbours agree. Each piece keeps the winding that most of it had. */
function orient(triangles: Uint32Array, count: number): void {
  const { ends, faces, ofCorner } = findEdges({ triangles, count });
  const turns = new Int8Array(triangles.length / 3);
  const queue = new Uint32Array(turns.length);
  const direction = (corner: number): number => (triangles[corner] === ends[2 * ofCorner[corner]] ? 1 : -1);
  for (let seed = 0, size = 0; seed < turns.length; seed++) {
    if (turns[seed]) continue;
    const start = size;
    let vote = 0;
    turns[(queue[size++] = seed)] = 1;
    for (let at = start; at < size; at++) {
      const t = queue[at];
      vote += turns[t];
      for (let corner = 3 * t; corner < 3 * t + 3; corner++) {
        const edge = ofCorner[corner];
        const other = faces[2 * edge] === t ? faces[2 * edge + 1] : faces[2 * edge];
        if (other < 0 || turns[other]) continue;
        let across = 3 * other;
        while (ofCorner[across] !== edge) across++;
        turns[(queue[size++] = other)] = -turns[t] * direction(corner) * direction(across);
      }
    }
    if (vote < 0) for (let at = start; at < size; at++) turns[queue[at]] *= -1;
  }
  for (let t = 0; t < turns.length; t++) if (turns[t] < 0) triangles.subarray(3 * t, 3 * t + 3).reverse();
}
