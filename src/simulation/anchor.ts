import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { baseKernels } from "../kernels/generated/base.js";
import { Arena, type Block } from "../kernels/heap.js";
import { badValue } from "../checks.js";
import type { Attachment } from "../babylon/attachment.js";
import { invertMap, toClothSpace, worldMatrixOf } from "../babylon/read/transforms.js";

/** Pins added while running glide to their place on the mesh at this speed, in m/s. */
const GLIDE_SPEED = 2;

/** A group of pins, and what they follow: the mesh, a node, or a point in the world. */
export class Anchor {
  /** This frame's positions in cloth space, four floats a pin. */
  readonly targets: Block;
  private readonly arena = new Arena();
  private readonly indices: Block;
  /** Relative to what they follow: from the mesh's pose or from the point in metres, or in the node's local space. */
  private readonly offsets: Block;
  private readonly matrix = this.arena.vectors(4);
  /** In world metres. */
  private point: Float64Array | undefined = undefined;
  /** The longest of the offsets from the mesh's pose, in metres. */
  private gap = 0;

  constructor(
    private readonly attachment: Attachment,
    readonly particles: Uint32Array,
    public node: Node | undefined,
  ) {
    this.indices = this.arena.copy(particles);
    this.targets = this.arena.vectors(particles.length);
    this.offsets = this.arena.vectors(particles.length);
    this.grab();
  }

  get followsMesh(): boolean {
    return !this.node && !this.point;
  }

  /** Takes hold of the particles where they are drawn. */
  grab(): void {
    const { cloth, binding, unitsPerMeter } = this.attachment;
    const { particles, node } = this;
    const offsets = this.offsets.f32;
    for (let i = 0; i < 4 * particles.length; i++) offsets[i] = cloth.drawn.f32[4 * particles[i >> 2] + (i & 3)];
    this.point = undefined;
    this.gap = 0;
    if (node) {
      const toLocal = new Float64Array(16);
      toClothSpace(worldMatrixOf(node), unitsPerMeter, cloth.origin, toLocal);
      invertMap(toLocal);
      this.matrix.f32.set(toLocal);
      baseKernels().transform(this.offsets.ptr, particles.length, this.matrix.ptr, true);
    } else {
      binding.pose(this.targets, cloth.origin, this.indices, particles.length);
      for (let i = 0; i < offsets.length; i++) {
        offsets[i] = i % 4 < 3 ? offsets[i] - this.targets.f32[i] : 0;
        this.gap = Math.max(this.gap, Math.abs(offsets[i]));
      }
    }
    this.read(0);
  }

  moveTo(position: Vector3): void {
    const { unitsPerMeter } = this.attachment;
    if (!Number.isFinite(position?.x + position?.y + position?.z))
      throw badValue("A pin's position", position, "a finite Vector3");
    const point = this.point ?? this.letGo();
    point[0] = position.x / unitsPerMeter;
    point[1] = position.y / unitsPerMeter;
    point[2] = position.z / unitsPerMeter;
  }

  read(seconds: number): void {
    const { cloth, binding, unitsPerMeter } = this.attachment;
    const { node, point } = this;
    const count = this.particles.length;
    if (point) {
      const targets = this.targets.f32;
      const offsets = this.offsets.f32;
      for (let i = 0; i < 4 * count; i++) if (i % 4 < 3) targets[i] = offsets[i] + (point[i % 4] - cloth.origin[i % 4]);
    } else if (node) {
      // A disposed node keeps its last matrix, so its pins stay where they were.
      toClothSpace(
        node.isDisposed() ? node.getWorldMatrix() : worldMatrixOf(node),
        unitsPerMeter,
        cloth.origin,
        this.matrix.f32,
      );
      this.targets.f32.set(this.offsets.f32);
      baseKernels().transform(this.targets.ptr, count, this.matrix.ptr, true);
    } else {
      binding.pose(this.targets, cloth.origin, this.indices, count);
      if (this.gap > 0) this.glide(seconds);
    }
  }

  /** After a reset. Pins on the mesh start from it afresh; the others keep their hold. */
  reset(): void {
    if (this.followsMesh) this.gap = 0;
  }

  dispose(): void {
    this.arena.dispose();
  }

  private glide(seconds: number): void {
    const targets = this.targets.f32;
    const offsets = this.offsets.f32;
    const kept = Math.max(0, 1 - (GLIDE_SPEED * seconds) / this.gap);
    this.gap *= kept;
    for (let i = 0; i < offsets.length; i++) targets[i] += offsets[i] *= kept;
  }

  /** Stops following the mesh or node, and returns the pins' centre. */
  private letGo(): Float64Array {
    const point = (this.point = new Float64Array(3));
    const targets = this.targets.f32;
    const count = this.particles.length;
    for (let i = 0; i < 4 * count; i++) if (i % 4 < 3) point[i % 4] += targets[i] / count;
    for (let i = 0; i < 4 * count; i++) if (i % 4 < 3) this.offsets.f32[i] = targets[i] - point[i % 4];
    this.node = undefined;
    return point;
  }
}
