import type { Substep } from "../../collision/constraint.js";
import type { Arena, Block } from "../../kernels/heap.js";
import type { SolverHost } from "../solver.js";
import { type Sums, Ties } from "./ties.js";

/** In m/s². It sets the scale of forces, also for a cloth that has no gravity. */
const EARTH_GRAVITY = 9.81;
/** A pin is this many times stiffer than the sheet around it. */
const PIN_STIFFNESS = 30;
/** Contacts may push a particle this share of the spacing in a substep before it is made heavier. */
const CONTACT_GIVE = 0.01;
const MAX_BRACING = 1000;
/** The share of the way to its goal that bracing goes in a substep. If it fell as fast as it rose, it would pump ripples. */
const BRACING_RISE = 0.5;
const BRACING_FALL = 0.05;

/**
 * Ties each limit point to where its particle would go with no fabric, by a spring of m / h²: that is implicit Euler.
 * The masses are lumped at the limit points, so momentum and energy are those that every other mode sees.
 */
export class Inertia {
  readonly ties: Ties;
  /** About how hard it is to move one particle within a substep, in N/m. */
  particleStiffness = 0;
  /** The energy that gravity and air would give the cloth in this substep from rest, in joules. Never 0. */
  work = 0;
  /** By how much each particle's mass is multiplied. */
  private readonly bracing: Float32Array;

  constructor(
    private readonly host: SolverHost,
    limits: Sums,
    arena: Arena,
  ) {
    this.ties = new Ties(limits, arena);
    this.bracing = new Float32Array(limits.count);
  }

  reset(): void {
    this.bracing.fill(1);
  }

  /** Call it after `predict`. */
  aim(step: Substep): void {
    const { bracing } = this;
    const { mass, particles } = this.host;
    const position = particles.position.f32;
    const acceleration = particles.acceleration.f32;
    const targets = this.ties.targets.f32;
    const stiffness = this.ties.stiffness.f32;
    const squared = step.seconds * step.seconds;
    const pin = PIN_STIFFNESS * this.particleStiffness;
    let work = 0;
    for (let p = 0, at = 0; p < bracing.length; p++, at += 4) {
      const spring = position[at + 3] === 0 ? pin : (bracing[p] * mass[p]) / squared;
      // Added mass has no weight.
      const excess = squared * (1 - 1 / bracing[p]);
      let pull = 0;
      for (let k = at; k < at + 3; k++) {
        targets[k] = position[k] - excess * acceleration[k];
        stiffness[k] = spring;
        pull += acceleration[k] * acceleration[k];
      }
      work += mass[p] * Math.max(pull, EARTH_GRAVITY * EARTH_GRAVITY);
    }
    this.work = 0.5 * squared * work;
  }

  /**
   * Contacts move particles after the solve, so the solve feels them only through those particles' inertia, and a few
   * that carry a whole sheet would sink deep in every substep. Each is made as heavy as it takes to keep that small.
   * One that carries only itself is left alone, and so slides as its friction says.
   */
  brace(solved: Block, step: Substep): void {
    const { bracing } = this;
    const before = solved.f32;
    const after = this.host.particles.position.f32;
    const give = Math.max(CONTACT_GIVE * this.host.sheet.spacing, 2 * EARTH_GRAVITY * step.seconds * step.seconds);
    for (let p = 0, at = 0; p < bracing.length; p++, at += 4) {
      const x = after[at] - before[at];
      const y = after[at + 1] - before[at + 1];
      const z = after[at + 2] - before[at + 2];
      const wanted = (bracing[p] * Math.sqrt(x * x + y * y + z * z)) / give;
      const rate = wanted > bracing[p] ? BRACING_RISE : BRACING_FALL;
      bracing[p] = Math.min(Math.max(bracing[p] + rate * (wanted - bracing[p]), 1), MAX_BRACING);
    }
  }
}
