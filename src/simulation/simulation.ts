import { missingFeature } from "../checks.js";
import type { ClothContacts } from "../collision/cloth-contacts.js";
import type { Constraint, Substep } from "../collision/constraint.js";
import { ObstacleContacts } from "../collision/contacts.js";
import type { ObstacleSet } from "../collision/obstacle.js";
import type { Solids } from "../collision/solids.js";
import { Particles } from "../cooking/particles.js";
import type { Sheet } from "../cooking/sheet.js";
import { measureThreadStrain, threadBundles } from "../cooking/thread-bundles.js";
import { baseKernels } from "../kernels/generated/base.js";
import { Arena, type Block, scratch } from "../kernels/heap.js";
import type { Ornaments, Patch } from "../solvers/common/ornaments.js";
import type { ClothMode, Solver, SolverFactory, SolverHost } from "../solvers/solver.js";
import { Air } from "./air.js";
import { Clock } from "./clock.js";
import { Pins } from "./pins.js";
import type { Settings } from "./settings.js";
import { Sleep } from "./sleep.js";
import { SolverSwitch } from "./solver-switch.js";
import { ClothSpace } from "./space.js";
import type { ClothStats } from "./stats.js";
import type { Weather } from "./weather.js";

export interface StepFeatures extends Partial<Record<ClothMode, SolverFactory>> {
  Solids?: typeof Solids;
  ClothContacts?: typeof ClothContacts;
  Ornaments?: typeof Ornaments;
}

/** What a cloth knows of its world. */
export interface Surroundings {
  readonly features: StepFeatures;
  readonly weather: Weather;
  readonly obstacles: ObstacleSet;
  readonly cloths: readonly Simulation[];
  readonly colliding: readonly Simulation[];
  remove(cloth: Simulation): void;
  regroup(): void;
}

/**
 * One cloth. In each frame its owner calls `space.carry` if it wants to, writes `pins.targets`, steps the world, and
 * reads `drawn`.
 */
export class Simulation implements SolverHost {
  readonly particles: Particles;
  /** The positions to draw, in cloth space, laid out as `particles.position`. Always finite. */
  readonly drawn: Block;
  readonly bounds: Block;
  readonly mass: Float32Array;
  readonly space: ClothSpace;
  readonly contacts: ObstacleContacts;
  readonly orientation = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
  readonly clock = new Clock();
  readonly sleep = new Sleep(this);
  /** Applied in order, before self collision and obstacles. They are disposed with the cloth. */
  readonly constraints: Constraint[] = [];
  readonly air: Air;
  /** The world's, unless the cloth has wind or gravity of its own. */
  weather: Weather;
  pins: Pins;
  ornaments: Ornaments | undefined = undefined;
  /** A paused cloth is not stepped. */
  paused = false;
  jumped = true;
  /** The share of its substeps that the cloth takes, for level of detail. */
  lodScale = 1;
  overstretch = 0;
  /** Makes the next frame only take up stretch and overlap: the cloth gains no speed in it. */
  calming = false;
  /** The velocities that it keeps in that frame, if it is not to stop. */
  calmVelocity: Float32Array | undefined = undefined;
  /** How often the cloth blew up and was put back to its last good frame. */
  recoveries = 0;
  /** Whether the latest frame changed `drawn`. */
  stepped = false;
  /** Goes up whenever `drawn` changes. */
  revision = 0;
  /** Smoothed over about ten frames, in milliseconds. */
  stepTime = 0;
  private readonly arena = new Arena();
  private readonly kernels = baseKernels();
  readonly solvers: SolverSwitch;
  private clothContacts: ClothContacts | undefined = undefined;
  /** Every constraint, in the order of application. */
  private stages: Constraint[] = [];
  private substeps = 0;
  /** The result of `findSupports`. */
  private supports: Block | undefined = undefined;
  /** Whether the soft constraints have had their turn in this substep. */
  private guided = false;

  /** The cloth starts at its sheet's rest positions. `World.add` makes it. */
  constructor(
    readonly world: Surroundings,
    readonly sheet: Sheet,
    public settings: Readonly<Settings>,
    seed: number,
  ) {
    sheet.retain();
    this.solvers = new SolverSwitch(this, world.features);
    this.particles = new Particles(sheet.count);
    this.drawn = this.arena.vectors(this.particles.padded);
    this.bounds = this.arena.vectors(3);
    this.mass = new Float32Array(sheet.count);
    this.space = new ClothSpace(this);
    this.weather = world.weather;
    this.air = new Air(this, seed);
    this.pins = new Pins(new Uint32Array(), this.drawn);
    this.contacts = new ObstacleContacts(this, world.features);
    this.contacts.sets.push(world.obstacles);
    try {
      this.configure(settings);
      this.reset(sheet.rest, 3);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  get origin(): Float64Array {
    return this.space.origin;
  }

  get carried(): Block {
    return this.space.carried;
  }

  get pinned(): Uint32Array {
    return this.pins.particles;
  }

  get gravity(): Float64Array {
    return this.weather.gravity;
  }

  get airSpeed(): number {
    return this.air.speed;
  }

  /** Substeps per 1/60 s at full detail. */
  get fullSubsteps(): number {
    const { substeps } = this.settings;
    return substeps === "auto" ? this.solver.defaultSubsteps : substeps;
  }

  get solver(): Solver {
    return this.solvers.current();
  }

  get stretches(): boolean {
    return !!this.solvers.traits.stretches;
  }

  get stats(): ClothStats {
    const { solver } = this;
    const strain = new Float64Array(2);
    const points = solver.present ? this.drawn : this.particles.position;
    if (solver.measureStrain) solver.measureStrain(strain);
    else measureThreadStrain(this.sheet.derive(threadBundles), points.f32, strain);
    return {
      mode: this.settings.mode,
      particles: this.sheet.count,
      substeps: Math.ceil(this.lodScale * this.fullSubsteps),
      maxStrain: strain[0],
      meanStrain: strain[1],
      stepTime: this.stepped ? this.stepTime : 0,
      asleep: this.paused || (!this.stepped && this.sleep.asleep),
      limitMet: solver.limitMet ?? true,
    };
  }

  /** If the mode cannot be set up, this throws and nothing changes. */
  configure(settings: Readonly<Settings>): void {
    const { features } = this.world;
    const before = this.settings;
    const collides = settings.selfCollision || settings.clothCollision;
    if (collides && !features.ClothContacts) throw missingFeature("Collision between cloth", "self-collision");
    this.settings = settings;
    try {
      this.updateMasses();
      this.solvers.select(settings.mode);
    } catch (error) {
      this.settings = before;
      this.updateMasses();
      throw error;
    }
    if (collides) {
      this.clothContacts ??= new features.ClothContacts!(this, this.world.colliding);
    } else {
      this.clothContacts?.dispose();
      this.clothContacts = undefined;
    }
    this.listStages();
    if (settings.clothCollision !== before.clothCollision) this.world.regroup();
  }

  /** Does a mode's set-up now, so that a later swap to it does not stall a frame. */
  prepare(mode: ClothMode): void {
    this.solvers.prepare(mode);
  }

  /** Replaces the pins. Each holds its particle where it is drawn until `pins.targets` is written. */
  setPins(particles: Uint32Array): void {
    this.pins.dispose();
    this.pins = new Pins(particles, this.drawn);
    this.updateMasses();
  }

  setOrnaments(patches: readonly Patch[]): void {
    const ornaments = patches.length > 0 ? new this.world.features.Ornaments!(this, patches) : undefined;
    this.ornaments?.dispose();
    this.ornaments = ornaments;
    this.updateMasses();
  }

  addConstraint(constraint: Constraint): void {
    this.constraints.push(constraint);
    this.listStages();
  }

  /** Also disposes of it. */
  removeConstraint(constraint: Constraint): void {
    const index = this.constraints.indexOf(constraint);
    if (index >= 0) this.constraints.splice(index, 1)[0].dispose();
    this.listStages();
  }

  /** Puts the cloth, at rest, in a pose given in cloth space with `stride` floats a particle. Pins hold there. */
  reset(pose: ArrayLike<number>, stride: number): void {
    const { position, previous, velocity, acceleration, normal, count } = this.particles;
    const out = position.f32;
    for (let p = 0; p < count; p++) for (let k = 0; k < 3; k++) out[4 * p + k] = pose[stride * p + k];
    out.fill(0, 4 * count);
    previous.f32.set(out);
    this.drawn.f32.set(out);
    // After a blow-up, any lane of any block may hold NaN.
    velocity.f32.fill(0);
    acceleration.f32.fill(0);
    const areas = normal.f32.fill(0);
    for (let p = 0; p < count; p++) areas[4 * p + 3] = this.sheet.area[p];
    this.updateInverseMasses();
    this.kernels.measureBounds(this.bounds.ptr, position.ptr, velocity.ptr, count);
    this.pins.holdAt(position);
    this.air.reset();
    this.clock.behind = 0;
    this.calmVelocity = undefined;
    this.revise();
    this.jumped = true;
    this.sleep.wake();
    for (let i = 0; i < this.stages.length; i++) this.stages[i].reset?.();
    this.solvers.restart();
  }

  /** Moves all that is kept in cloth space. `ClothSpace` calls it. */
  transform(matrix: Block): void {
    const { kernels, pins } = this;
    const { position, previous, velocity, count } = this.particles;
    kernels.transform(position.ptr, count, matrix.ptr, true);
    kernels.transform(previous.ptr, count, matrix.ptr, true);
    kernels.transform(this.drawn.ptr, count, matrix.ptr, true);
    kernels.transform(velocity.ptr, count, matrix.ptr, false);
    kernels.transform(pins.lastTargets.ptr, pins.particles.length, matrix.ptr, true);
    kernels.measureBounds(this.bounds.ptr, position.ptr, velocity.ptr, count);
    for (let i = 0; i < this.stages.length; i++) this.stages[i].carry?.(matrix);
    this.solvers.carry(matrix);
    this.revise();
  }

  /** Sets `stepped`. If it is false the cloth sleeps through the frame, and takes no substeps. */
  beginFrame(seconds: number): void {
    const { stages, sleep } = this;
    if (sleep.asleep) sleep.check();
    for (let i = 0; i < stages.length; i++) {
      stages[i].beginFrame?.(seconds);
      if (sleep.asleep && stages[i].disturbed) sleep.wake();
    }
    this.stepped = !sleep.asleep;
    if (sleep.asleep) return;
    const substeps = Math.ceil(this.lodScale * this.fullSubsteps);
    if (substeps !== this.substeps) {
      this.substeps = substeps;
      this.clock.step.seconds = 1 / (60 * substeps);
      this.solvers.restart();
    }
    this.clock.beginFrame(seconds, this.solver.interpolates ?? false);
  }

  beginSubstep(): Substep {
    const step = this.clock.next();
    this.air.advance(step);
    this.guided = false;
    return step;
  }

  substep(): void {
    this.solver.step(this.beginSubstep());
    if (this.calming) {
      if (this.calmVelocity) this.particles.velocity.f32.set(this.calmVelocity);
      else this.particles.velocity.f32.fill(0);
      this.solvers.restart();
    }
  }

  endFrame(seconds: number): void {
    const { position, velocity, count } = this.particles;
    if (this.stepped) {
      if (this.kernels.measureBounds(this.bounds.ptr, position.ptr, velocity.ptr, count) && this.pins.areFinite()) {
        this.draw(seconds);
        this.pins.endFrame();
        this.jumped = this.calming = false;
        this.calmVelocity = undefined;
      } else {
        this.recoveries++;
        this.reset(this.drawn.f32, 4);
        return this.space.endFrame();
      }
    }
    for (let i = 0; i < this.stages.length; i++) this.stages[i].endFrame?.(seconds);
    this.space.endFrame();
  }

  accelerate(seconds: number, damped: boolean): void {
    this.air.accelerate(seconds, damped);
  }

  predict(step: Substep): void {
    const { position, previous, velocity, acceleration, padded } = this.particles;
    this.kernels.predict(position.ptr, previous.ptr, velocity.ptr, acceleration.ptr, padded, step.seconds);
    this.movePins(step);
  }

  movePins(step: Substep): void {
    this.pins.move(this.particles.position, step);
  }

  findSupports(step: Substep): number {
    const { stages } = this;
    this.guide(step);
    let supports = 0;
    for (let i = 0; i < stages.length; i++) {
      if (!stages[i].supports) continue;
      if (!supports) (this.supports ??= this.arena.vectors(this.particles.padded)).f32.fill(0);
      stages[i].support!(step, (supports = this.supports!.ptr));
    }
    return supports;
  }

  private guide(step: Substep): void {
    if (this.guided) return;
    this.guided = true;
    for (let i = 0; i < this.stages.length; i++) this.stages[i].guide?.(step);
  }

  collide(step: Substep): void {
    this.guide(step);
    this.ornaments?.apply();
    for (let i = 0; i < this.stages.length; i++) this.stages[i].apply(step);
    this.ornaments?.followPushes();
  }

  updateVelocities(step: Substep): void {
    const { position, previous, velocity, padded } = this.particles;
    this.kernels.updateVelocities(position.ptr, previous.ptr, velocity.ptr, padded, step.seconds);
  }

  dispose(): void {
    if (this.arena.isEmpty) return;
    this.world.remove(this);
    this.solvers.dispose();
    const parts = [...this.constraints, this.clothContacts, this.contacts, this.ornaments, this.pins, this.air];
    for (const part of [...parts, this.space, this.particles, this.arena]) part?.dispose();
    this.sheet.release();
  }

  /** Makes `drawn` the state at the frame's own time, with the pins exactly on their targets. */
  private draw(seconds: number): void {
    const { kernels, clock, drawn, ornaments } = this;
    const { position, previous, count, padded } = this.particles;
    const { solver } = this;
    // Sleep compares finished frames, so a frame that needs correcting is made apart.
    const frame = solver.present || ornaments ? scratch(16 * padded) : drawn;
    let moved = kernels.project(frame.ptr, position.ptr, previous.ptr, padded, clock.behind / clock.step.seconds);
    this.pins.move(frame);
    if (frame !== drawn) {
      for (let i = 0; i < this.stages.length; i++) this.stages[i].present?.(frame);
      if (solver.present) solver.present(frame);
      else ornaments?.match(frame);
      moved = kernels.project(drawn.ptr, frame.ptr, frame.ptr, count, 0);
    }
    this.sleep.observe(moved, seconds);
    this.revise();
  }

  private revise(): void {
    this.revision = (this.revision + 1) & 0xfffffff;
  }

  private listStages(): void {
    this.stages = [...this.constraints, ...(this.clothContacts ? [this.clothContacts] : []), this.contacts];
    this.sleep.wake();
  }

  private updateMasses(): void {
    const { area, count } = this.sheet;
    for (let p = 0; p < count; p++) this.mass[p] = this.settings.fabric.density * area[p];
    this.ornaments?.addMass(this.mass);
    this.updateInverseMasses();
    this.ornaments?.refresh();
    this.solvers.invalidate();
    this.sleep.wake();
  }

  private updateInverseMasses(): void {
    const position = this.particles.position.f32;
    const { mass, pinned } = this;
    for (let p = 0; p < mass.length; p++) position[4 * p + 3] = 1 / mass[p];
    for (let i = 0; i < pinned.length; i++) position[4 * pinned[i] + 3] = 0;
  }
}
