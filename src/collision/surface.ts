import { NODE_BYTES, NODE_CHILDREN } from "../kernels/contact/layout.js";
import { solidsKernels } from "../kernels/generated/solids.js";
import { Arena, type Block } from "../kernels/heap.js";

/** The triangles of a mesh obstacle, in a tree of boxes. Obstacles can share one. */
export class Surface {
  /** The vertices in metres, four floats each. Write them, then call `commit`, to deform the surface. */
  readonly points: Block;
  /** The vertices a frame ago: `points` itself unless the surface deforms. */
  lastPoints: Block;
  readonly count: number;
  readonly tree: Block;
  /** Least x, y, z, then greatest, over this frame's motion. */
  readonly box = new Float64Array(6);
  /** The furthest that a vertex moved in this frame. */
  swell = 0;
  /** Changes whenever what was found of the surface no longer holds. */
  version = 0;
  /** 1 or −1 times a triangle's normal points out of the volume that the mesh bounds. 0 if it bounds none. */
  outward = 0;
  /** Whether the triangles leave no hole. */
  closed = false;
  private readonly arena = new Arena();

  /** `positions` holds x, y, z. Those that `triangles` names must be finite. */
  constructor(
    positions: ArrayLike<number>,
    readonly triangles: Uint32Array,
  ) {
    this.count = positions.length / 3;
    this.lastPoints = this.points = this.arena.vectors(this.count);
    const points = this.points.f32;
    for (let i = 0; i < positions.length; i++)
      points[i + Math.floor(i / 3)] = Math.abs(positions[i]) < 1e15 ? positions[i] : 0;
    const corners = this.arena.copy(triangles.map((vertex) => 16 * vertex));
    const children = buildTree(positions, triangles);
    this.tree = this.arena.bytes((NODE_BYTES * children.length) / 4);
    const words = this.tree.u32;
    children.forEach((child, i) => {
      const address = child < 0 ? corners.ptr + 12 * ~child + 1 : this.tree.ptr + NODE_BYTES * child;
      words[(NODE_BYTES * (i >> 2) + NODE_CHILDREN) / 4 + (i & 3)] = child ? address : 0;
    });
    this.fit();
    this.findInside(false);
  }

  get disposed(): boolean {
    return this.arena.isEmpty;
  }

  /** Call it before `points` is written for a new frame. */
  remember(): void {
    if (this.lastPoints === this.points) this.lastPoints = this.arena.vectors(this.count);
    this.lastPoints.f32.set(this.points.f32);
  }

  /** Call it after. Unless `swept`, the surface is simply there in its new shape. */
  commit(swept: boolean): void {
    const before = this.swell;
    if (!swept) this.lastPoints.f32.set(this.points.f32);
    this.swell = solidsKernels().largestMove(this.points.ptr, this.lastPoints.ptr, this.count);
    if (!(this.swell < 1e15)) {
      // A bone went to NaN: keep the last good shape.
      this.points.f32.set(this.lastPoints.f32);
      this.swell = 0;
    }
    if (!swept || this.swell > 0 || before > 0) this.fit();
  }

  /** Sets `outward` by the sign of the volume, and `closed` by whether every edge is also run the other way. Ground is solid below. */
  findInside(isGround: boolean): void {
    const { triangles, box } = this;
    const points = this.points.f32;
    const size = box[3] - box[0] + box[4] - box[1] + box[5] - box[2];
    const place = (corner: number, k: number): number =>
      (points[4 * triangles[corner] + (k % 3)] - (box[k % 3] + box[3 + (k % 3)]) / 2) / size;
    // Vertices are matched by place, since seams split them. Each edge adds a hash that its reverse takes away.
    const hash = (corner: number): number => {
      let value = 0;
      for (let k = 0; k < 3; k++) {
        value = Math.imul(value + Math.round(99_991 * place(corner, k) + 0.13), 0x9e3779b1);
        value ^= value >>> 15;
      }
      return value;
    };
    // Seen from far below, ground bounds a volume.
    const at = (corner: number, k: number): number => place(corner, k) + (isGround && k % 3 === 1 ? 100 : 0);
    let volume = 0;
    let bulk = 0;
    let open = 0;
    for (let t = 0; t < triangles.length; t += 3) {
      let cone = 0;
      for (let k = 0, from = hash(t + 2); k < 3; k++) {
        const to = hash(t + k);
        open = (open + Math.imul(from, to >>> 7) - Math.imul(to, from >>> 7)) | 0;
        from = to;
        cone += at(t, k) * (at(t + 1, k + 1) * at(t + 2, k + 2) - at(t + 1, k + 2) * at(t + 2, k + 1));
      }
      volume += cone;
      bulk += Math.abs(cone);
    }
    this.closed = open === 0 || isGround;
    // A mesh with both windings of each triangle is closed, but round nothing.
    this.outward = Math.abs(volume) > 1e-3 * bulk + 1e-9 ? Math.sign(volume) : 0;
  }

  dispose(): void {
    this.arena.dispose();
  }

  private fit(): void {
    solidsKernels().fitTree(this.tree.ptr, this.points.ptr, this.lastPoints.ptr);
    const root = this.tree.f32;
    for (let k = 0; k < 3; k++) {
      this.box[k] = Math.min(root[4 * k], root[4 * k + 1], root[4 * k + 2], root[4 * k + 3]);
      this.box[3 + k] = Math.max(root[4 * k + 12], root[4 * k + 13], root[4 * k + 14], root[4 * k + 15]);
    }
    this.version++;
  }
}

/** Four children a node, the root first: a node's index, ~ a triangle's index, or 0 for none. */
function buildTree(positions: ArrayLike<number>, triangles: Uint32Array): number[] {
  const order = new Uint32Array(triangles.length / 3).map((_, t) => t);
  const centres = new Float32Array(triangles.length);
  for (let i = 0; i < triangles.length; i++) {
    for (let k = 0; k < 3; k++) centres[i - (i % 3) + k] += positions[3 * triangles[i] + k];
  }
  /** Parts a range at the middle of its longest side. */
  const halve = (start: number, end: number): number => {
    let axis = 0;
    let middle = 0;
    for (let k = 0, widest = -1; k < 3; k++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = start; i < end; i++) {
        const centre = centres[3 * order[i] + k];
        if (centre < low) low = centre;
        if (centre > high) high = centre;
      }
      if (high - low <= widest) continue;
      axis = k;
      widest = high - low;
      middle = (low + high) / 2;
    }
    let split = start;
    for (let i = start; i < end; i++) {
      const triangle = order[i];
      if (centres[3 * triangle + axis] >= middle) continue;
      order[i] = order[split];
      order[split++] = triangle;
    }
    return split > start && split < end ? split : (start + end) >> 1;
  };
  const children: number[] = [];
  const build = (start: number, end: number): number => {
    const at = children.push(0, 0, 0, 0) - 4;
    const middle = end - start > 4 ? halve(start, end) : -1;
    const cuts =
      middle < 0
        ? [0, 1, 2, 3, 4].map((i) => Math.min(start + i, end))
        : [start, halve(start, middle), middle, halve(middle, end), end];
    for (let i = 0; i < 4; i++) {
      if (cuts[i + 1] > cuts[i])
        children[at + i] = cuts[i + 1] - cuts[i] > 1 ? build(cuts[i], cuts[i + 1]) : ~order[cuts[i]];
    }
    return at / 4;
  };
  build(0, order.length);
  return children;
}
