import type { Substep } from "../../collision/constraint.js";
import { plateKernels } from "../../kernels/generated/plate.js";
import { Arena, type Block, scratch } from "../../kernels/heap.js";
import { Cholesky, type CholeskyPattern, analyse } from "../../linalg/cholesky.js";
import { type Sheet, distance } from "../../cooking/sheet.js";
import { type Groups, hingeGroups } from "./groups.js";
import type { SolverHost } from "../solver.js";
import { findPlate } from "./plate.js";

/** The most of its own error that a particle may lose in an explicit step. */
const EXPLICIT_LIMIT = 0.9;

/** For `sheet.derive`: an entry for each two corners of each hinge. */
function bendingPattern(sheet: Sheet, arena: Arena): CholeskyPattern {
  const { data, count } = sheet.derive(hingeGroups);
  const { u32 } = data;
  const pairs: number[] = [];
  for (let at = 0; at < 9 * count; at += 9)
    for (let i = 0; i < 4; i++) for (let j = 0; j < i; j++) pairs.push(u32[at + i] >> 4, u32[at + j] >> 4);
  return analyse(sheet.count, pairs, arena);
}

/**
 * Bending at the fabric's full rigidity. While cloth keeps its lengths the stiffness K is a constant matrix, the same for
 * x, y and z. So a fabric too stiff for an explicit step costs one factorisation of M + h² K, then a solve a substep.
 * That K need only bound the true one: it steadies the step, and does not move the shape at rest.
 */
export class PlateBending {
  private readonly kernels = plateKernels();
  private readonly arena = new Arena();
  private readonly hinges: Groups;
  private readonly couplings: Block;
  private bounds: Float32Array = new Float32Array();
  private pinned: Uint32Array | undefined = undefined;
  private matrix: Cholesky | undefined = undefined;
  private implicit = false;
  /** The substep that `prepare` was last given, in seconds. */
  private seconds = 0;

  /** A force F moves a particle by at most `maxForceScale` · h² F / m in a substep. */
  constructor(
    private readonly host: SolverHost,
    private readonly maxForceScale: number,
  ) {
    this.hinges = host.sheet.derive(hingeGroups);
    this.couplings = this.arena.bytes(36 * this.hinges.count);
  }

  /** Gets ready for substeps of this length, with the present fabric, masses and pins. */
  prepare(seconds: number): void {
    const { sheet, settings, pinned } = this.host;
    if (this.pinned !== pinned) {
      const { couplings, bounds } = findPlate(sheet, (this.pinned = pinned));
      this.couplings.u32.set(couplings);
      this.bounds = bounds;
    }
    const { values, rowSums } = this.stiffness(this.maxForceScale * settings.fabric.bend * seconds * seconds);
    const { mass } = this.host;
    this.seconds = seconds;
    this.implicit = rowSums.some((sum, p) => sum > EXPLICIT_LIMIT * mass[p]);
    if (!this.implicit) return;
    for (let p = 0; p < sheet.count; p++) values[p] += mass[p];
    this.matrix ??= new Cholesky(sheet.derive(bendingPattern));
    this.matrix.values.f32.set(values);
    this.matrix.factor();
  }

  /** Makes the next `apply` prepare again. */
  invalidate(): void {
    this.seconds = 0;
  }

  /** Bends the `points` that `stepper` has predicted. */
  apply(points: number, { seconds }: Substep, stepper: { forceScale: number }): void {
    const { kernels, hinges, couplings } = this;
    const { count, padded } = this.host.particles;
    const { bend } = this.host.settings.fabric;
    if (bend === 0) return;
    if (seconds !== this.seconds) this.prepare(seconds);
    const moves = scratch(16 * (padded + hinges.count));
    const folds = moves.ptr + 16 * padded;
    const scale = stepper.forceScale * seconds * seconds * bend;
    kernels.sumBending(moves.ptr, points, padded, hinges.data.ptr, couplings.ptr, hinges.count, folds, scale);
    if (this.implicit) this.matrix!.solveVectors(moves);
    kernels.applyBending(points, moves.ptr, count, this.implicit);
  }

  dispose(): void {
    this.matrix?.dispose();
    this.arena.dispose();
  }

  /** `scale` · K without the pins, laid out for `bendingPattern`, and the sum of the magnitudes in each row. */
  private stiffness(scale: number): { values: Float32Array; rowSums: Float32Array } {
    const { rest, count } = this.host.sheet;
    const { u32, f32 } = this.hinges.data;
    const position = this.host.particles.position.f32;
    const values = new Float32Array(count + 6 * this.hinges.count);
    const rowSums = new Float32Array(count);
    const weights = new Float64Array(4);
    for (let h = 0, at = 0, pair = count; h < this.hinges.count; h++, at += 9) {
      const stiffness = scale * this.bounds[h];
      weights[0] = -(f32[at + 4] + f32[at + 5] + f32[at + 6]);
      for (let i = 1; i < 4; i++) weights[i] = f32[at + 3 + i];
      // A hinge that is folded at rest also couples x, y and z. This much on the diagonal outweighs that.
      const tilt = f32[at + 7] * distance(rest, u32[at] >> 4, u32[at + 1] >> 4) * (weights[2] + weights[3]);
      for (let i = 0; i < 4; i++) if (position[(u32[at + i] >> 2) + 3] === 0) weights[i] = 0;
      for (let i = 0; i < 4; i++) {
        const p = u32[at + i] >> 4;
        const own = stiffness * (weights[i] * weights[i] + 2 * tilt * tilt);
        values[p] += own;
        rowSums[p] += own;
        for (let j = 0; j < i; j++) {
          const entry = (values[pair++] = stiffness * weights[i] * weights[j]);
          rowSums[p] += Math.abs(entry);
          rowSums[u32[at + j] >> 4] += Math.abs(entry);
        }
      }
    }
    return { values, rowSums };
  }
}
