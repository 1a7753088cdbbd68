import type { ClothState } from "../../collision/constraint.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { Block } from "../../kernels/heap.js";

/** The longest guess, as a share of the particle spacing. It keeps a blow from being repeated. */
const MAX_GUESS = 0.05;

/** Carries the threads' tension from one substep to the next, so that a pass has only the change in it to find. */
export class WarmStart {
  private readonly kernels = realtimeKernels();
  private readonly corrections: Block;

  constructor(private readonly cloth: ClothState) {
    this.corrections = new Block(16 * cloth.particles.padded);
  }

  /**
   * Before the threads, repeats a `share` of their last correction. Projection pulls along the threads as they lie at a
   * substep's end, which damps a swing. At 0.5 the mean pull is along their start, which loses no energy.
   */
  begin({ share }: { share: number }): void {
    const { particles, sheet } = this.cloth;
    this.kernels.warmStart(
      particles.position.ptr,
      this.corrections.ptr,
      particles.padded,
      share,
      MAX_GUESS * sheet.spacing,
    );
  }

  /** After them. */
  end(): void {
    const { position, padded } = this.cloth.particles;
    this.kernels.keepCorrections(position.ptr, this.corrections.ptr, padded);
  }

  restart(): void {
    this.corrections.f32.fill(0);
  }

  carry(transform: Block): void {
    baseKernels().transform(this.corrections.ptr, this.cloth.sheet.count, transform.ptr, false);
  }

  dispose(): void {
    this.corrections.free();
  }
}
