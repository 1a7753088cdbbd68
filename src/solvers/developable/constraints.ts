import { Arena, type Block } from "../../kernels/heap.js";
import { type CholeskyPattern, analyse } from "../../linalg/cholesky.js";
import { type Edges, nextCorner } from "../../cooking/edges.js";
import { type Sheet, distance } from "../../cooking/sheet.js";
import { addCorner, averageSums, findElements, midpointSum, previousCorner } from "./elements.js";
import { Rows, type Sum, addTerm, forEachProduct } from "./rows.js";

/** What holds the elements together and to one set of pins: links, then three rows for each tie. */
export class Constraints {
  /** Laid out by kernels/developable/constraints.ts. */
  readonly links: Block;
  readonly groups: number;
  /** The boundary ribbon's joints, then the pins. */
  readonly ties: Rows;
  readonly rows: number;
  /** Places the nodes that the pins alone decide, from the particles. */
  readonly placeFixed: Rows;
  /** 1 for each of those nodes. */
  readonly fixed: Uint8Array;
  /** 1 for each particle on a free edge of the sheet, where the elements conform. */
  readonly onRibbon: Uint8Array;
  /** 1 for each pinned particle that has a tie. */
  readonly tiedPins: Uint8Array;
  /** The links that have a length to keep. */
  readonly held: number = 0;
  readonly pattern: CholeskyPattern;
  private readonly arena = new Arena();
  /** The nodes of each link and then of each tie. A link that others imply has none. */
  private readonly sums: Sum[];

  constructor(
    sheet: Sheet,
    readonly pinned: Uint32Array,
  ) {
    const { rest, triangles } = sheet;
    const { edges } = sheet.derive(findElements);
    const nodes = edges.count + sheet.count;
    const fixed = (this.fixed = new Uint8Array(nodes));
    const places: Sum[] = Array.from(pinned, (particle) => new Map([[particle, 1]]));
    const placed = Array.from(pinned, (particle) => edges.count + particle);
    for (const node of placed) fixed[node] = 1;
    const onRibbon = (this.onRibbon = new Uint8Array(sheet.count));
    const fixedEdges = new Uint32Array(sheet.count);
    for (let e = 0; e < edges.count; e++) {
      const a = edges.ends[2 * e];
      const b = edges.ends[2 * e + 1];
      if (fixed[edges.count + a] && fixed[edges.count + b]) {
        fixed[e] = 1;
        fixedEdges[a]++;
        fixedEdges[b]++;
        places.push(midpointSum(edges, e));
        placed.push(e);
      } else if (edges.faces[2 * e + 1] < 0) onRibbon[a] = onRibbon[b] = 1;
    }
    this.placeFixed = new Rows(places, this.arena, placed);

    const implied = new Uint8Array(triangles.length);
    const average = pinned.length > 0 ? averageSums(sheet, edges) : [];
    const ties = ribbonJoints(triangles, edges, onRibbon, implied);
    this.tiedPins = new Uint8Array(sheet.count);
    // Along a line of pins the midpoints hold the sheet. Holding the corners too would lock it, even at the line's ends.
    const inLine = new Uint8Array(sheet.count);
    edges.ends.forEach((particle, end) => {
      if (!fixed[end >> 1] || fixedEdges[particle] < 2 || onRibbon[particle]) return;
      inLine[particle] = inLine[edges.ends[end ^ 1]] = 1;
    });
    for (const particle of pinned) {
      if (inLine[particle]) continue;
      addTerm(average[particle], edges.count + particle, -1);
      ties.push(average[particle]);
      this.tiedPins[particle] = 1;
    }
    const live = ties.filter((tie) => [...tie.keys()].some((node) => !fixed[node]));
    this.ties = new Rows(live, this.arena);

    this.groups = Math.ceil(triangles.length / 4);
    this.links = this.arena.bytes(48 * this.groups);
    this.sums = Array.from({ length: 4 * this.groups }, (): Sum => new Map());
    const { u32, f32 } = this.links;
    for (let corner = 0; corner < triangles.length; corner++) {
      const at = 12 * (corner >> 2) + (corner & 3);
      const first = edges.ofCorner[corner];
      const second = edges.ofCorner[previousCorner(corner)];
      u32[at] = 16 * first;
      u32[at + 4] = 16 * second;
      const from = triangles[nextCorner(corner)];
      const to = triangles[previousCorner(corner)];
      // A length that the pins alone decide is not the cloth's to keep.
      const acrossPins = fixed[edges.ofCorner[nextCorner(corner)]] && [from, to].some((p) => onRibbon[p] && !inLine[p]);
      if (acrossPins || (fixed[first] && fixed[second])) continue;
      f32[at + 8] = distance(rest, from, to) / 2;
      this.held++;
      if (!implied[corner]) this.sums[corner].set(first, -1).set(second, 1);
    }
    for (const tie of live) this.sums.push(tie);
    this.rows = 4 * this.groups + 3 * live.length;

    const pairs: number[] = [];
    this.forEachEntry(
      (node) => 1 - fixed[node],
      (i, j) => i !== j && pairs.push(i, j),
    );
    this.pattern = analyse(this.rows, pairs, this.arena);
  }

  /**
   * Visits each entry of J M⁻¹ Jᵀ on or above the diagonal, in the pattern's order. The entry is `factor` times the
   * cosine between the two rows' directions. `inverseMass` must be 0 for the fixed nodes only.
   */
  forEachEntry(inverseMass: (node: number) => number, visit: (i: number, j: number, factor: number) => void): void {
    const links = 4 * this.groups;
    forEachProduct(this.sums, this.fixed.length, inverseMass, (i, j, factor) => {
      if (j < links) return visit(i, j, factor);
      for (let axis = 0; axis < 3; axis++)
        visit(i < links ? i : 3 * i - 2 * links + axis, 3 * j - 2 * links + axis, factor);
    });
  }

  dispose(): void {
    this.arena.dispose();
  }
}

/**
 * §3.1: the corners that meet at a boundary particle stay together. Two triangles that are joined at a corner and at
 * their shared midpoint agree on that edge's length, so one of their links is marked as `implied`.
 */
function ribbonJoints(triangles: Uint32Array, edges: Edges, onRibbon: Uint8Array, implied: Uint8Array): Sum[] {
  const joints: Sum[] = [];
  const leader = Uint32Array.from(triangles, (_, corner) => corner);
  const find = (corner: number): number => {
    while (leader[corner] !== corner) corner = leader[corner] = leader[leader[corner]];
    return corner;
  };
  const join = (first: number, second: number, add: boolean): void => {
    if (find(first) === find(second)) return;
    leader[find(first)] = find(second);
    if (!add) return;
    const joint: Sum = new Map();
    addCorner(joint, edges, first, 1);
    addCorner(joint, edges, second, -1);
    joints.push(joint);
  };

  const firstSide = new Int32Array(edges.count).fill(-1);
  for (let side = 0; side < triangles.length; side++) {
    const other = firstSide[edges.ofCorner[side]];
    if (other < 0) {
      firstSide[edges.ofCorner[side]] = side;
      continue;
    }
    let joined = false;
    for (const corner of [side, nextCorner(side)]) {
      if (!onRibbon[triangles[corner]]) continue;
      // Joining one end of an edge joins the other too.
      join(corner, triangles[other] === triangles[corner] ? other : nextCorner(other), !joined);
      joined = true;
    }
    if (joined) implied[previousCorner(side)] = 1;
  }
  // Pieces that touch at a point share no edge there.
  const firstCorner = new Int32Array(onRibbon.length).fill(-1);
  triangles.forEach((particle, corner) => {
    if (firstCorner[particle] < 0) firstCorner[particle] = corner;
    else if (onRibbon[particle]) join(corner, firstCorner[particle], true);
  });
  return joints;
}
