import type { Constraint, Substep } from "../../collision/constraint.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { limitsKernels } from "../../kernels/generated/limits.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { Simulation } from "../simulation.js";
import { type Point, dot, norm, offset } from "../../cooking/capsule-fit.js";

const MOST_BALLS = 512;
/** A ball's radius, and how far it stands out of the garment, as shares of the waist's radius. */
const RADIUS = 0.9;
const MARGIN = 0.12;
/** Cloth that is inside a ball comes out at this speed, in m/s. */
const EASE_SPEED = 0.6;
/** Less depth than this, in metres, is plain contact. */
const NOISE = 0.002;

const waist = [0.5, 0.5, 0.5];
const axis = [0.5, 0.5, 0.5];
const shift = [0.5, 0.5, 0.5];
const outward = [0.5, 0.5, 0.5];

function meanOf(points: Block, count: number, out: Point): Point {
  const values = points.f32;
  for (let k = 0; k < 3; k++) {
    let sum = 0;
    for (let i = k; i < 4 * count; i += 4) sum += values[i];
    out[k] = sum / count;
  }
  return out;
}

/** Writes `waist`, the middle of a garment's pins, and `axis`, the way from there to its own middle, as last drawn. */
function findAxis({ pins, pinned, drawn, sheet }: Simulation): void {
  meanOf(pins.lastTargets, pinned.length, waist);
  meanOf(drawn, sheet.count, axis);
  for (let k = 0; k < 3; k++) axis[k] -= waist[k];
}

/** Whether an open garment hangs from no lower than a closed one does. */
export function liesOver(outer: Simulation, inner: Simulation): boolean {
  findAxis(inner);
  const top = offset(meanOf(outer.pins.targets, outer.pinned.length, []), offset(outer.origin, inner.origin, -1), 1);
  return dot(offset(top, meanOf(inner.pins.targets, inner.pinned.length, []), -1), axis) < 0.2 * dot(axis, axis);
}

/**
 * Keeps a cape outside a skirt, which does not feel it. The skirt is filled with balls, one behind each particle, and
 * each of the cape's particles is kept out of the nearest. Their union is solid and bridges folds, so nothing tangles.
 */
export class Underlayer implements Constraint {
  disturbed = false;
  private readonly arena = new Arena();
  private readonly kernels = limitsKernels();
  /** The inner particles that have a ball. */
  private readonly particles: Uint32Array;
  private readonly balls: Block;
  private readonly lastBalls: Block;
  /** For each outer particle, its ball in this frame and the last. */
  private readonly nearest: Block;
  private readonly lastNearest: Block;
  private readonly radii: Block;
  private readonly box = this.arena.vectors(3);
  /** In metres. */
  private readonly waistRadius: number;
  private fresh = true;
  private active = false;

  constructor(
    private readonly cloth: Simulation,
    private readonly inner: Simulation,
  ) {
    const { arena } = this;
    const { count } = inner.sheet;
    const { padded } = cloth.particles;
    const length = Math.min(count, MOST_BALLS);
    this.particles = Uint32Array.from({ length }, (_, i) => (i * count) / length);
    [this.balls, this.lastBalls] = [0, 1].map(() => arena.vectors(length + 4));
    [this.nearest, this.lastNearest] = [0, 1].map(() => arena.vectors(padded));
    findAxis(inner);
    const spokes = Array.from(inner.pinned, (_, i) => {
      const spoke = offset(inner.pins.lastTargets.f32.subarray(4 * i), waist, -1);
      return norm(offset(spoke, axis, -dot(spoke, axis) / dot(axis, axis)));
    });
    this.waistRadius = spokes.reduce((sum, spoke) => sum + spoke) / spokes.length || 0;
    this.radii = arena.copy(new Float32Array(padded).fill(RADIUS * this.waistRadius));
  }

  beginFrame(seconds: number): void {
    const { cloth, inner, balls, lastBalls, box } = this;
    const count = this.particles.length;
    const collide = cloth.settings.clothCollision && inner.settings.clothCollision;
    this.active = this.disturbed =
      !collide && !inner.paused && inner.pinned.length > 0 && inner.world.cloths.includes(inner);
    this.fresh ||= !this.active || cloth.jumped || inner.jumped;
    if (!this.active) return;
    this.placeBalls();
    if (this.fresh) lastBalls.f32.set(balls.f32);
    this.disturbed = this.fresh || !baseKernels().areClose(balls.ptr, lastBalls.ptr, count, 1e-4);
    this.fresh = false;
    if (cloth.sleep.asleep && !this.disturbed) return;
    baseKernels().measureBounds(box.ptr, balls.ptr, balls.ptr, count);
    for (let k = 0; k < 8; k++) box.f32[k] += (k < 4 ? -2 : 2) * RADIUS * this.waistRadius;
    const { position, padded } = cloth.particles;
    const { nearest, lastNearest } = this;
    this.kernels.pickNearest(
      nearest.ptr,
      lastNearest.ptr,
      position.ptr,
      padded,
      balls.ptr,
      lastBalls.ptr,
      count,
      box.ptr,
    );
    this.ease(seconds);
  }

  apply(step: Substep): void {
    if (!this.active) return;
    const { position, padded } = this.cloth.particles;
    this.kernels.confine(
      position.ptr,
      this.lastNearest.ptr,
      this.nearest.ptr,
      this.radii.ptr,
      padded,
      step.to,
      -1,
      0,
      0,
    );
  }

  endFrame(): void {
    if (this.disturbed) this.lastBalls.f32.set(this.balls.f32);
  }

  carry(transform: Block): void {
    baseKernels().transform(this.lastBalls.ptr, this.particles.length, transform.ptr, true);
  }

  reset(): void {
    this.fresh = true;
  }

  dispose(): void {
    this.arena.dispose();
  }

  /**
   * A particle that is already inside its ball would be flung out, or out by the wrong side. It gets one that just
   * touches it from the axis's side, and creeps outward. `placeBalls` comes first.
   */
  private ease(seconds: number): void {
    const { position, count } = this.cloth.particles;
    const at = position.f32;
    const last = this.lastNearest.f32;
    const next = this.nearest.f32;
    const radius = RADIUS * this.waistRadius;
    const length = axis[0] * axis[0] + axis[1] * axis[1] + axis[2] * axis[2] + 1e-12;
    for (let i = 0; i < 4 * count; i += 4) {
      let squared = 0;
      let along = 0;
      for (let k = 0; k < 3; k++) {
        squared += (last[i + k] - at[i + k]) * (last[i + k] - at[i + k]);
        along += ((at[i + k] - shift[k]) * axis[k]) / length;
      }
      if (squared >= radius * radius) continue;
      const depth = radius - Math.sqrt(squared);
      if (depth < NOISE) continue;
      for (let k = 0; k < 3; k++) outward[k] = at[i + k] - shift[k] - along * axis[k];
      const size = Math.sqrt(outward[0] * outward[0] + outward[1] * outward[1] + outward[2] * outward[2]) + 1e-9;
      for (let k = 0; k < 3; k++) {
        const centre = at[i + k] - (radius * outward[k]) / size;
        next[i + k] += centre - last[i + k] + (Math.min(depth, EASE_SPEED * seconds) * outward[k]) / size;
        last[i + k] = centre;
      }
    }
  }

  private placeBalls(): void {
    const { cloth, inner, particles } = this;
    const drawn = inner.drawn.f32;
    const balls = this.balls.f32;
    findAxis(inner);
    // If the inner garment has yet to take this frame's step, it will go about as far as its pins.
    meanOf(inner.pins.targets, inner.pinned.length, shift);
    for (let k = 0; k < 3; k++) shift[k] += inner.origin[k] - cloth.origin[k];
    const depth = (RADIUS - MARGIN) * this.waistRadius;
    const squared = axis[0] * axis[0] + axis[1] * axis[1] + axis[2] * axis[2] + 1e-12;
    for (let i = 0; i < particles.length; i++) {
      const x = drawn[4 * particles[i]] - waist[0];
      const y = drawn[4 * particles[i] + 1] - waist[1];
      const z = drawn[4 * particles[i] + 2] - waist[2];
      const along = (x * axis[0] + y * axis[1] + z * axis[2]) / squared;
      const radius = Math.sqrt(Math.max(x * x + y * y + z * z - along * along * squared, 1e-12));
      const inward = Math.min(1, depth / radius);
      balls[4 * i] = shift[0] + x - inward * (x - along * axis[0]);
      balls[4 * i + 1] = shift[1] + y - inward * (y - along * axis[1]);
      balls[4 * i + 2] = shift[2] + z - inward * (z - along * axis[2]);
    }
  }
}
