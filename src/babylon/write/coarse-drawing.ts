import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { invertMap, toClothSpace } from "../../collision/pose.js";
import type { CoarseLevel } from "../../cooking/coarse-level.js";
import { packStencil } from "../../cooking/packed-stencil.js";
import type { Sheet } from "../../cooking/sheet.js";
import { meshKernels } from "../../kernels/generated/mesh.js";
import { replicaKernels } from "../../kernels/generated/replica.js";
import { type Arena, type Block, scratch } from "../../kernels/heap.js";
import type { MeshBinding } from "../mesh-binding.js";
import type { ClothSkeleton } from "./cloth-skeleton.js";
import { chooseGuides, finishNormals } from "./drawing.js";

/** Byte offsets into working memory. */
const BEFORE = 0;
const AFTER = 64;
const BOUNDS = 128;
const BONES = 160;
const IDENTITY = /* @__PURE__ */ Float32Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0);

const toLocal = /* @__PURE__ */ new Float64Array(16);
let temporaries: { min: Vector3; max: Vector3 } | undefined;

function restPoints({ rest, count }: Sheet, arena: Arena): Block {
  const points = arena.vectors(count + 4);
  const out = points.f32;
  rest.forEach((value, i) => (out[i + Math.floor(i / 3)] = value));
  return points;
}

/** Each particle's guide, and its frame at rest. */
function restFrames(sheet: Sheet, arena: Arena): { guides: Block; frames: Block } {
  const points = sheet.derive(restPoints);
  const guides = arena.copy(chooseGuides({ sheet, points: sheet.rest }, undefined));
  const frames = arena.vectors(2 * sheet.count);
  const normals = arena.vectors(sheet.count + 4);
  finishNormals(sheet, points.ptr, normals.ptr);
  meshKernels().measureFrames(frames.ptr, sheet.count, guides.ptr, points.ptr, normals.ptr);
  return { guides, frames };
}

const packers = new WeakMap<CoarseLevel, (sheet: Sheet, arena: Arena) => ReturnType<typeof packStencil>>();

/** Draws a cloth from its coarse particles. Each is a bone, which turns with the surface, and skins the full sheet. */
export class CoarseDrawing {
  /** From the mesh's local space to the sheet's rest shape. */
  private readonly toRest = new Float32Array(16);
  /** How far a vertex may lie outside the particles' bounds, in the mesh's local space. */
  private readonly margin: number;
  private readonly frames: ReturnType<typeof restFrames>;
  private readonly rest: Block;

  constructor(
    private readonly binding: MeshBinding,
    private readonly level: CoarseLevel,
    private readonly sheet: Sheet,
  ) {
    const { points, rest } = level.asset;
    const { toRest } = this;
    const { m } = binding.meshPose.stretch;
    for (let i = 0; i < 12; i++) toRest[i] = m[i] / binding.input.unitsPerMeter;
    for (let k = 0; k < 3; k++)
      toRest[12 + k] = rest[k] - points[0] * toRest[k] - points[1] * toRest[4 + k] - points[2] * toRest[8 + k];
    this.margin = sheet.spacing / 2 / Math.min(...[0, 5, 10].map((i) => Math.abs(toRest[i])));
    this.frames = sheet.derive(restFrames);
    this.rest = sheet.derive(restPoints);
    if (!packers.has(level)) packers.set(level, (_, arena) => packStencil(arena, level.embedding));
  }

  /** Writes the full sheet's particles, four floats each, in the space of the coarse `points`. */
  expand(points: Block, out: Float32Array): void {
    const { sheet: fine } = this.binding;
    const rest = fine.derive(restPoints);
    const { start, index, weight } = this.sheet.derive(packers.get(this.level)!);
    const first = BONES + 64 * this.sheet.count;
    const work = this.writeBones(points, IDENTITY, IDENTITY, 16 * fine.count);
    const { ptr, f32 } = work;
    meshKernels().skinPoints(ptr + first, rest.ptr, 0, fine.count, ptr + AFTER, start, index, weight, ptr + BONES);
    for (let i = 0; i < 4 * fine.count; i++) out[i] = f32[first / 4 + i];
  }

  /** Poses the skeleton by the coarse `points`, which are about `origin`. */
  pose(skeleton: ClothSkeleton, points: Block, origin: Float64Array): void {
    const { binding, margin } = this;
    const { min, max } = (temporaries ??= { min: new Vector3(), max: new Vector3() });
    toClothSpace(binding.meshPose.own.matrix.m, binding.input.unitsPerMeter, origin, toLocal);
    invertMap(toLocal);
    const { f32, ptr } = this.writeBones(points, this.toRest, toLocal, 0);
    const at = BOUNDS / 4;
    min.set(f32[at] - margin, f32[at + 1] - margin, f32[at + 2] - margin);
    max.set(f32[at + 4] + margin, f32[at + 5] + margin, f32[at + 6] + margin);
    // A cloth that has fallen out of float32's range keeps its last shape.
    if (Vector3.DistanceSquared(min, max) < 1e18) skeleton.setPose(f32, ptr + BONES, this.sheet.count, min, max);
  }

  /** Returns the working memory, which has `spare` bytes after the bones. */
  private writeBones(points: Block, before: Float32Array, after: ArrayLike<number>, spare: number): Block {
    const { sheet } = this;
    const { count } = sheet;
    const { guides, frames } = this.frames;
    const normals = BONES + 64 * count + spare;
    const work = scratch(normals + 16 * (count + 4));
    const { ptr, f32 } = work;
    f32.set(before, BEFORE / 4);
    f32.set(after, AFTER / 4);
    f32.fill(0, normals / 4, normals / 4 + 4 * (count + 4));
    finishNormals(sheet, points.ptr, ptr + normals);
    meshKernels().turnFrames(ptr + BONES, count, guides.ptr, points.ptr, ptr + normals, frames.ptr, 1);
    replicaKernels().framesToBones(ptr + BONES, count, this.rest.ptr, ptr + BEFORE, ptr + AFTER, ptr + BOUNDS);
    return work;
  }
}
