import { invertMap, toClothSpace } from "../collision/pose.js";
import { baseKernels } from "../kernels/generated/base.js";
import { Arena, type Block } from "../kernels/heap.js";
import type { Simulation } from "./simulation.js";
import type { SkinnedPose } from "./skinned-pose.js";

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

  /** `group` is its place in `ClothInput.pins`, or −1 for pins that the simulation adds. */
  constructor(
    private readonly cloth: Simulation,
    private readonly pose: SkinnedPose,
    readonly particles: Uint32Array,
    public group: number,
  ) {
    this.indices = this.arena.copy(particles);
    this.targets = this.arena.vectors(particles.length);
    this.offsets = this.arena.vectors(particles.length);
    this.grab();
  }

  /** The world matrix of the node that it follows. */
  get node(): Float64Array | undefined {
    return this.point || this.group < 0 ? undefined : this.pose.input.pins[this.group].node;
  }

  get followsMesh(): boolean {
    return !this.node && !this.point;
  }

  /** Takes hold of the particles where they are drawn. */
  grab(): void {
    const { cloth, pose, particles, node } = this;
    const offsets = this.offsets.f32;
    for (let i = 0; i < 4 * particles.length; i++) offsets[i] = cloth.drawn.f32[4 * particles[i >> 2] + (i & 3)];
    this.point = undefined;
    this.gap = 0;
    if (node) {
      const toLocal = new Float64Array(16);
      toClothSpace(node, pose.input.unitsPerMeter, cloth.origin, toLocal);
      invertMap(toLocal);
      this.matrix.f32.set(toLocal);
      baseKernels().transform(this.offsets.ptr, particles.length, this.matrix.ptr, true);
    } else {
      pose.write(this.targets.ptr, cloth.origin, this.indices, particles.length);
      for (let i = 0; i < offsets.length; i++) {
        offsets[i] = i % 4 < 3 ? offsets[i] - this.targets.f32[i] : 0;
        this.gap = Math.max(this.gap, Math.abs(offsets[i]));
      }
    }
    this.read(0);
  }

  moveTo(point: Float64Array): void {
    (this.point ?? this.letGo()).set(point);
  }

  read(seconds: number): void {
    const { cloth, pose, node, point } = this;
    const count = this.particles.length;
    if (point) {
      const targets = this.targets.f32;
      const offsets = this.offsets.f32;
      for (let i = 0; i < 4 * count; i++) if (i % 4 < 3) targets[i] = offsets[i] + (point[i % 4] - cloth.origin[i % 4]);
    } else if (node) {
      toClothSpace(node, pose.input.unitsPerMeter, cloth.origin, this.matrix.f32);
      this.targets.f32.set(this.offsets.f32);
      baseKernels().transform(this.targets.ptr, count, this.matrix.ptr, true);
    } else {
      pose.write(this.targets.ptr, cloth.origin, this.indices, count);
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
    return point;
  }
}
