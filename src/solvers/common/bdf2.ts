import { baseKernels } from "../../kernels/generated/base.js";
import { bdf2Kernels } from "../../kernels/generated/bdf2.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { Particles } from "../../cooking/particles.js";

/** A particle whose acceleration changes by more than this in one step has been struck, in m/s². */
const JOLT = 10;
/** The same for a particle that nothing has touched. Only a pin that jumps, or a thread that snaps taut, exceeds it. */
const FREE_JOLT = 300;
/** The largest acceleration that a first step takes as steady, in m/s². */
const FIRST_JOLT = 40;

export type Bdf2State = Pick<Particles, "position" | "previous" | "velocity" | "acceleration" | "padded">;

/**
 * Second-order time stepping round a projection (English and Bridson, §5): `predict`, move the positions onto the
 * constraints, `finish`. The step must keep its length between restarts.
 */
export class Bdf2 {
  private readonly arena = new Arena();
  private readonly kernels = bdf2Kernels();
  private latest: Block;
  private older: Block;
  private first = true;

  constructor(private readonly state: Bdf2State) {
    this.latest = this.arena.vectors(state.padded);
    this.older = this.arena.vectors(state.padded);
  }

  /** In the step under way, or else the next, a force F moves a particle by this times h² F / m. */
  get forceScale(): number {
    return this.first ? 1 / 2 : 4 / 9;
  }

  /** Forgets the past. The next step is a Taylor step from the positions and velocities alone. */
  restart(): void {
    this.latest.f32.fill(0);
    this.older.f32.fill(0);
    this.first = true;
  }

  /** Copies `position` to `previous` and moves it on. Until `finish`, `velocity` is that move over `seconds`. */
  predict(seconds: number): void {
    const { position, previous, velocity, acceleration, padded } = this.state;
    this.kernels.predict(
      position.ptr,
      previous.ptr,
      velocity.ptr,
      acceleration.ptr,
      this.latest.ptr,
      this.older.ptr,
      padded,
      seconds,
      this.forceScale * seconds,
    );
  }

  /** `untouched` has the present position of each particle that met nothing in this step. Without it, any may have. */
  finish(seconds: number, untouched?: Block): void {
    const { position, previous, velocity, padded } = this.state;
    const { latest, older, first } = this;
    const allowance = (first ? FIRST_JOLT : JOLT) * seconds;
    const gain = first ? 2 : 1;
    this.kernels.finish(
      position.ptr,
      previous.ptr,
      velocity.ptr,
      latest.ptr,
      older.ptr,
      padded,
      seconds,
      gain,
      allowance,
      untouched && !first ? untouched.ptr : 0,
      FREE_JOLT * seconds,
    );
    if (first) latest.f32.set(older.f32);
    this.latest = older;
    this.older = latest;
    this.first = false;
  }

  carry(transform: Block): void {
    baseKernels().transform(this.latest.ptr, this.state.padded, transform.ptr, false);
    baseKernels().transform(this.older.ptr, this.state.padded, transform.ptr, false);
  }

  dispose(): void {
    this.arena.dispose();
  }
}
