import { baseKernels } from "../kernels/generated/base.js";
import { Block } from "../kernels/heap.js";
import type { Pins } from "./pins.js";

const IDENTITY = Float32Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0);
const CENTRES = new Float64Array(8);
/** The origin moves when the cloth's centre is this far from it along an axis, in metres. */
const MAX_DRIFT = 1;

interface Occupant {
  readonly pins: Pins;
  readonly bounds: Block;
  jumped: boolean;
  transform(matrix: Block): void;
}

/** Cloth space: the world's axes about an origin near the cloth, so that float32 is precise far from the world's. */
export class ClothSpace {
  /** In metres. To start a cloth somewhere, set this and then call `reset` on the cloth. */
  readonly origin = new Float64Array(3);
  /** The sum of this frame's `carry` calls. */
  readonly carried = new Block(64);
  /** Whether `carry` was called in this frame. */
  wasCarried = false;
  private readonly matrix = new Block(64);

  constructor(private readonly cloth: Occupant) {
    this.carried.f32.set(IDENTITY);
  }

  /**
   * Moves the cloth without its feeling it. `motion` is rigid and in cloth space: the images of x, y and z, then the
   * translation, four numbers each. Pin targets stay where they are. For a long way, use `teleport`.
   */
  carry(motion: ArrayLike<number>): void {
    const matrix = this.matrix.f32;
    for (let i = 0; i < 16; i++) matrix[i] = i % 4 === 3 ? 0 : motion[i];
    this.applyCarry();
  }

  /** Moves the cloth and its origin together, in metres, which loses no precision however far they go. */
  teleport(x: number, y: number, z: number): void {
    this.origin[0] += x;
    this.origin[1] += y;
    this.origin[2] += z;
    this.cloth.jumped = true;
  }

  /** Carries the cloth along a share of its pins' mean motion in this frame. */
  followPins(share: number): void {
    const { particles, targets, lastTargets } = this.cloth.pins;
    if (particles.length === 0 || !this.cloth.pins.areFinite()) return;
    const matrix = this.matrix.f32;
    matrix.set(IDENTITY);
    for (let i = 0; i < 4 * particles.length; i++) {
      if (i % 4 < 3) matrix[12 + (i % 4)] += (share * (targets.f32[i] - lastTargets.f32[i])) / particles.length;
    }
    this.applyCarry();
  }

  /**
   * Takes the cloth to its pins' targets after frames in which it was not stepped. It turns only about the vertical, so
   * that what hung still hangs. Returns how far the worst pin is still from its target, in metres. The origin moves, so
   * the targets must be written again.
   */
  catchUp(): number {
    const { particles, targets, lastTargets } = this.cloth.pins;
    if (particles.length === 0 || !this.cloth.pins.areFinite()) return 0;
    const from = lastTargets.f32;
    const to = targets.f32;
    const centres = CENTRES.fill(0);
    for (let i = 0; i < 4 * particles.length; i++) {
      centres[i & 3] += from[i] / particles.length;
      centres[4 + (i & 3)] += to[i] / particles.length;
    }
    // A trace of the unturned pose decides for pins in a vertical line.
    let cos = 1e-6;
    let sin = 0;
    for (let i = 0; i < 4 * particles.length; i += 4) {
      const x = from[i] - centres[0];
      const z = from[i + 2] - centres[2];
      cos += x * (to[i] - centres[4]) + z * (to[i + 2] - centres[6]);
      sin += x * (to[i + 2] - centres[6]) - z * (to[i] - centres[4]);
    }
    const length = Math.sqrt(cos * cos + sin * sin);
    const matrix = this.matrix.f32;
    matrix.set(IDENTITY);
    matrix[0] = matrix[10] = cos / length;
    matrix[8] = -(matrix[2] = sin / length);
    for (let k = 0; k < 3; k += 2) matrix[12 + k] = centres[k] - centres[0] * matrix[k] - centres[2] * matrix[8 + k];
    this.cloth.transform(this.matrix);
    this.teleport(centres[4] - centres[0], centres[5] - centres[1], centres[6] - centres[2]);
    let worst = 0;
    for (let i = 0; i < 4 * particles.length; i++) {
      if (i % 4 < 3) worst = Math.max(worst, Math.abs(to[i] - centres[4 + (i & 3)] - from[i] + centres[i & 3]));
    }
    return worst;
  }

  /** Brings the origin back to the cloth. Call it before anything of this frame is written in cloth space. */
  recentre(): void {
    const { bounds, pins } = this.cloth;
    const box = bounds.f32;
    const matrix = this.matrix.f32;
    let far = false;
    for (let k = 0; k < 3; k++) far ||= Math.abs(box[k] + box[4 + k]) > 2 * MAX_DRIFT;
    if (!far) return;
    matrix.set(IDENTITY);
    for (let k = 0; k < 3; k++) {
      // Quarters of a metre subtract exactly.
      matrix[12 + k] = -Math.round(2 * (box[k] + box[4 + k])) / 4;
      this.origin[k] -= matrix[12 + k];
    }
    this.cloth.transform(this.matrix);
    baseKernels().transform(pins.targets.ptr, pins.particles.length, this.matrix.ptr, true);
  }

  endFrame(): void {
    if (this.wasCarried) this.carried.f32.set(IDENTITY);
    this.wasCarried = false;
  }

  dispose(): void {
    this.carried.free();
    this.matrix.free();
  }

  private applyCarry(): void {
    this.cloth.transform(this.matrix);
    baseKernels().transform(this.carried.ptr, 3, this.matrix.ptr, false);
    baseKernels().transform(this.carried.ptr + 48, 1, this.matrix.ptr, true);
    this.wasCarried = true;
  }
}
