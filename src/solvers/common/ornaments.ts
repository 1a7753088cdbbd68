import type { ClothState, Constraint } from "../../collision/constraint.js";
import type { Block } from "../../kernels/heap.js";
import { RigidPatch } from "./rigid-patch.js";

export interface Patch {
  particles: Uint32Array;
  /** Added to the cloth's own, in kg. */
  mass: number;
}

/** A pin's weight in a fit, and that of a particle that was pushed, in masses of the whole body. */
const PINNED = 1e6;
const PUSHED = 30;

/** Rigid patches embedded in a cloth. They keep nothing from one step to the next. */
export class Ornaments implements Constraint {
  /** Patches that share a particle are one body. */
  readonly bodies: RigidPatch[];
  /** The patches' size, over their true one. A solver that enlarges the whole sheet sets it round its own collisions. */
  scale = 1;
  /** Where `apply` last put each body's particles: one mix of their coordinates is enough to see a push. */
  private readonly placed: Float64Array[];

  constructor(
    private readonly cloth: ClothState,
    readonly patches: readonly Patch[],
  ) {
    let groups: Set<number>[] = [];
    for (const { particles } of patches) {
      const joined = groups.filter((group) => particles.some((p) => group.has(p)));
      groups = groups.filter((group) => !joined.includes(group));
      groups.push(new Set([...particles, ...joined.flatMap((group) => [...group])]));
    }
    this.bodies = groups.map((group) => new RigidPatch(cloth.sheet, Uint32Array.from(group)));
    this.placed = groups.map((group) => new Float64Array(group.size));
  }

  /** Spreads each patch's mass over its particles, by area. */
  addMass(mass: Float32Array): void {
    const { area } = this.cloth.sheet;
    for (const patch of this.patches) {
      const total = patch.particles.reduce((sum, p) => sum + area[p], 0);
      for (const p of patch.particles) mass[p] += (patch.mass * area[p]) / total;
    }
  }

  /** Masses or pins changed. */
  refresh(): void {
    const { mass } = this.cloth;
    for (const body of this.bodies) body.mass = body.particles.reduce((sum, p) => sum + mass[p], 0);
  }

  /** Makes each patch rigid, keeping its momentum. */
  apply(): void {
    this.match(this.cloth.particles.position);
  }

  /** Makes each patch rigid in any block laid out as the positions are. */
  match(position: Block): void {
    const points = position.f32;
    for (let b = 0; b < this.bodies.length; b++) {
      const body = this.fit(b, points);
      body.place(points, this.scale);
      for (let i = 0; i < body.particles.length; i++) {
        const at = 4 * body.particles[i];
        this.placed[b][i] = points[at] + 1.3 * points[at + 1] + 1.7 * points[at + 2];
      }
    }
  }

  /** Moves each patch after those of its particles that were pushed since `apply`. Matching again would sink them back. */
  followPushes(): void {
    const points = this.cloth.particles.position.f32;
    for (let b = 0; b < this.bodies.length; b++) {
      const body = this.bodies[b];
      let pushed = false;
      for (let i = 0; i < body.particles.length; i++) {
        const at = 4 * body.particles[i];
        if (this.placed[b][i] === points[at] + 1.3 * points[at + 1] + 1.7 * points[at + 2]) continue;
        body.weights[i] += PUSHED * body.mass;
        pushed = true;
      }
      if (!pushed) continue;
      body.fit(points, this.scale);
      body.place(points, this.scale);
    }
  }

  /** Fits body `b` to `points` by mass, and moves nothing. */
  fit(b: number, points: Float32Array): RigidPatch {
    const body = this.bodies[b];
    const { mass, particles } = this.cloth;
    const position = particles.position.f32;
    for (let i = 0; i < body.particles.length; i++) {
      const p = body.particles[i];
      body.weights[i] = position[4 * p + 3] === 0 ? PINNED * body.mass : mass[p];
    }
    body.fit(points, this.scale);
    return body;
  }

  dispose(): void {}
}
