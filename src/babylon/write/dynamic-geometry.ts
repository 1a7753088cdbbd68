import type { VertexBuffer } from "@babylonjs/core/Buffers/buffer.js";
import type { BoundingInfo } from "@babylonjs/core/Culling/boundingInfo.js";
import type { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { Geometry } from "@babylonjs/core/Meshes/geometry.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { MorphTargetManager } from "@babylonjs/core/Morph/morphTargetManager.js";
import type { Refinement } from "../../cooking/layout.js";
import { applyStencil } from "../../cooking/stencil.js";
import {
  boundThinInstances,
  chooseShadersAgain,
  forgetPickingPoints,
  forgetWireframe,
  skipCpuMorphs,
} from "../internals.js";
import { Attributes, readForDrawing } from "./attributes.js";

const WRITTEN = ["position", "normal", "tangent"];
/** What Babylon asks a morph target manager to learn whether shaders and buffers need its targets. */
const MORPH_COUNTS: unknown[] = ["numInfluencers", "numMaxInfluencers", "vertexCount"];

const authored = new WeakMap<AbstractMesh, Geometry>();

/** A mesh's geometry as its author left it, even while it is cloth. */
export function authoredGeometry(mesh: Mesh): Geometry {
  return authored.get(mesh) ?? mesh.geometry!;
}

export function isCloth(mesh: AbstractMesh): boolean {
  return authored.has(mesh);
}

/** Makes Babylon draw a mesh afresh, after a change that frozen materials and WebGPU snapshots would miss. */
export function redraw(mesh: Mesh): void {
  const engine = mesh.getEngine() as WebGPUEngine;
  chooseShadersAgain(mesh);
  if (engine.snapshotRendering) engine.snapshotRenderingReset();
}

/**
 * Gives a mesh a geometry that can be written, and gives its own back on request. The mesh keeps its skeleton and morph
 * targets, but they move nothing, as the written vertices have both in them.
 */
export class DynamicGeometry {
  readonly geometry: Geometry;
  /** Positions, normals and any tangents: fill them, then call `upload`. */
  readonly arrays: Float32Array[] = [];
  readonly attributes: Attributes;
  /** Its motion vectors, while the scene wants them. */
  motion: { dispose(): void } | undefined = undefined;
  /** The skeleton that it has been lent, if the GPU is to draw it from a few matrices. */
  skeleton: { dispose(): void } | undefined = undefined;
  protected readonly buffers: VertexBuffer[] = [];
  protected original: Geometry;
  private bounds: BoundingInfo | undefined = undefined;
  private readonly morphs: MorphTargetManager | null;
  private readonly morphCount: number | undefined;
  /** Acts as `morphs` for the user, and has no targets in force for Babylon while the mesh is taken. */
  private readonly idleMorphs: MorphTargetManager | null;
  private resumeCpuMorphs: (() => void) | undefined = undefined;
  /** Each puts back one thing. Empty while the mesh has its own geometry. */
  private readonly undo: (() => void)[] = [];

  /** `normals` are for a mesh that has none. */
  constructor(
    readonly mesh: Mesh,
    readonly refinement: Refinement | undefined,
    normals: () => Float32Array,
  ) {
    const original = (this.original = mesh.geometry!);
    const geometry = (this.geometry = new Geometry(Geometry.RandomId(), mesh.getScene()));
    const parents = refinement?.parents;
    Object.defineProperty(geometry, "doNotSerialize", { value: true, configurable: true });
    this.attributes = new Attributes(geometry, parents, (kind) => this.skinOf(kind));
    for (const kind of WRITTEN) {
      const size = original.getVertexBuffer(kind)?.getSize() ?? 3;
      let data = readForDrawing(original, kind, parents);
      if (kind === "normal") data ??= parents ? applyStencil(parents, normals(), 3) : normals();
      if (!data || (kind === "tangent" && size !== 4)) continue;
      geometry.setVerticesData(kind, (data = new Float32Array(data)), true, size);
      this.arrays.push(data);
      this.buffers.push(geometry.getVertexBuffer(kind)!);
      this.attributes.own.add(kind);
    }
    const indices = refinement?.indices ?? original.getIndices();
    if (indices?.length) geometry.setIndices(indices);
    const morphs = (this.morphs = mesh.morphTargetManager);
    this.morphCount = morphs?.numTargets;
    this.idleMorphs =
      morphs &&
      new Proxy(morphs, {
        get: (_, name) => {
          const value = this.isTaken && MORPH_COUNTS.includes(name) ? 0 : (Reflect.get(morphs, name) as unknown);
          return typeof value === "function" && name !== "constructor" ? (value.bind(morphs) as unknown) : value;
        },
        set: (_, name, value) => Reflect.set(morphs, name, value),
      });
  }

  get isTaken(): boolean {
    return this.undo.length > 0;
  }

  /** Whether the mesh still has the buffer that positions are written to. */
  get isIntact(): boolean {
    return this.mesh.geometry === this.geometry && this.geometry.getVertexBuffer("position") === this.buffers[0];
  }

  /** Whether the user has given the mesh other morph targets or skin weights, or another geometry while it had its own. */
  get isOutdated(): boolean {
    return (
      this.mesh.morphTargetManager !== (this.isTaken ? this.idleMorphs : this.morphs) ||
      this.morphs?.numTargets !== this.morphCount ||
      this.attributes.skinEdited ||
      (!this.isTaken && this.mesh.geometry !== this.original)
    );
  }

  /** The mesh must not be taken already. */
  take(): void {
    const { mesh, refinement, undo } = this;
    const original = (this.original = mesh.geometry!);
    authored.set(mesh, original);
    const bounds = mesh.getBoundingInfo();
    this.attributes.copyFrom(original);
    undo.push(() => {
      this.keepEdits();
      if (!this.original.isDisposed()) this.swap(this.original, this.idleMorphs, this.morphs);
      mesh.setBoundingInfo(bounds);
      if (mesh.thinInstanceCount > 0 && !mesh.doNotSyncBoundingInfo) mesh.thinInstanceRefreshBoundingInfo(true);
    });
    this.swap(this.geometry, this.morphs, this.idleMorphs);
    if (this.morphs) undo.push((this.resumeCpuMorphs = skipCpuMorphs(mesh)));
    const shared = (this.bounds = bounds.isLocked ? bounds : mesh.getBoundingInfo());
    if (!bounds.isLocked) shared.reConstruct(bounds.minimum, bounds.maximum, mesh.getWorldMatrix());
    mesh.setBoundingInfo(shared);
    if (refinement) this.override(mesh, { isUnIndexed: false });
    for (const subMesh of mesh.subMeshes) {
      if (refinement) {
        const { indexStart, indexCount } = subMesh;
        const [start, end] = [indexStart, indexStart + indexCount].map(
          (i) => 3 * refinement.children[Math.floor(i / 3)],
        );
        const verticesCount = mesh.getTotalVertices();
        this.override(subMesh, { indexStart: start, indexCount: end - start, verticesStart: 0, verticesCount });
        forgetWireframe(subMesh);
        undo.push(() => forgetWireframe(subMesh));
      }
      // Each sub-mesh has the whole cloth's bounds, and must not shrink them to its own.
      this.override(subMesh, { getBoundingInfo: () => mesh.getBoundingInfo(), refreshBoundingInfo: () => subMesh });
    }
    this.announce();
  }

  giveBack(): void {
    if (!this.isTaken || this.mesh.isDisposed()) return;
    this.motion?.dispose();
    this.skeleton?.dispose();
    while (this.isTaken) this.undo.pop()!();
    this.announce();
  }

  /** Sends `arrays` to the GPU. `min` and `max` bound them, and may be changed. */
  upload(min: Vector3, max: Vector3): void {
    const { geometry, buffers } = this;
    this.moveTo(min, max);
    for (let i = 0; i < buffers.length; i++) {
      if (geometry.getVertexBuffer(WRITTEN[i]) === buffers[i]) this.send(i);
      else {
        geometry.setVerticesData(WRITTEN[i], this.arrays[i], true);
        buffers[i] = geometry.getVertexBuffer(WRITTEN[i])!;
      }
    }
  }

  /** Tells picking and culling of a new shape, which `min` and `max` bound. They may be changed. */
  moveTo(min: Vector3, max: Vector3): void {
    const { mesh } = this;
    const bounds = this.bounds!;
    if (!this.isIntact) {
      throw new Error(
        `The geometry of "${mesh.name}" was replaced or disposed. Remove the cloth first, and add it again after.`,
      );
    }
    forgetPickingPoints(mesh);
    if (bounds.isLocked) return;
    if (mesh.thinInstanceCount > 0) return growThinBounds(mesh, min, max);
    bounds.reConstruct(min, max, mesh.worldMatrixFromCache);
    mesh.setBoundingInfo(bounds);
    for (let i = 0; i < mesh.instances.length; i++) {
      mesh.instances[i].getBoundingInfo().reConstruct(min, max, mesh.instances[i].worldMatrixFromCache);
    }
  }

  /** With `keep` the mesh is left with the shape that was last written. */
  dispose(keep: boolean): void {
    const { mesh, geometry } = this;
    this.motion?.dispose();
    this.skeleton?.dispose();
    if (keep && this.isTaken && !mesh.isDisposed()) {
      delete (geometry as { doNotSerialize?: boolean }).doNotSerialize;
      geometry.onGeometryUpdated = () => {};
      if (mesh.morphTargetManager === this.idleMorphs) mesh.morphTargetManager = null;
      this.resumeCpuMorphs?.();
      geometry.updateVerticesData("position", this.arrays[0], true);
      mesh.computeWorldMatrix(true);
    } else {
      this.giveBack();
      unlist(geometry, mesh);
      if (!geometry.isDisposed()) geometry.dispose();
    }
    authored.delete(mesh);
    const { original } = this;
    if (!this.isTaken || original.isDisposed()) return;
    unlist(original, mesh);
    if (original.meshes.length === 0) original.dispose();
  }

  /**
   * Bone indices or weights that give every vertex to the slot after the bones, which Babylon keeps at the identity. So the
   * shader stays the same, and whatever skins the mesh, picking included, leaves it as written. Skinning on the CPU would
   * overwrite the buffers, and stops if it has no weights.
   */
  protected skinOf(kind: string): Float32Array | undefined {
    const { skeleton, computeBonesUsingShaders } = this.mesh;
    if (!skeleton || !computeBonesUsingShaders) return undefined;
    const first = kind === "matricesIndices" ? skeleton.bones.length : Number(kind === "matricesWeights");
    return new Float32Array((4 * this.arrays[0].length) / 3).map((_, i) => (i % 4 ? 0 : first));
  }

  protected send(array: number): void {
    this.buffers[array].update(this.arrays[array]);
  }

  /** Passes the user's edits on to the authored geometry, or to a copy of it if other meshes share it. */
  private keepEdits(): void {
    const { mesh, original, attributes } = this;
    if (original.isDisposed() || mesh.geometry !== this.geometry || !attributes.findEdits()) return;
    if (original.meshes.length > 1) {
      unlist(original, mesh);
      authored.set(mesh, (this.original = original.copy(Geometry.RandomId())));
    }
    attributes.copyTo(this.original);
  }

  /** Sets properties until the mesh is given back. */
  private override(target: object, values: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(values)) {
      const before = Reflect.get(target, name) as unknown;
      Reflect.set(target, name, value);
      this.undo.push(() => Reflect.set(target, name, before));
    }
  }

  private swap(geometry: Geometry, oldMorphs: MorphTargetManager | null, morphs: MorphTargetManager | null): void {
    const { mesh } = this;
    const { subMeshes, geometry: old } = mesh;
    // Babylon would replace submeshes that do not fit the new geometry, and their materials with them.
    mesh.subMeshes = [];
    // Between geometries, the setter has none to write morph targets into.
    old?.releaseForMesh(mesh);
    if (mesh.morphTargetManager === oldMorphs) mesh.morphTargetManager = morphs;
    unlist(geometry, mesh);
    geometry.applyToMesh(mesh);
    mesh.releaseSubMeshes();
    mesh.subMeshes = subMeshes;
    // A geometry that lists no mesh is disposed with its last clone, and gets no index buffer after a lost context.
    if (old === this.original || old === this.geometry) old.meshes.push(mesh);
  }

  private announce(): void {
    redraw(this.mesh);
    this.mesh.synchronizeInstances();
  }
}

function unlist({ meshes }: Geometry, mesh: Mesh): void {
  meshes.splice(meshes.indexOf(mesh) >>> 0, 1);
}

/** Bounding thin instances takes a pass over all of them, so it is done with room to spare, when the cloth has used that up. */
function growThinBounds(mesh: Mesh, min: Vector3, max: Vector3): void {
  const one = mesh.rawBoundingInfo;
  if (!one || mesh.doNotSyncBoundingInfo) return;
  min.minimizeInPlace(one.minimum);
  max.maximizeInPlace(one.maximum);
  if (min.equals(one.minimum) && max.equals(one.maximum)) return;
  const room = max.subtract(min).length() / 10;
  one.reConstruct(min.addInPlaceFromFloats(-room, -room, -room), max.addInPlaceFromFloats(room, room, room));
  mesh.getBoundingInfo().reConstruct(min, max);
  boundThinInstances(mesh);
}
