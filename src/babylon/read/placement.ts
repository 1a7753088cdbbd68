import { Matrix } from "@babylonjs/core/Maths/math.vector.js";

/** A changed scale must hold for this many readings before the cloth is built again at it. */
const SETTLING = 10;

const axes = /* @__PURE__ */ new Float64Array(16);
const scales = /* @__PURE__ */ new Float64Array(16);

/** Whether each axis of one matrix is within `tolerance` of its length from the other's, and so is the translation. */
export function isNear(a: Matrix, b: Matrix, tolerance = 1e-4): boolean {
  for (let row = 0; row < 16; row += 4) {
    let size = row < 12 ? 0 : a.m[0] * a.m[0] + a.m[1] * a.m[1] + a.m[2] * a.m[2];
    let gap = 0;
    for (let i = row; i < row + 3; i++) {
      // Translations are large, and known to float32's precision.
      size += a.m[i] * a.m[i] * (row < 12 ? 1 : 1e-4);
      gap += (a.m[i] - b.m[i]) * (a.m[i] - b.m[i]);
    }
    if (gap > tolerance * tolerance * size) return false;
  }
  return true;
}

/**
 * Splits a matrix into a stretch, which is triangular and has any mirroring, and then a rigid motion (Gram-Schmidt).
 * Returns false, and writes nothing, if it flattens space or is not finite.
 */
export function splitScale({ m }: Matrix, stretch: Matrix, motion: Matrix): boolean {
  const xx = Math.sqrt(m[0] * m[0] + m[1] * m[1] + m[2] * m[2]);
  for (let k = 0; k < 3; k++) axes[k] = m[k] / xx;
  const yx = m[4] * axes[0] + m[5] * axes[1] + m[6] * axes[2];
  for (let k = 0; k < 3; k++) axes[4 + k] = m[4 + k] - yx * axes[k];
  const yy = Math.sqrt(axes[4] * axes[4] + axes[5] * axes[5] + axes[6] * axes[6]);
  for (let k = 0; k < 3; k++) axes[4 + k] /= yy;
  for (let k = 0; k < 3; k++) {
    axes[8 + k] = axes[(k + 1) % 3] * axes[4 + ((k + 2) % 3)] - axes[(k + 2) % 3] * axes[4 + ((k + 1) % 3)];
    axes[12 + k] = m[12 + k];
  }
  for (let k = 0; k < 3; k++) scales[8 + k] = m[8] * axes[4 * k] + m[9] * axes[4 * k + 1] + m[10] * axes[4 * k + 2];
  const zz = Math.abs(scales[10]);
  const least = Math.min(xx, yy, zz);
  if (!(least > 1e-9 && least > 1e-6 * Math.max(xx, yy, zz) && Number.isFinite(m[12] + m[13] + m[14]))) return false;
  scales[0] = xx;
  scales[4] = yx;
  scales[5] = yy;
  scales[15] = axes[15] = 1;
  Matrix.FromArrayToRef(scales, 0, stretch);
  Matrix.FromArrayToRef(axes, 0, motion);
  return true;
}

/**
 * A world matrix as the cloth sees it. A sheet has one size, so while the scale is off (popping in, or 0) it is taken out:
 * the cloth is simulated at the size that it was built at, and drawn scaled. The matrix is always finite and invertible.
 */
export class Placement {
  readonly matrix = Matrix.Identity();
  moved = true;
  /** The world matrix as it was last read. */
  readonly seen = new Float64Array(16).fill(NaN);
  private readonly built = Matrix.Identity();
  private readonly stretch = Matrix.Identity();
  private readonly lastStretch = Matrix.Identity();
  private readonly motion = Matrix.Identity();
  private readonly wasFlat: boolean;
  private isOff = false;
  private steady = 0;

  constructor(world: Matrix) {
    if (!Array.from(world.m).every(Number.isFinite)) {
      throw new Error("The mesh's transform holds NaN or Infinity. Fix the value that was assigned to it.");
    }
    this.wasFlat = !splitScale(world, this.built, this.motion);
    this.read(world);
  }

  /** Whether the cloth should be built again. `eager` does not wait for the scale to settle. */
  isRescaled(eager: boolean): boolean {
    return this.isOff && (eager || this.steady >= SETTLING || this.stretch.m[10] * this.built.m[10] < 0);
  }

  /** Whether the scale differs from the one that it was built at by about the same factor along each axis. */
  get isSimilar(): boolean {
    const ratios = [0, 5, 10].map((i) => this.stretch.m[i] / this.built.m[i]);
    return Math.max(...ratios) < 1.1 * Math.min(...ratios);
  }

  read(world: Matrix): void {
    const { seen, stretch, motion, matrix } = this;
    const { m } = world;
    let turned = false;
    for (let i = 0; i < 12; i++) turned ||= m[i] !== seen[i];
    this.moved = turned || m[12] !== seen[12] || m[13] !== seen[13] || m[14] !== seen[14];
    if (this.steady < SETTLING) this.steady++;
    if (!this.moved) return;
    for (let i = 0; i < 16; i++) seen[i] = m[i];
    if (turned) {
      const isSound = splitScale(world, stretch, motion);
      this.isOff = isSound && (this.wasFlat || !isNear(this.built, stretch, 0.01));
      if (!isNear(stretch, this.lastStretch)) this.steady = 0;
      this.lastStretch.copyFrom(stretch);
      if (isSound && !this.isOff) matrix.copyFrom(world);
      else this.built.multiplyToRef(motion, matrix);
    }
    if (Number.isFinite(m[12] + m[13] + m[14])) {
      matrix.setTranslationFromFloats(m[12], m[13], m[14]);
      motion.setTranslationFromFloats(m[12], m[13], m[14]);
    } else seen[0] = NaN;
  }
}
