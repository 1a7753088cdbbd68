import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { type ClothAsset, sample } from "../cooking/asset.js";
import { forgetEdges } from "../cooking/edges.js";
import { concatenate, indicesWhere, normalizeAll } from "../cooking/points.js";
import type { Sheet } from "../cooking/sheet.js";
import type { Side } from "../cooking/sides.js";
import { Block } from "../kernels/heap.js";
import type { ClothInput, ClothOutput } from "../simulation/frame.js";
import { SkinnedPose } from "../simulation/skinned-pose.js";
import type { CharacterOptions } from "./options/character.js";
import type { MeshOptions } from "./options/mesh.js";
import { Palette } from "./read/joints.js";
import { MeshPose } from "./read/mesh-pose.js";
import { type GarmentFeatures, readMeshSource } from "./read/mesh-source.js";
import { Morphs, writeMorphed } from "./read/morphs.js";
import { findPrimitives, readTriangles } from "./read/primitives.js";
import { SharedAsset } from "./read/shared-asset.js";
import { MeshWriter } from "./write/mesh-writer.js";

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
  /** Whether the last `read` found the transform, the bones or the morphs changed. */
  moved = true;
  /** The share of the drawn shape that is simulated, from 0 (the plain pose) to 1. For level of detail. */
  blend = 1;
  readonly asset: ClothAsset;
  /** Its pose is brought up to date by `read`. */
  readonly input: ClothInput;
  readonly meshPose: MeshPose;
  readonly palette: Palette;
  writer: MeshWriter | undefined = undefined;
  private readonly morphs: Morphs | undefined;
  private readonly shared: SharedAsset;
  private readonly skinned: SkinnedPose;
  private records: Block | undefined = undefined;
  private started = false;
  private kept = false;
  private disposed = false;

  /** Reads and checks the mesh, and changes nothing. */
  constructor(
    node: TransformNode,
    options: MeshOptions & CharacterOptions,
    unitsPerMeter: number,
    private readonly features: GarmentFeatures,
  ) {
    const meshes = (this.meshes = findPrimitives(node));
    const shape = readTriangles(meshes);
    const meshPose = (this.meshPose = new MeshPose(meshes, shape, options.character, features.dress));
    const morphs = (this.morphs = Morphs.of(meshes, shape.vertexStarts));
    this.shared = SharedAsset.acquire(
      readMeshSource({ node, meshes, shape, meshPose, morphs, features }, options, unitsPerMeter),
    );
    const asset = (this.asset = this.shared.asset);
    this.sheet = this.shared.sheet;
    this.vertexPositions = asset.authored;
    this.vertexCount = asset.authored.length / 3;
    meshPose.skin = undefined;
    this.deforms = !!(meshPose.main ?? morphs);
    this.palette = new Palette(asset.joints.map((index) => meshPose.joint(index)));
    this.palette.read();
    this.input = {
      id: node.getScene().getUniqueId(),
      unitsPerMeter,
      paused: false,
      lodScale: 1,
      mesh: meshPose.own.seen,
      placement: [],
      joints: this.palette.matrices,
      skinToWorld: meshPose.carrier.matrix.m,
      morphed: undefined,
      pins: [],
      body: 0,
      character: undefined,
      forces: undefined,
      obstacles: [],
    };
    this.skinned = new SkinnedPose(asset, this.input);
  }

  /** For each vertex, 0 if it is not cloth and only follows the pose. */
  get vertexUse(): Uint8Array {
    return new Uint8Array(this.authoredOnly(this.asset.roles));
  }

  /** For each vertex, the particle that stands for it, or −1. */
  get owners(): Float32Array {
    return this.authoredOnly(this.asset.ownerOf);
  }

  /** Whether, as of `read`, the cloth must be built again: the mesh has settled at another scale, or has another skin or morphs. */
  get rescaled(): boolean {
    const targets = this.writer?.targets;
    for (let i = 0; targets && i < targets.length; i++) if (targets[i].dynamic.isOutdated) return true;
    return this.meshPose.isOutdated(this.started);
  }

  /** Whether, at a `blend` of 0, Babylon draws the plain pose with no more writes. It cannot do so for a transferred skin. */
  get skinsItself(): boolean {
    return !this.meshPose.transferred;
  }

  get hasMorphs(): boolean {
    return !!this.morphs;
  }

  /** The particles, in ascending order, that stand for these vertices. A refined sheet adds those that lie between them. */
  particlesOf(vertices: ArrayLike<number>): Uint32Array {
    const { ownerOf, parents } = this.asset;
    const owners = this.authoredOnly(ownerOf);
    const chosen = new Uint8Array(this.sheet.count);
    for (let i = 0; i < vertices.length; i++) chosen[owners[vertices[i]]] = 1;
    const shares = parents ? this.sample(owners.map((p) => chosen[p] ?? 0)) : chosen;
    return indicesWhere(chosen.length, (p) => chosen[p] || shares[p] > 0.999);
  }

  /** The particles along one side of each piece of the cloth. `up` is in world space, against gravity. */
  particlesAtSide(side: Side, up: ArrayLike<number>): Uint32Array {
    const axes = Float64Array.from(this.meshPose.stretch.m).filter((_, i) => i < 12 && i % 4 < 3);
    return this.shared.side(side, this.meshPose.toRestFrame(up), normalizeAll(axes));
  }

  /** A value for each particle, from one for each vertex. */
  sample(perVertex: ArrayLike<number>): Float32Array {
    return sample(this.asset, perVertex);
  }

  /** Reads this frame's transform, bones and morph weights, for `pose` and `write`. */
  read(): void {
    const placed = this.meshPose.read();
    const skinned = this.palette.read();
    const morphed = !!this.morphs?.read();
    if (morphed) this.morph();
    this.moved = placed || skinned || morphed;
  }

  /** Writes where particles would be with no simulation, in the cloth space about `origin`, four floats each. */
  pose(out: Block, origin: Float64Array): void {
    this.skinned.load(this.input);
    this.skinned.write(out.ptr, origin);
  }

  /** Makes the mesh's buffers ours to write. With `whole` they hold every vertex as drawn from then on, as a bake needs. */
  takeOver(whole = false): void {
    if (whole && this.writer?.Split) {
      for (const { dynamic } of this.writer.targets) dynamic.dispose(false);
      this.writer = undefined;
    }
    const { targets } = (this.writer ??= new MeshWriter(
      this.meshes,
      this.shared.drawing,
      this.meshPose,
      this.skinned,
      whole ? undefined : this.features.SplitGeometry,
    ));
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

  /** Writes positions, normals, tangents and bounds. */
  write(output: ClothOutput): void {
    this.started = true;
    forgetEdges();
    if (this.blend === 0 && this.skinsItself) return this.giveBack();
    this.takeOver();
    this.writer!.write(output, this.blend, this.records);
  }

  /** Gives the mesh back as it was, if it was taken over and is not disposed, and frees all memory. */
  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    for (const { dynamic } of this.writer?.targets ?? []) dynamic.dispose(this.kept);
    this.records?.free();
    this.skinned.dispose();
    this.shared.release();
  }

  /** Leaves out the values of the vertices that refinement added. */
  private authoredOnly(values: Uint8Array | Int32Array): Float32Array {
    const { authoredStarts, vertexStarts } = this.asset;
    return concatenate(
      Float32Array,
      this.meshes.map((_, i) =>
        values.subarray(vertexStarts[i], vertexStarts[i] + authoredStarts[i + 1] - authoredStarts[i]),
      ),
    );
  }

  private morph(): void {
    const { points } = this.skinned.loaded;
    const { drawing } = this.shared;
    const { vertexOf, posed, parents } = this.asset;
    const { positions, normals } = this.morphs!;
    const morphed = (this.input.morphed ??= new Float32Array(4 * vertexOf.length));
    for (let p = 0; p < vertexOf.length; p++) writeMorphed(morphed, points.f32, 4 * p, positions, vertexOf[p], parents);
    if (!("records" in drawing) || posed.length === 0) return;
    if (!this.records) (this.records = new Block(drawing.records.bytes)).f32.set(drawing.records.f32);
    for (let i = 0; i < posed.length; i++) {
      writeMorphed(this.records.f32, drawing.records.f32, 12 * posed[i], positions, posed[i], parents);
      writeMorphed(this.records.f32, drawing.records.f32, 12 * posed[i] + 4, normals, posed[i], parents);
    }
  }
}
