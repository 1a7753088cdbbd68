import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { meshKernels } from "../kernels/generated/mesh.js";
import { Arena, type Block } from "../kernels/heap.js";
import { forgetEdges } from "../cooking/edges.js";
import { gather, indicesWhere, normalizeAll } from "../cooking/points.js";
import type { Sheet } from "../cooking/sheet.js";
import type { Side } from "../cooking/sides.js";
import { applyStencil } from "../cooking/stencil.js";
import type { Simulation } from "../simulation/simulation.js";
import type { ClothOptions } from "./options.js";
import { invertMap, toClothSpace } from "./read/transforms.js";
import { Cut } from "../cooking/asset.js";
import { MeshPose } from "./read/mesh-pose.js";
import { Palette } from "./read/joints.js";
import { Morphs, writeMorphed } from "./read/morphs.js";
import { PARTICLES, MeshWriter } from "./write/mesh-writer.js";
import { readMeshSource } from "./read/mesh-source.js";
import { concatenate, findPrimitives, readTriangles } from "./read/primitives.js";

const toLocal = /* @__PURE__ */ new Float64Array(16);

/** Ties a mesh, or the primitives under a node, to a sheet of particles. */
export class MeshBinding {
  /** The primitives, in order. "Vertex" indices run through them one after another, as they were authored. */
  readonly meshes: readonly Mesh[];
  /** In metres, with the world's scale applied. Equal meshes at one scale share it. */
  readonly sheet: Sheet;
  readonly vertexCount: number;
  /** x, y, z of each vertex as authored, in its mesh's local space. */
  readonly vertexPositions: Float32Array;
  /** Whether the pose deforms (skin or morph targets), and does not only move rigidly. */
  readonly deforms: boolean;
  /** The particles on the join with what is not cloth. They must be pinned to the pose. */
  readonly held: Uint32Array;
  /** Whether the last `read` found the transform, the bones or the morphs changed. */
  moved = true;
  /** The share of the drawn shape that is simulated, from 0 (the plain pose) to 1. For level of detail. */
  blend = 1;
  readonly cut: Cut;
  readonly meshPose: MeshPose;
  readonly palette: Palette;
  writer: MeshWriter | undefined = undefined;
  private readonly morphs: Morphs | undefined;
  private readonly arena = new Arena();
  private readonly toCloth: Block;
  /** The cut's, or this cloth's own if it has morphs. */
  private points: Block;
  private records: Block | undefined = undefined;
  private started = false;
  private kept = false;

  /** Reads and checks the mesh, and changes nothing. */
  constructor(
    node: TransformNode,
    options: Readonly<ClothOptions>,
    private readonly unitsPerMeter: number,
  ) {
    const meshes = (this.meshes = findPrimitives(node));
    const shape = readTriangles(meshes);
    const meshPose = (this.meshPose = new MeshPose(meshes, shape, options.character));
    const morphs = (this.morphs = Morphs.of(meshes, shape.vertexStarts));
    const cut = (this.cut = Cut.acquire(
      readMeshSource({ node, meshes, shape, meshPose, morphs }, options, unitsPerMeter),
    ));
    this.sheet = cut.layout.sheet;
    this.held = cut.layout.held;
    this.points = cut.points;
    this.vertexPositions = cut.authored;
    this.vertexCount = cut.authored.length / 3;
    meshPose.skin = undefined;
    this.deforms = !!(meshPose.main ?? morphs);
    this.palette = new Palette(cut.joints.map((index) => meshPose.joint(index)));
    this.palette.read();
    this.toCloth = this.arena.vectors(4);
  }

  /** For each vertex, 0 if it is not cloth and only follows the pose. */
  get vertexUse(): Uint8Array {
    return new Uint8Array(this.authoredOnly(this.cut.layout.roles));
  }

  /** For each vertex, the particle that stands for it, or −1. */
  get owners(): Float32Array {
    return this.authoredOnly(this.cut.layout.ownerOf);
  }

  /** Whether, as of `read`, the cloth must be built again: the mesh has settled at another scale, or has another skeleton. */
  get rescaled(): boolean {
    return this.meshPose.isOutdated(this.started);
  }

  /** Whether, at a `blend` of 0, Babylon draws the plain pose with no more writes. It cannot do so for a transferred skin. */
  get skinsItself(): boolean {
    return !this.meshPose.transferred;
  }

  /** The particles, in ascending order, that stand for these vertices. A refined sheet adds those that lie between them. */
  particlesOf(vertices: ArrayLike<number>): Uint32Array {
    const { ownerOf, parents } = this.cut.layout;
    const owners = this.authoredOnly(ownerOf);
    const chosen = new Uint8Array(this.sheet.count);
    for (let i = 0; i < vertices.length; i++) chosen[owners[vertices[i]]] = 1;
    const shares = parents ? this.sample(owners.map((p) => chosen[p] ?? 0)) : chosen;
    return indicesWhere(chosen.length, (p) => chosen[p] || shares[p] > 0.999);
  }

  /** The particles along one side of each piece of the cloth. `up` is in world space, against gravity. */
  particlesAtSide(side: Side, up: ArrayLike<number>): Uint32Array {
    const axes = Float64Array.from(this.meshPose.stretch.m).filter((_, i) => i < 12 && i % 4 < 3);
    return this.cut.side(side, this.meshPose.toRestFrame(up), normalizeAll(axes));
  }

  /** A value for each particle, from one for each vertex. */
  sample(perVertex: ArrayLike<number>): Float32Array {
    const { parents, vertexOf } = this.cut.layout;
    return gather(parents ? applyStencil(parents, perVertex, 1) : perVertex, vertexOf, 1);
  }

  /** Reads this frame's transform, bones and morph weights, for `pose` and `write`. */
  read(): void {
    const placed = this.meshPose.read();
    const skinned = this.palette.read();
    const morphed = !!this.morphs?.read();
    if (morphed) this.morph();
    this.moved = placed || skinned || morphed;
  }

  /**
   * Writes where particles would be with no simulation (transform, skin and morphs), in the cloth space about
   * `origin`, four floats each: all of them, or those in `particles` (u32 indices, `count` of them), packed.
   */
  pose(out: Block, origin: Float64Array, particles?: Block, count = this.sheet.count): void {
    this.poseAt(out.ptr, origin, particles?.ptr ?? 0, count);
  }

  /** Makes the mesh's buffers ours to write. */
  takeOver(): void {
    const { targets } = (this.writer ??= new MeshWriter(this.meshes, this.cut, this.meshPose, this.palette.matrices));
    for (let i = 0; i < targets.length; i++) if (!targets[i].dynamic.isTaken) targets[i].dynamic.take();
  }

  /** Gives the mesh back as it was, until the next `takeOver` or `write`. */
  giveBack(): void {
    const targets = this.writer?.targets;
    for (let i = 0; targets && i < targets.length; i++) targets[i].dynamic.giveBack();
  }

  /** Makes `dispose` leave the mesh in the shape that was last written. */
  keep(): void {
    this.kept = true;
  }

  /** Writes positions, normals, tangents and bounds from `cloth.drawn`. */
  write(cloth: Simulation): void {
    this.started = true;
    forgetEdges();
    if (this.blend === 0 && this.skinsItself) return this.giveBack();
    this.takeOver();
    const work = this.writer!.begin();
    if (this.blend < 1) this.poseAt(work.ptr + PARTICLES, cloth.origin, 0, this.sheet.count);
    toClothSpace(this.meshPose.own.matrix, this.unitsPerMeter, cloth.origin, toLocal);
    invertMap(toLocal);
    work.f32.set(toLocal);
    this.writer!.paint(work, cloth.drawn, this.blend, this.records);
  }

  /** Gives the mesh back as it was, if it was taken over and is not disposed, and frees all memory. */
  dispose(): void {
    if (this.arena.isEmpty) return;
    for (const { dynamic } of this.writer?.targets ?? []) dynamic.dispose(this.kept);
    this.arena.dispose();
    this.palette.matrices.free();
    this.cut.release();
  }

  private poseAt(out: number, origin: Float64Array, subset: number, count: number): void {
    const skin = this.meshPose.main && this.cut.skin;
    toClothSpace(this.meshPose.carrier.matrix, this.unitsPerMeter, origin, this.toCloth.f32);
    const bones = this.palette.matrices.ptr;
    meshKernels().skinPoints(
      out,
      this.points.ptr,
      subset,
      count,
      this.toCloth.ptr,
      skin?.start ?? 0,
      skin?.index ?? 0,
      skin?.weight ?? 0,
      bones,
    );
  }

  /** Leaves out the values of the vertices that refinement added. */
  private authoredOnly(values: Uint8Array | Int32Array): Float32Array {
    const { authoredStarts, layout } = this.cut;
    return concatenate(
      Float32Array,
      this.meshes.map((_, i) =>
        values.subarray(layout.vertexStarts[i], layout.vertexStarts[i] + authoredStarts[i + 1] - authoredStarts[i]),
      ),
    );
  }

  private morph(): void {
    const { points, drawing, layout } = this.cut;
    const { vertexOf, posed, parents } = layout;
    const { positions, normals } = this.morphs!;
    if (this.points === points) this.points = this.arena.bytes(points.bytes);
    for (let p = 0; p < vertexOf.length; p++)
      writeMorphed(this.points.f32, points.f32, 4 * p, positions, vertexOf[p], parents);
    if (!("records" in drawing) || posed.length === 0) return;
    if (!this.records) (this.records = this.arena.bytes(drawing.records.bytes)).f32.set(drawing.records.f32);
    for (let i = 0; i < posed.length; i++) {
      writeMorphed(this.records.f32, drawing.records.f32, 12 * posed[i], positions, posed[i], parents);
      writeMorphed(this.records.f32, drawing.records.f32, 12 * posed[i] + 4, normals, posed[i], parents);
    }
  }
}
