import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { ClothAsset } from "../../cooking/asset.js";
import { coarseLevelOf } from "../../cooking/coarse-level.js";
import type { Stencil } from "../../cooking/stencil.js";
import { scratch } from "../../kernels/heap.js";
import type { ClothHost } from "../host.js";
import { ClothSkeleton } from "./cloth-skeleton.js";

const spheres = new WeakMap<ClothAsset, Float32Array>();
let temporaries: { min: Vector3; max: Vector3 } | undefined;

/** For each joint, the centre and radius of a sphere round the particles that it moves, in the mesh's space. */
function jointSpheres(asset: ClothAsset): Float32Array {
  if (!spheres.has(asset)) {
    const { start, index } = asset.skin!;
    const moved = asset.joints.map((): Vector3[] => []);
    asset.vertexOf.forEach((_, p) => {
      for (let i = start[p]; i < start[p + 1]; i++) moved[index[i]].push(Vector3.FromArray(asset.points, 3 * p));
    });
    const all = moved.flatMap((points) => {
      const [min, max] = [points.reduce(Vector3.Minimize), points.reduce(Vector3.Maximize)];
      return [...Vector3.Center(min, max).asArray(), Vector3.Distance(min, max) / 2];
    });
    spheres.set(asset, Float32Array.from(all));
  }
  return spheres.get(asset)!;
}

/** Lends a cloth a skeleton while the GPU can draw it from a few matrices, with no vertex written. */
export class GpuDrawing {
  private skeleton: ClothSkeleton | undefined = undefined;

  constructor(private readonly host: Pick<ClothHost, "binding" | "output">) {}

  get isActive(): boolean {
    return !!this.skeleton?.active;
  }

  /** Whether the GPU draws it but no longer can, although it may not have moved. */
  get isOutdated(): boolean {
    return this.isActive && !this.skeleton!.isUsable;
  }

  /** Puts the skeleton on, if the cloth suits one, so that its shaders compile. Returns whether they are ready. */
  prepare(particleSkin: Stencil): boolean {
    const { binding } = this.host;
    binding.takeOver();
    if (!this.skeleton?.isOn) {
      // One size serves both kinds of bones, so that changing between them needs no new shader.
      const bones = Math.max(coarseLevelOf(binding.asset)?.fineOf.length ?? 0, binding.asset.joints.length);
      this.skeleton = ClothSkeleton.suits(binding, bones) ? new ClothSkeleton(binding, bones, particleSkin) : undefined;
    }
    return !!this.skeleton?.isUsable;
  }

  /** After `prepare` has returned true. The skeleton is then to be posed. */
  activate(particleSkin: Stencil): ClothSkeleton {
    this.skeleton!.activate(particleSkin, this.host.output);
    return this.skeleton!;
  }

  /** Draws a garment by the skin that it has borrowed alone. Returns false if the GPU cannot. */
  drawSkinned(): boolean {
    const { asset, meshPose, palette } = this.host.binding;
    if (!this.prepare(asset.skin!)) return false;
    const skeleton = this.activate(asset.skin!);
    const { min, max } = (temporaries ??= { min: new Vector3(), max: new Vector3() });
    const { f32: m, ptr } = scratch(palette.matrices.byteLength);
    const all = jointSpheres(asset);
    meshPose.transferred!.localize(palette.matrices, meshPose.carrier.matrix, meshPose.own.matrix, m, 0);
    min.setAll(Infinity);
    max.setAll(-Infinity);
    for (let i = 0; i < all.length; i += 4) {
      const at = 4 * i;
      const radius = all[i + 3] * Math.abs(meshPose.growth);
      const x = all[i] * m[at] + all[i + 1] * m[at + 4] + all[i + 2] * m[at + 8] + m[at + 12];
      const y = all[i] * m[at + 1] + all[i + 1] * m[at + 5] + all[i + 2] * m[at + 9] + m[at + 13];
      const z = all[i] * m[at + 2] + all[i + 1] * m[at + 6] + all[i + 2] * m[at + 10] + m[at + 14];
      min.minimizeInPlaceFromFloats(x - radius, y - radius, z - radius);
      max.maximizeInPlaceFromFloats(x + radius, y + radius, z + radius);
    }
    skeleton.setPose(m, ptr, asset.joints.length, min, max);
    return true;
  }

  /** The mesh must be written before it is next drawn. */
  rest(): void {
    if (this.isActive) this.skeleton!.rest();
  }
}
