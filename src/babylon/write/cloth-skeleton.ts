import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import type { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { ClothAsset } from "../../cooking/asset.js";
import { mapPoints, normalizeAll } from "../../cooking/points.js";
import { type Stencil, buildStencil, chainStencils } from "../../cooking/stencil.js";
import type { ClothOutput } from "../../simulation/frame.js";
import { forgetPickingPoints, passesOf } from "../internals.js";
import type { MeshBinding } from "../mesh-binding.js";
import { clothSkeletons } from "../read/transforms.js";
import { wrap } from "../wrap.js";
import { type DynamicGeometry, redraw } from "./dynamic-geometry.js";

const KINDS = ["matricesIndices", "matricesWeights"];
/** Skeletons come in multiples of this many matrices, since each size needs its own shader. */
const SIZE_STEP = 16;
/** The vertex uniforms to leave for the material, in vectors. */
const RESERVE = 56;
/** The room that bounds leave on each side, as a share of their diagonal. */
const BOUNDS_ROOM = 0.08;

/** Four bone indices for each drawn vertex, then as many weights. */
type VertexSkin = Float32Array[];

const skins = new WeakMap<Stencil, VertexSkin>();
const sharedBones = new WeakMap<Scene, Bone[]>();

const isWithin = (gap: number, room: number): boolean => gap >= 0 && gap < 3 * room;
const slotsFor = (bones: number): number => SIZE_STEP * Math.ceil((bones + 1) / SIZE_STEP);

/** The four bones that count most for each drawn vertex, from those of each particle. */
function skinOf(asset: ClothAsset, particleSkin: Stencil): VertexSkin {
  if (!skins.has(particleSkin)) {
    const count = asset.ownerOf.length;
    const toParticles = asset.embedding ?? buildStencil(count, (v, add) => add(asset.ownerOf[v], 1));
    const { start, index, weight } = chainStencils(toParticles, particleSkin);
    const [indices, weights] = KINDS.map(() => new Float32Array(4 * count));
    for (let v = 0; v < count; v++) {
      const entries = Array.from({ length: start[v + 1] - start[v] }, (_, i) => start[v] + i);
      const kept = entries.sort((a, b) => weight[b] - weight[a]).slice(0, 4);
      const total = kept.reduce((sum, i) => sum + weight[i], 0);
      kept.forEach((i, k) => {
        indices[4 * v + k] = index[i];
        weights[4 * v + k] = weight[i] / total;
      });
    }
    skins.set(particleSkin, [indices, weights]);
  }
  return skins.get(particleSkin)!;
}

/**
 * A skeleton that is lent to a cloth's meshes, so that Babylon's own skinning draws them in every pass. Its bones are
 * coarse particles, or a body's joints. While it is not `active` its matrices are the identity, and the meshes show the
 * vertices that are written. So it can be put on before a shader for it is ready: neither shader then draws anything wrong.
 */
export class ClothSkeleton extends Skeleton {
  active = false;
  private readonly matrices: Float32Array;
  private readonly dynamics: DynamicGeometry[];
  private readonly unwraps: (() => void)[];
  private readonly min = new Vector3();
  private readonly max = new Vector3();
  private skin!: VertexSkin;
  private particleSkin: Stencil | undefined = undefined;
  /** Each mesh's material in the last frame, and each pass's shader if that is known to skin. */
  private readonly materials: (Material | null)[] = [];
  private readonly skinning: (Effect | undefined)[] = [];
  /** The working memory that the bones were last copied from. */
  private source: Float32Array | undefined = undefined;

  /** Whether the GPU could draw this cloth with so many bones. A mesh can have only one skeleton. */
  static suits({ meshes, asset }: MeshBinding, bones: number): boolean {
    if (asset.posed.length > 0 || !hasPlainFrames(meshes[0].getScene())) return false;
    for (let i = 0; i < meshes.length; i++) {
      const { skeleton, computeBonesUsingShaders, numBoneInfluencers } = meshes[i];
      if (skeleton || !computeBonesUsingShaders || numBoneInfluencers !== 4) return false;
    }
    return 4 * slotsFor(bones) + RESERVE <= meshes[0].getEngine().getCaps().maxVertexUniformVectors;
  }

  /** The binding must have taken its meshes over. Giving them back disposes of this. */
  constructor(
    private readonly binding: MeshBinding,
    bones: number,
    particleSkin: Stencil,
  ) {
    const scene = binding.meshes[0].getScene();
    super("cloth", "cloth", scene);
    scene.removeSkeleton(this);
    clothSkeletons.add(this);
    // Uniforms go with the draw call. A texture would cost an upload for each cloth.
    this.useTextureToStoreBoneMatrices = false;
    this.bones = countOutBones(scene, slotsFor(bones) - 1);
    this.matrices = new Float32Array(16 * slotsFor(bones));
    this.rest();
    const { targets } = binding.writer!;
    this.dynamics = targets.map(({ dynamic }) => dynamic);
    this.useSkin(particleSkin);
    this.unwraps = targets.map(({ dynamic, first }) => {
      dynamic.mesh.skeleton = dynamic.skeleton = this;
      return wrap(dynamic.geometry, "getVerticesData", (proceed: () => Float32Array | null, [kind]) =>
        this.read(kind, proceed(), first),
      );
    });
  }

  get isOn(): boolean {
    return this.dynamics.length > 0;
  }

  /** Whether every pass that has drawn the meshes has a shader that skins them. A frozen or a custom one may never. */
  get isUsable(): boolean {
    const { dynamics, materials, skinning } = this;
    let known = 0;
    for (let d = 0; d < dynamics.length; d++) {
      const { mesh } = dynamics[d];
      if (materials[d] !== (materials[d] = mesh.material)) return false;
      if (mesh.skeleton !== this || !mesh.computeBonesUsingShaders) return false;
      for (let s = 0; s < mesh.subMeshes.length; s++) {
        const passes = passesOf(mesh.subMeshes[s]);
        const before = known;
        for (let p = 0; p < passes.length; p++) {
          const effect = passes[p]?.effect;
          if (!effect) continue;
          if (effect !== skinning[known] && !(effect.isReady() && effect.getAttributeLocationByName(KINDS[0]) >= 0))
            return false;
          skinning[known++] = effect;
        }
        if (known === before) return false;
      }
    }
    return hasPlainFrames(this.getScene());
  }

  /** Makes the bones move the mesh as modelled, with a row of `particleSkin` for each particle. */
  activate(particleSkin: Stencil, output: ClothOutput): void {
    if (particleSkin !== this.particleSkin) this.useSkin(particleSkin);
    if (!this.active) this.writeAsModelled(output);
    this.active = true;
  }

  /** Takes `count` matrices from an address in `work`'s memory, and the bounds that they give the mesh. */
  setPose({ buffer }: Float32Array, address: number, count: number, min: Vector3, max: Vector3): void {
    const { dynamics, source } = this;
    if (source?.length !== 16 * count || source.byteOffset !== address)
      this.source = new Float32Array(buffer, address, 16 * count);
    this.matrices.set(this.source!);
    // Setting bounds costs as much as the rest, so they are set with room to spare, and kept while they fit.
    const room = BOUNDS_ROOM * Vector3.Distance(min, max);
    const fits =
      isWithin(min.x - this.min.x, room) &&
      isWithin(min.y - this.min.y, room) &&
      isWithin(min.z - this.min.z, room) &&
      isWithin(this.max.x - max.x, room) &&
      isWithin(this.max.y - max.y, room) &&
      isWithin(this.max.z - max.z, room);
    if (!fits) {
      this.min.copyFrom(min.addInPlaceFromFloats(-room, -room, -room));
      this.max.copyFrom(max.addInPlaceFromFloats(room, room, room));
    }
    for (let d = 0; d < dynamics.length; d++) {
      if (fits && dynamics[d].isIntact) forgetPickingPoints(dynamics[d].mesh);
      else dynamics[d].moveTo(min, max);
    }
  }

  /** The mesh must be written before it is next drawn. */
  rest(): void {
    this.active = false;
    this.min.setAll(Infinity);
    for (let at = 0; at < this.matrices.length; at += 16) this.matrices.set(Matrix.IdentityReadOnly.m, at);
  }

  override prepare(): void {}

  override getTransformMatrices(): Float32Array {
    return this.matrices;
  }

  override dispose(): void {
    this.active = false;
    for (const unwrap of this.unwraps.splice(0)) unwrap();
    for (const dynamic of this.dynamics.splice(0)) {
      const { mesh, geometry, attributes } = dynamic;
      dynamic.skeleton = undefined;
      if (mesh.skeleton === this) mesh.skeleton = null;
      for (const kind of KINDS) {
        geometry.removeVerticesData(kind);
        attributes.own.delete(kind);
      }
      if (!mesh.isDisposed()) redraw(mesh);
    }
  }

  private useSkin(particleSkin: Stencil): void {
    const { asset, writer } = this.binding;
    this.particleSkin = particleSkin;
    this.skin = skinOf(asset, particleSkin);
    for (const { dynamic, first, count } of writer!.targets) {
      KINDS.forEach((kind, i) => {
        dynamic.attributes.own.add(kind);
        dynamic.geometry.setVerticesData(kind, this.skin[i].subarray(4 * first, 4 * (first + count)), false, 4);
      });
    }
  }

  private writeAsModelled(output: ClothOutput): void {
    const { binding } = this;
    const { m } = binding.meshPose.own.matrix;
    const { unitsPerMeter } = binding.input;
    const points = mapPoints(binding.asset.points, [...Array.from(m).slice(0, 12), 0, 0, 0]);
    const positions = new Float32Array(output.positions.length);
    points.forEach((value, i) => (positions[i + Math.floor(i / 3)] = value / unitsPerMeter));
    const origin = Float64Array.of(m[12], m[13], m[14]).map((value) => value / unitsPerMeter);
    binding.writer!.write({ ...output, positions, origin }, 1, undefined);
  }

  /** To the CPU, as to picking, the mesh has its drawn shape and no skin. That shape is made only when it is asked for. */
  private read(kind: unknown, data: Float32Array | null, first: number): Float32Array | null {
    if (!data || !this.active) return data;
    if (kind === KINDS[0]) return data.map(() => this.bones.length);
    if (kind !== "position" && kind !== "normal") return data;
    const [indices, weights] = this.skin.map((values) => values.subarray(4 * first));
    const m = this.matrices;
    const out = new Float32Array(data.length);
    for (let i = 0; i < (4 * data.length) / 3; i++) {
      const v = 3 * (i >> 2);
      for (let k = 0, at = 16 * indices[i]; k < 3; k++, at++) {
        const turned = data[v] * m[at] + data[v + 1] * m[at + 4] + data[v + 2] * m[at + 8];
        out[v + k] += weights[i] * (kind === "position" ? turned + m[at + 12] : turned);
      }
    }
    return kind === "normal" ? normalizeAll(out) : out;
  }
}

/** Babylon only counts a skeleton's bones, so all of a scene's cloth shares them. Their own skeleton is outside the scene. */
function countOutBones(scene: Scene, count: number): Bone[] {
  if (!sharedBones.has(scene)) {
    const holder = new Skeleton("cloth", "cloth", scene);
    scene.removeSkeleton(holder);
    sharedBones.set(scene, [new Bone("cloth", holder)]);
  }
  const bones = sharedBones.get(scene)!;
  while (bones.length < count) bones.push(new Bone("cloth", bones[0].getSkeleton()));
  return bones.slice(0, count);
}

/** Motion vectors need the vertices, and a WebGPU snapshot replays old uniforms. */
function hasPlainFrames(scene: Scene): boolean {
  const { snapshotRendering } = scene.getEngine() as WebGPUEngine;
  return scene.skeletonsEnabled && !scene.needsPreviousWorldMatrices && !snapshotRendering;
}
