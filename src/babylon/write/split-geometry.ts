import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { ClothAsset } from "../../cooking/asset.js";
import { meshKernels } from "../../kernels/generated/mesh.js";
import type { Block } from "../../kernels/heap.js";
import { isSkinned } from "../read/primitives.js";
import type { Embedded } from "./drawing.js";
import { DynamicGeometry } from "./dynamic-geometry.js";

/** Skinning this many vertices on the CPU takes a few microseconds, and spares a second copy of their weights. */
const MOST_POSED = 500;

/** The floats that a vertex has in each of `arrays`. */
const widthOf = (array: number): number => (array < 2 ? 3 : 4);

/** The geometry of a mesh of which little is cloth. Only that is written, and Babylon goes on skinning the rest. */
export class SplitGeometry extends DynamicGeometry {
  /** The part of each of `arrays` from the first run to the last. */
  private readonly spans: Float32Array[];
  private readonly authoredMin: Vector3;
  private readonly authoredMax: Vector3;

  /** For a primitive of an outfit, if it can be split and that is worth while. */
  static of(mesh: Mesh, asset: ClothAsset, primitive: number, normals: () => Float32Array): SplitGeometry | undefined {
    // Babylon would blend morph targets into the cloth's vertices too.
    if (!asset.reach || !isSkinned(mesh) || !mesh.computeBonesUsingShaders || mesh.morphTargetManager?.numTargets)
      return undefined;
    const [first, end] = asset.vertexStarts.slice(primitive);
    const posed = asset.posed.filter((v) => v >= first && v < end);
    if (posed.length <= Math.max(MOST_POSED, (end - first) / 2)) return undefined;
    const runs: number[] = [];
    for (let i = 0, start = first; i <= posed.length; start = posed[i++] + 1) {
      if ((posed[i] ?? end) > start) runs.push(start - first, (posed[i] ?? end) - first);
    }
    return runs.length > 0 ? new SplitGeometry(mesh, asset, primitive, normals, Uint32Array.from(runs)) : undefined;
  }

  /** `runs` holds the start and the end of each stretch of vertices that are cloth. */
  private constructor(
    mesh: Mesh,
    asset: ClothAsset,
    primitive: number,
    normals: () => Float32Array,
    private readonly runs: Uint32Array,
  ) {
    super(mesh, asset.refinements?.[primitive], normals);
    const { minimum, maximum } = mesh.getBoundingInfo();
    [this.authoredMin, this.authoredMax] = [minimum.clone(), maximum.clone()];
    this.spans = this.arrays.map((array, i) =>
      array.subarray(widthOf(i) * runs[0], widthOf(i) * runs[runs.length - 1]),
    );
  }

  /** As the writer draws a whole mesh. `first` is the primitive's first vertex; the rest are byte offsets into `work`. */
  draw(
    { records, embedding }: Embedded,
    first: number,
    work: Block,
    matrices: number,
    output: number,
    bounds: number,
    min: Vector3,
    max: Vector3,
  ): void {
    const { arrays, runs } = this;
    const { f32, ptr } = work;
    const stride = 4 * arrays[0].length + 12;
    min.copyFrom(this.authoredMin);
    max.copyFrom(this.authoredMax);
    for (let r = 0; r < runs.length; r += 2) {
      const out = ptr + output + 12 * runs[r];
      meshKernels().drawEmbedded(
        out,
        out + stride,
        arrays.length > 2 ? out + 2 * stride + 4 * runs[r] : 0,
        ptr + bounds,
        runs[r + 1] - runs[r],
        records.ptr + 48 * (first + runs[r]),
        embedding.start + 4 * (first + runs[r]),
        embedding.index,
        embedding.weight,
        ptr + matrices,
      );
      const at = bounds / 4;
      min.x = Math.min(min.x, f32[at]);
      min.y = Math.min(min.y, f32[at + 1]);
      min.z = Math.min(min.z, f32[at + 2]);
      max.x = Math.max(max.x, f32[at + 4]);
      max.y = Math.max(max.y, f32[at + 5]);
      max.z = Math.max(max.z, f32[at + 6]);
    }
    if (!(Vector3.DistanceSquared(min, max) < 1e18)) return;
    for (let i = 0; i < arrays.length; i++) {
      const array = arrays[i];
      const from = (output + i * stride) / 4;
      for (let r = 0; r < runs.length; r += 2) {
        for (let at = widthOf(i) * runs[r], end = widthOf(i) * runs[r + 1]; at < end; at++) array[at] = f32[from + at];
      }
    }
    this.upload(min, max);
  }

  /** Only the cloth's vertices lose their authored skin. */
  protected override skinOf(kind: string): Float32Array | undefined {
    const { runs } = this;
    const still = super.skinOf(kind);
    const skin = still?.slice();
    skin?.set(this.original.getVerticesData(kind)!.slice(0, skin.length));
    for (let r = 0; r < runs.length; r += 2) skin?.set(still!.subarray(4 * runs[r], 4 * runs[r + 1]), 4 * runs[r]);
    return skin;
  }

  protected override send(array: number): void {
    const span = this.spans[array];
    this.mesh.getEngine().updateDynamicVertexBuffer(this.buffers[array].getBuffer()!, span, span.byteOffset);
  }
}
