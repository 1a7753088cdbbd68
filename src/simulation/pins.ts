import type { Substep } from "../collision/constraint.js";
import { baseKernels } from "../kernels/generated/base.js";
import { Arena, type Block } from "../kernels/heap.js";

/** The pinned particles, and where they were last frame and should be in this one. */
export class Pins {
  /** This frame's position for each of `particles`, in cloth space, four floats each. It keeps its value until written. */
  readonly targets: Block;
  readonly lastTargets: Block;
  private readonly arena = new Arena();
  private readonly indices: Block;

  /** The pins start where `position` has them. */
  constructor(
    readonly particles: Uint32Array,
    position: Block,
  ) {
    this.indices = this.arena.copy(particles);
    this.targets = this.arena.vectors(particles.length);
    this.lastTargets = this.arena.vectors(particles.length);
    this.holdAt(position);
  }

  holdAt(position: Block): void {
    const from = position.f32;
    const to = this.targets.f32;
    for (let i = 0; i < this.particles.length; i++) {
      for (let k = 0; k < 3; k++) to[4 * i + k] = from[4 * this.particles[i] + k];
    }
    this.endFrame();
  }

  /** Writes the pins into `position` as they are at the end of a substep, or without one at the end of the frame. */
  move(position: Block, step?: Substep): void {
    baseKernels().movePins(
      position.ptr,
      this.indices.ptr,
      this.lastTargets.ptr,
      this.targets.ptr,
      this.particles.length,
      step ? step.to : 1,
    );
  }

  areFinite(): boolean {
    const targets = this.targets.f32;
    let sum = 0;
    for (let i = 0; i < targets.length; i++) sum += targets[i];
    return Number.isFinite(sum);
  }

  /** Whether a target is more than `slack` from its last one along an axis, or is not a number. */
  moved(slack: number): boolean {
    return !baseKernels().areClose(this.targets.ptr, this.lastTargets.ptr, this.particles.length, slack);
  }

  endFrame(): void {
    this.lastTargets.f32.set(this.targets.f32);
  }

  dispose(): void {
    this.arena.dispose();
  }
}
