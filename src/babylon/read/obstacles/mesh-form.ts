import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Shape } from "../../../collision/obstacle.js";
import { Surface } from "../../../collision/surface.js";
import { meshKernels } from "../../../kernels/generated/mesh.js";
import { Arena, type Block } from "../../../kernels/heap.js";
import { buildStencil } from "../../../cooking/stencil.js";
import { Morphs } from "../morphs.js";
import { prepareSkeleton } from "../transforms.js";
import { Piece } from "./piece.js";
import { frameAlong } from "./placement.js";

export interface Geometry {
  positions: ArrayLike<number>;
  indices: ArrayLike<number>;
}

/** A mesh's triangles, repeated for its thin instances. */
function geometryOf(mesh: AbstractMesh): Geometry {
  const positions = mesh.getVerticesData("position") ?? [];
  const given = mesh.getIndices();
  const count = positions.length / 3;
  const indices = given?.length ? given : Uint32Array.from({ length: count }, (_, i) => i);
  if (!mesh.hasThinInstances) return { positions, indices };
  const matrices = (mesh as Mesh)._thinInstanceDataStorage.matrixData!;
  const copies = (mesh as Mesh)._thinInstanceDataStorage.instancesCount;
  return {
    positions: new Float32Array(copies * positions.length).map((_, i) => {
      const column = 16 * Math.floor(i / positions.length) + (i % 3);
      let sum = matrices[column + 12];
      for (let k = 0; k < 3; k++) sum += positions[((i - (i % 3)) % positions.length) + k] * matrices[column + 4 * k];
      return sum;
    }),
    indices: new Uint32Array(copies * indices.length).map(
      (_, i) => indices[i % indices.length] + count * Math.floor(i / indices.length),
    ),
  };
}

function isSkinned(mesh: AbstractMesh): boolean {
  return !!mesh.skeleton && mesh.numBoneInfluencers > 0 && mesh.isVerticesDataPresent("matricesWeights");
}

export function meshPieces(meshes: AbstractMesh[], solid?: boolean, deforms?: boolean, isGround = false): Piece[] {
  return meshes.map((mesh) => {
    const deforming = (deforms ?? (isSkinned(mesh) || mesh.morphTargetManager)) ? mesh : undefined;
    // A skinned body has holes at its neck and eyes, but cloth that gets into it must still come out.
    const form = new MeshForm(geometryOf(mesh), solid ?? (isSkinned(mesh) || undefined), deforming, isGround);
    return new Piece([form, frameAlong()], mesh);
  });
}

/** Keeps a surface in the shape of some geometry: scaled, and if it is a mesh that deforms, morphed and skinned. */
export class MeshForm {
  /** Made for the first user and freed after the last. */
  private surface!: Surface;
  private users = 0;
  private readonly arena = new Arena();
  private rest!: Block;
  /** What is left of the world matrix once the rigid pose is taken out. */
  private stretch!: Block;
  private skin: Block[] | undefined = undefined;
  private morphs: Morphs | undefined = undefined;
  /** The morphs that were in force at the start, which `morphs` counts from. */
  private morphed: Float32Array | undefined = undefined;

  /** `isGround` makes it solid below, though it bounds no volume. */
  constructor(
    private readonly geometry: Geometry,
    private readonly solid?: boolean,
    private readonly deforming?: AbstractMesh,
    private readonly isGround = false,
  ) {}

  /** Returns a shape for one more obstacle. */
  retain(): Shape {
    if (this.users++ === 0) this.build();
    return { kind: "mesh", surface: this.surface, solid: this.solid };
  }

  private build(): void {
    const { arena, deforming: mesh } = this;
    const { positions, indices } = this.geometry;
    const isSound = (v: number): boolean =>
      Math.abs(positions[3 * v] + positions[3 * v + 1] + positions[3 * v + 2]) < 1e15;
    const triangles: number[] = [];
    for (let t = 0; t < indices.length; t += 3) {
      if (isSound(indices[t]) && isSound(indices[t + 1]) && isSound(indices[t + 2]))
        triangles.push(indices[t], indices[t + 1], indices[t + 2]);
    }
    this.surface = new Surface(positions, Uint32Array.from(triangles));
    this.rest = arena.bytes(this.surface.points.bytes);
    this.rest.f32.set(this.surface.points.f32);
    this.stretch = arena.vectors(4);
    if (!mesh || mesh.hasThinInstances) return;
    const source = ((mesh as { sourceMesh?: Mesh }).sourceMesh ?? mesh) as Mesh;
    this.morphs = Morphs.of([source], [0, positions.length / 3]);
    this.morphed = this.morphs?.positions.slice();
    if (!isSkinned(mesh)) return;
    const slots = mesh.skeleton!.bones.length + 1;
    const sets = ["", "Extra"].map((set) =>
      ["Indices", "Weights"].map((kind) => mesh.getVerticesData(`matrices${kind}${set}`)),
    );
    const { start, index, weight } = buildStencil(positions.length / 3, (v, add) => {
      for (const [bones, weights] of sets) {
        for (let i = 4 * v; bones && weights && i < 4 * v + 4; i++) if (bones[i] < slots) add(bones[i], weights[i]);
      }
    });
    this.skin = [arena.copy(start), arena.copy(index), arena.copy(weight), arena.vectors(4 * slots)];
  }

  release(): void {
    if (--this.users > 0) return;
    this.surface.dispose();
    this.arena.dispose();
  }

  /** `stretch` is a map with no translation. Unless `swept`, the surface jumps to its new shape. */
  read(stretch: Float64Array, swept: boolean): void {
    const { surface, skin, deforming: mesh } = this;
    const known = this.stretch.f32;
    const mirrored = !(known[10] * stretch[10] > 0);
    let change = 0;
    for (let i = 0; i < 12; i++) change += Math.abs(stretch[i] - known[i]);
    const rescaled = change > 1e-5 * (stretch[0] + stretch[5]);
    if (!rescaled && !mesh && surface.swell === 0) return;
    if (rescaled) known.set(stretch);
    if (mesh) this.readVertices(mesh);
    swept &&= !mirrored;
    if (swept) surface.remember();
    const { points, count } = surface;
    meshKernels().skinPoints(
      points.ptr,
      this.rest.ptr,
      0,
      count,
      this.stretch.ptr,
      skin?.[0].ptr ?? 0,
      skin?.[1].ptr ?? 0,
      skin?.[2].ptr ?? 0,
      skin?.[3].ptr ?? 0,
    );
    surface.commit(swept);
    if (mirrored) surface.findInside(this.isGround);
  }

  private readVertices(mesh: AbstractMesh): void {
    const { skin, morphs, morphed } = this;
    const { skeleton } = mesh;
    if (skin && skeleton?.bones.length) {
      prepareSkeleton(skeleton);
      const matrices = skeleton.getTransformMatrices(mesh);
      const bones = skin[3].f32;
      for (let i = Math.min(bones.length, matrices.length) - 1; i >= 0; i--) bones[i] = matrices[i];
    }
    morphs?.read();
    const moves = morphs?.positions;
    const positions = skin || morphs ? this.geometry.positions : mesh.getVerticesData("position");
    if ((skin && !morphs) || positions?.length !== 3 * this.surface.count) return;
    const rest = this.rest.f32;
    for (let i = 0, at = 0; i < positions.length; i++, at += i % 3 ? 1 : 2) {
      rest[at] = positions[i] + (moves ? moves[i] + morphed![i] : 0);
    }
  }
}
