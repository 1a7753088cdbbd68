import { Arena, type Block } from "../kernels/heap.js";

/**
 * The state that all solvers share: one 16-byte vector a particle in each block, in SI units and in cloth space
 * (the world's axes, about an origin that stays near the cloth).
 *
 * Blocks are padded to a multiple of four with at least one spare particle. Spares have no inverse mass, belong to no
 * triangle and are never drawn, so unused SIMD lanes can point at index `count`.
 */
export class Particles {
  readonly padded: number;
  /** x, y, z, and the inverse mass: 0 for a pin. */
  readonly position: Block;
  /** `position` at the start of the latest substep. */
  readonly previous: Block;
  /** x, y, z, 0. */
  readonly velocity: Block;
  /** From gravity, air and damping, as last computed: x, y, z, 0. All 0 for a pin. */
  readonly acceleration: Block;
  /** The unit normal as last computed, and the particle's area in m². */
  readonly normal: Block;
  private readonly arena = new Arena();

  constructor(readonly count: number) {
    this.padded = (count + 4) & ~3;
    this.position = this.arena.vectors(this.padded);
    this.previous = this.arena.vectors(this.padded);
    this.velocity = this.arena.vectors(this.padded);
    this.acceleration = this.arena.vectors(this.padded);
    this.normal = this.arena.vectors(this.padded);
  }

  dispose(): void {
    this.arena.dispose();
  }
}
