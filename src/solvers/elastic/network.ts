import { elasticKernels } from "../../kernels/generated/elastic.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { Arena, type Block, scratch } from "../../kernels/heap.js";
import type { Particles } from "../../cooking/particles.js";
import type { Springs, Stiffness } from "./springs.js";

/** One cloth's springs, and the implicit step on them. */
export class SpringNetwork {
  /** C_d, in N·s/m. */
  damping = 0;
  /** The weight of the first guess and of each Jacobi pass. */
  weights: number[] = [];
  /** Up to this ratio of stiffness to mass, the first guess repeats the last step. At 0 it is the paper's. */
  trusted = 0;
  /** The share of the slack from `loosen` that the springs still have. */
  slackShare = 0;
  private readonly kernels = elasticKernels();
  private readonly arena = new Arena();
  private readonly material: Block;
  private readonly history: Block;
  private readonly mass: Block;

  constructor(
    private readonly springs: Springs,
    private readonly particles: Particles,
  ) {
    this.material = this.arena.bytes(64 * springs.groups);
    this.history = this.arena.vectors(particles.count);
    this.mass = this.arena.bytes(4 * particles.count);
  }

  /** `scale` gives the share of its stiffness that each spring keeps. */
  setMaterial({ taut, compressed }: Stiffness, mass: Float32Array, scale: (spring: number) => number): void {
    const material = this.material.f32;
    for (let s = 0; s < this.springs.count; s++) {
      const at = 4 * (s & ~3) + (s & 3);
      const share = scale(s);
      material[at] = this.springs.lengths[s];
      material[at + 4] = taut[s] * share;
      material[at + 8] = compressed[s] * share;
    }
    this.mass.f32.set(mass);
  }

  /** Gives the springs slack, so that they keep only the share `keep` of their extension. */
  loosen(keep: number): void {
    const { packed, groups } = this.springs;
    this.kernels.loosenSprings(
      this.particles.position.ptr,
      packed.ptr,
      this.material.ptr,
      groups,
      this.slackShare,
      keep,
    );
    this.slackShare = 1;
  }

  forget(): void {
    this.history.f32.fill(0);
  }

  carry(transform: Block): void {
    baseKernels().transform(this.history.ptr, this.particles.count, transform.ptr, false);
  }

  /** Turns the host's prediction, which knows no springs, into the implicit step. */
  solve(seconds: number): void {
    const { kernels, weights } = this;
    const { position, previous, velocity, acceleration, count, padded } = this.particles;
    const { packed, groups } = this.springs;
    const work = scratch(64 * (padded + groups));
    const impulse = work.ptr;
    const change = impulse + 16 * padded;
    const sums = change + 16 * padded;
    const blocks = sums + 32 * padded;
    const history = this.history.ptr;
    kernels.beginStep(
      position.ptr,
      previous.ptr,
      velocity.ptr,
      acceleration.ptr,
      history,
      impulse,
      sums,
      change,
      count,
      seconds,
    );
    kernels.linearizeSprings(
      previous.ptr,
      velocity.ptr,
      packed.ptr,
      this.material.ptr,
      groups,
      blocks,
      sums,
      impulse,
      seconds,
      this.damping,
      this.slackShare,
    );
    kernels.invertBlocks(position.ptr, sums, history, count, this.trusted);
    for (let pass = 0; pass < weights.length; pass++) {
      if (pass > 0) kernels.multiplySprings(change, packed.ptr, blocks, groups, impulse);
      kernels.relaxParticles(velocity.ptr, change, impulse, sums, this.mass.ptr, count, weights[pass]);
    }
    kernels.endStep(position.ptr, previous.ptr, velocity.ptr, history, count, seconds);
  }

  dispose(): void {
    this.arena.dispose();
  }
}
