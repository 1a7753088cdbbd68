import { missingFeature } from "../checks.js";
import type { Block } from "../kernels/heap.js";
import type { ClothMode, Solver, SolverFactory, SolverHost, SolverTraits } from "../solvers/solver.js";

/** A cloth's solvers: the one in use, and those kept ready for a swap. */
export class SolverSwitch {
  private readonly prepared = new Map<ClothMode, Solver>();
  private active: Solver | undefined = undefined;
  private stale = true;
  private interrupted = true;
  private swapped = false;

  constructor(
    private readonly host: SolverHost,
    private readonly factories: Partial<Record<ClothMode, SolverFactory>>,
  ) {}

  get traits(): SolverTraits {
    return this.active!;
  }

  prepare(mode: ClothMode): Solver {
    const solver = this.create(mode);
    solver.refresh();
    return solver;
  }

  select(mode: ClothMode): void {
    const solver = this.create(mode);
    if (solver === this.active) return;
    this.swapped = this.active !== undefined;
    this.active = solver;
    this.stale = this.interrupted = true;
  }

  /** Settings, pins or masses changed. The solver hears of it once, when it is next needed. */
  invalidate(): void {
    this.stale = true;
  }

  restart(): void {
    this.interrupted = true;
  }

  /** Something has changed the particles' velocities. */
  velocitiesChanged(): void {
    if (this.traits.keepsVelocities) this.swapped = true;
  }

  current(): Solver {
    const solver = this.active!;
    if (this.stale) solver.refresh();
    if (this.interrupted) solver.restart();
    if (this.swapped && !this.host.jumped) solver.takeOver?.();
    this.stale = this.interrupted = this.swapped = false;
    return solver;
  }

  carry(transform: Block): void {
    if (!this.interrupted) this.active!.carry?.(transform);
  }

  dispose(): void {
    for (const solver of this.prepared.values()) solver.dispose();
    this.prepared.clear();
  }

  private create(mode: ClothMode): Solver {
    let solver = this.prepared.get(mode);
    if (!solver) {
      const factory = this.factories[mode];
      if (!factory) throw missingFeature(`The mode "${mode}"`);
      this.prepared.set(mode, (solver = factory(this.host)));
    }
    return solver;
  }
}
