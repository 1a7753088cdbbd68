import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { meshKernels } from "../../kernels/generated/mesh.js";
import { type Block, scratch } from "../../kernels/heap.js";
import type { Cut } from "../../cooking/asset.js";
import { finishNormals } from "./drawing.js";
import type { MeshPose } from "../read/mesh-pose.js";
import { faceWiseNormals, readTriangles } from "../read/primitives.js";
import { DynamicGeometry } from "./dynamic-geometry.js";

/** A primitive that has cloth in it. */
interface Target {
  dynamic: DynamicGeometry;
  /** Its vertices among the drawn ones, and among the posed ones. */
  first: number;
  count: number;
  firstPosed: number;
  posedCount: number;
  /** Its positions, normals and tangents in working memory. */
  views: Float32Array[];
}

/** Byte offsets into working memory: the map to local space, the bounds, and the particles. */
const BOUNDS = 64;
export const PARTICLES = 96;

let temporaries: { min: Vector3; max: Vector3 } | undefined;

/** Writes the vertex buffers and bounds of a cloth's primitives from its particles. */
export class MeshWriter {
  readonly targets: Target[] = [];
  /** More offsets into working memory, and its size. */
  private readonly normals: number;
  private readonly matrices: number;
  private readonly output: number;
  private readonly bytes: number;

  constructor(
    meshes: readonly Mesh[],
    private readonly cut: Cut,
    private readonly meshPose: MeshPose,
    private readonly palette: Block,
  ) {
    const { sheet, vertexStarts, roles, posed } = cut.layout;
    meshes.forEach((mesh, i) => {
      const [first, end] = vertexStarts.slice(i);
      if (!roles.subarray(first, end).some(Boolean)) return;
      const [firstPosed, endPosed] = [first, end].map((limit) => posed.filter((v) => v < limit).length);
      const dynamic = new DynamicGeometry(mesh, cut.layout.refinements?.[i], () =>
        faceWiseNormals(mesh, readTriangles([mesh])),
      );
      this.targets.push({
        dynamic,
        first,
        count: end - first,
        firstPosed,
        posedCount: endPosed - firstPosed,
        views: [],
      });
    });
    this.normals = PARTICLES + 16 * (sheet.count + 4);
    this.matrices = this.normals + 16 * (sheet.count + 4);
    this.output = this.matrices + ("owners" in cut.drawing ? 0 : 64 * (sheet.count + posed.length) + palette.bytes);
    this.bytes =
      this.output + ("owners" in cut.drawing ? 24 : 40) * (Math.max(...this.targets.map((target) => target.count)) + 1);
  }

  /** Working memory. Its first 64 bytes are for the map from cloth space to local space. */
  begin(): Block {
    return scratch(this.bytes);
  }

  /** With `blend` under 1, the plain pose must be at `PARTICLES` in `work`. `records` replaces the drawing's own. */
  paint(work: Block, drawn: Block, blend: number, records: Block | undefined): void {
    const kernels = meshKernels();
    const { drawing, skin, layout } = this.cut;
    const { count } = layout.sheet;
    const { min, max } = (temporaries ??= {
      min: new Vector3(),
      max: new Vector3(),
    });
    const position = work.ptr + PARTICLES;
    const normal = work.ptr + this.normals;
    const matrices = work.ptr + this.matrices;
    const bounds = work.ptr + BOUNDS;
    kernels.placePoints(position, normal, drawn.ptr, count, work.ptr, blend);
    finishNormals(layout.sheet, position, normal);
    if ("guides" in drawing) {
      kernels.turnFrames(
        matrices,
        count,
        drawing.guides.ptr,
        position,
        normal,
        drawing.frames.ptr,
        this.meshPose.growth,
      );
    }
    for (let t = 0; t < this.targets.length; t++) {
      const target = this.targets[t];
      const { first, dynamic } = target;
      const out = work.ptr + this.output;
      const stride = 12 * (target.count + 1);
      if ("owners" in drawing) {
        kernels.drawOwned(out, out + stride, bounds, target.count, drawing.owners.ptr + 4 * first, position, normal);
      } else {
        if (target.posedCount > 0) {
          const row = count + target.firstPosed;
          kernels.mixMatrices(
            matrices + 64 * row,
            target.posedCount,
            skin!.start + 4 * row,
            skin!.index,
            skin!.weight,
            this.localPalette(work),
          );
        }
        const { start, index, weight } = drawing.embedding;
        const tangents = dynamic.arrays.length > 2 ? out + 2 * stride : 0;
        const rest = (records ?? drawing.records).ptr + 48 * first;
        kernels.drawEmbedded(
          out,
          out + stride,
          tangents,
          bounds,
          target.count,
          rest,
          start + 4 * first,
          index,
          weight,
          matrices,
        );
      }
      min.fromArray(work.f32, BOUNDS / 4);
      max.fromArray(work.f32, BOUNDS / 4 + 4);
      // A cloth that has fallen out of float32's range keeps its last shape.
      if (!(Vector3.DistanceSquared(min, max) < 1e18)) continue;
      for (let i = 0; i < dynamic.arrays.length; i++) {
        const array = dynamic.arrays[i];
        const view = target.views[i];
        if (!view?.length || view.byteOffset !== out + i * stride)
          target.views[i] = new Float32Array(work.f32.buffer, out + i * stride, array.length);
        array.set(target.views[i]);
      }
      dynamic.upload(min, max);
    }
  }

  /** The address of the joints' matrices, ending in the mesh's local space. */
  private localPalette(work: Block): number {
    const { palette } = this;
    const { transferred, carrier, own } = this.meshPose;
    if (!transferred) return palette.ptr;
    const at = this.output - palette.bytes;
    transferred.localize(palette, carrier.matrix, own.matrix, work, at / 4);
    return work.ptr + at;
  }
}
