import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { invertMap, toClothSpace } from "../../collision/pose.js";
import { meshKernels } from "../../kernels/generated/mesh.js";
import { type Block, scratch } from "../../kernels/heap.js";
import type { ClothOutput } from "../../simulation/frame.js";
import type { SkinnedPose } from "../../simulation/skinned-pose.js";
import type { MeshPose } from "../read/mesh-pose.js";
import { faceWiseNormals, readTriangles } from "../read/primitives.js";
import { type Drawing, type Embedded, finishNormals } from "./drawing.js";
import { DynamicGeometry } from "./dynamic-geometry.js";
import type { SplitGeometry } from "./split-geometry.js";

/** A primitive that has cloth in it. */
interface Target {
  dynamic: DynamicGeometry;
  split: SplitGeometry | undefined;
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
const PARTICLES = 96;

const toLocal = /* @__PURE__ */ new Float64Array(16);
let temporaries: { min: Vector3; max: Vector3 } | undefined;

/** Writes the vertex buffers and bounds of a cloth's primitives from its particles. */
export class MeshWriter {
  readonly targets: Target[] = [];
  /** More offsets into working memory, and its size. */
  private readonly drawn: number;
  private readonly normals: number;
  private readonly matrices: number;
  private readonly output: number;
  private readonly bytes: number;

  constructor(
    meshes: readonly Mesh[],
    private readonly drawing: Drawing,
    private readonly meshPose: MeshPose,
    private readonly pose: SkinnedPose,
    readonly Split: typeof SplitGeometry | undefined,
  ) {
    const { sheet } = pose.loaded;
    const { vertexStarts, roles, posed, refinements } = pose.asset;
    meshes.forEach((mesh, i) => {
      const [first, end] = vertexStarts.slice(i);
      if (!roles.subarray(first, end).some(Boolean)) return;
      const [firstPosed, endPosed] = [first, end].map((limit) => posed.filter((v) => v < limit).length);
      const normals = (): Float32Array => faceWiseNormals(mesh, readTriangles([mesh]));
      const split = Split?.of(mesh, pose.asset, i, normals);
      this.targets.push({
        dynamic: split ?? new DynamicGeometry(mesh, refinements?.[i], normals),
        split,
        first,
        count: end - first,
        firstPosed,
        posedCount: endPosed - firstPosed,
        views: [],
      });
    });
    this.drawn = PARTICLES + 16 * (sheet.count + 4);
    this.normals = this.drawn + 16 * (sheet.count + 4);
    this.matrices = this.normals + 16 * (sheet.count + 4);
    this.output = this.matrices + ("owners" in drawing ? 0 : 64 * (sheet.count + posed.length) + pose.joints.bytes);
    this.bytes =
      this.output + ("owners" in drawing ? 24 : 40) * (Math.max(...this.targets.map((target) => target.count)) + 1);
  }

  /** `blend` is the share of the shape that is simulated. `records` replaces the drawing's own. */
  write({ positions, origin }: ClothOutput, blend: number, records: Block | undefined): void {
    const kernels = meshKernels();
    const { drawing, pose } = this;
    const { sheet, skin } = pose.loaded;
    const { count } = sheet;
    const { min, max } = (temporaries ??= { min: new Vector3(), max: new Vector3() });
    if (blend < 1 || pose.asset.posed.length > 0) pose.load(pose.input);
    const work = scratch(this.bytes);
    if (blend < 1) pose.write(work.ptr + PARTICLES, origin);
    toClothSpace(this.meshPose.own.matrix.m, pose.input.unitsPerMeter, origin, toLocal);
    invertMap(toLocal);
    work.f32.set(toLocal);
    work.f32.set(positions, this.drawn / 4);
    const position = work.ptr + PARTICLES;
    const normal = work.ptr + this.normals;
    const matrices = work.ptr + this.matrices;
    const bounds = work.ptr + BOUNDS;
    kernels.placePoints(position, normal, work.ptr + this.drawn, count, work.ptr, blend);
    finishNormals(sheet, position, normal);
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
      if (target.split) {
        target.split.draw(drawing as Embedded, first, work, this.matrices, this.output, BOUNDS, min, max);
        continue;
      }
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
    const palette = this.pose.joints;
    const { transferred, carrier, own } = this.meshPose;
    if (!transferred) return palette.ptr;
    const at = this.output - palette.bytes;
    transferred.localize(palette.f32, carrier.matrix, own.matrix, work.f32, at / 4);
    return work.ptr + at;
  }
}
