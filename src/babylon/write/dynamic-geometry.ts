import type { VertexBuffer } from "@babylonjs/core/Buffers/buffer.js";
import type { BoundingInfo } from "@babylonjs/core/Culling/boundingInfo.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { Geometry } from "@babylonjs/core/Meshes/geometry.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Refinement } from "../../cooking/layout.js";
import { applyStencil } from "../../cooking/stencil.js";

const authored = new WeakMap<AbstractMesh, Geometry>();

/** A mesh's geometry as its author left it, even while it is cloth. */
export function authoredGeometry(mesh: Mesh): Geometry {
  return authored.get(mesh) ?? mesh.geometry!;
}

export function isCloth(mesh: AbstractMesh): boolean {
  return authored.has(mesh);
}

/** Gives a mesh a geometry that can be written, with no skinning or morphing on top, and gives its own back on request. */
export class DynamicGeometry {
  readonly geometry: Geometry;
  /** Positions, normals and any tangents: fill them, then call `upload`. */
  readonly arrays: Float32Array[] = [];
  protected readonly buffers: VertexBuffer[] = [];
  private readonly original: Geometry;
  private bounds: BoundingInfo | undefined = undefined;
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
    Object.defineProperty(geometry, "doNotSerialize", { value: true, configurable: true });
    for (const kind of new Set(["position", "normal", "tangent", ...original.getVerticesDataKinds()])) {
      const buffer = original.getVertexBuffer(kind);
      const size = buffer?.getSize() ?? 3;
      let data = buffer?.getIsInstanced() ? null : original.getVerticesData(kind);
      // Loaders may leave a buffer that is empty or short.
      if (!data || data.length < size * original.getTotalVertices()) data = kind === "normal" ? normals() : null;
      // Bone indices cannot be mixed for new vertices, and are not drawn with.
      if (!data || (refinement && kind.startsWith("matrices"))) continue;
      const isWritten = kind === "position" || kind === "normal" || (kind === "tangent" && size === 4);
      const updatable = isWritten || buffer!.isUpdatable();
      const copy = refinement
        ? applyStencil(refinement.parents, data, size)
        : updatable
          ? new Float32Array(data)
          : data;
      geometry.setVerticesData(kind, copy, updatable, size);
      if (isWritten) this.buffers[this.arrays.push(copy as Float32Array) - 1] = geometry.getVertexBuffer(kind)!;
    }
    const indices = refinement?.indices ?? original.getIndices();
    if (indices?.length) geometry.setIndices(indices);
  }

  get isTaken(): boolean {
    return this.undo.length > 0;
  }

  /** The mesh must not be taken already. */
  take(): void {
    const { mesh, original, refinement } = this;
    authored.set(mesh, original);
    const bounds = mesh.getBoundingInfo();
    const { morphTargetManager } = mesh;
    this.stopSkinning();
    this.swap(this.geometry, null);
    // Left on the list, the mesh keeps the original from being disposed or edited with the last clone that shares it.
    original.meshes.push(mesh);
    this.undo.push(() => {
      original.meshes.splice(original.meshes.indexOf(mesh) >>> 0, 1);
      if (!original.isDisposed()) this.swap(original, morphTargetManager);
      mesh.setBoundingInfo(bounds);
    });
    this.bounds = bounds.isLocked ? bounds : mesh.getBoundingInfo();
    if (!bounds.isLocked) this.bounds.reConstruct(bounds.minimum, bounds.maximum, mesh.getWorldMatrix());
    mesh.setBoundingInfo(this.bounds);
    if (refinement) this.override(mesh, { isUnIndexed: false });
    for (const subMesh of mesh.subMeshes) {
      // The bounds are shared, so a sub-mesh must not shrink them to its own.
      this.override(subMesh, { _boundingInfo: this.bounds, refreshBoundingInfo: () => subMesh });
      if (!refinement) continue;
      const { indexStart, indexCount } = subMesh;
      const [start, end] = [indexStart, indexStart + indexCount].map((i) => 3 * refinement.children[Math.floor(i / 3)]);
      const verticesCount = mesh.getTotalVertices();
      this.override(subMesh, {
        indexStart: start,
        indexCount: end - start,
        verticesStart: 0,
        verticesCount,
        _linesIndexBuffer: null,
      });
    }
    this.announce();
  }

  giveBack(): void {
    if (!this.isTaken || this.mesh.isDisposed()) return;
    while (this.isTaken) this.undo.pop()!();
    this.announce();
  }

  /** `updateVerticesData` would also throw away the mesh's vertex array objects, and mark its materials dirty. */
  upload(min: Vector3, max: Vector3): void {
    const { mesh, geometry, buffers } = this;
    const bounds = this.bounds!;
    if (mesh.geometry !== geometry || geometry.getVertexBuffer("position") !== buffers[0]) {
      throw new Error(
        `The geometry of "${mesh.name}" was replaced or disposed. Remove the cloth first, and add it again after.`,
      );
    }
    for (let i = 0; i < buffers.length; i++) this.send(i);
    geometry._resetPointsArrayCache();
    mesh._internalAbstractMeshDataInfo._positions = null;
    if (bounds.isLocked || mesh.hasThinInstances) return;
    bounds.reConstruct(min, max, mesh.worldMatrixFromCache);
    mesh.setBoundingInfo(bounds);
    for (let i = 0; i < mesh.instances.length; i++) {
      mesh.instances[i].getBoundingInfo().reConstruct(min, max, mesh.instances[i].worldMatrixFromCache);
    }
  }

  /** With `keep` the mesh is left with the shape that was last written. */
  dispose(keep: boolean): void {
    const { mesh, geometry, original } = this;
    authored.delete(mesh);
    if (keep && this.isTaken && !mesh.isDisposed()) {
      delete (geometry as { doNotSerialize?: boolean }).doNotSerialize;
      geometry.updateVerticesData("position", this.arrays[0], true);
      mesh.computeWorldMatrix(true);
    } else {
      this.giveBack();
      if (!geometry.isDisposed()) geometry.dispose();
    }
    if (!this.isTaken || original.isDisposed()) return;
    original.meshes.splice(original.meshes.indexOf(mesh) >>> 0, 1);
    if (original.meshes.length === 0) original.dispose();
  }

  protected stopSkinning(): void {
    this.override(this.mesh, { computeBonesUsingShaders: true, numBoneInfluencers: 0 });
  }

  protected send(array: number): void {
    this.buffers[array].update(this.arrays[array]);
  }

  /** Sets properties until the mesh is given back. */
  private override(target: object, values: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(values)) {
      const before = Reflect.get(target, name) as unknown;
      Reflect.set(target, name, value);
      this.undo.push(() => Reflect.set(target, name, before));
    }
  }

  /** Babylon would replace submeshes that do not fit the new geometry, and their materials with them. */
  private swap(geometry: Geometry, morphs: Mesh["morphTargetManager"]): void {
    const { mesh } = this;
    const { subMeshes } = mesh;
    mesh.subMeshes = [];
    // The setter would apply this to the old geometry, which clones may share.
    mesh._internalAbstractMeshDataInfo._morphTargetManager = morphs;
    geometry.applyToMesh(mesh);
    mesh.releaseSubMeshes();
    mesh.subMeshes = subMeshes;
  }

  private announce(): void {
    const { mesh } = this;
    mesh._markSubMeshesAsAttributesDirty();
    // A frozen material would go on with the shader that it has, skinning or not.
    if (mesh.material?.isFrozen) mesh.resetDrawCache();
    mesh.synchronizeInstances();
  }
}
