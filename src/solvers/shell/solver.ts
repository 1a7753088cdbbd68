import type { Substep } from "../../collision/constraint.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { type Kernels, shellKernels } from "../../kernels/generated/shell.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { Solver, SolverHost } from "../solver.js";
import { Clamps } from "./clamps.js";
import { type Elements, shellElements } from "./elements.js";
import { ShellEnergy } from "./energy.js";
import { Inertia } from "./inertia.js";
import { Slack } from "./slack.js";

/** Sound in the sheet may cross this many particles in a substep. The iterations of a solve rise with it. */
const MAX_SOUND_TRAVEL = 100;
const LEAST_SUBSTEPS = 2;
const MOST_SUBSTEPS = 8;
/** The least near anything that is applied after the solve, because the stretch that it leaves goes as h². */
const CONTACT_SUBSTEPS = 4;
/** The rounding of a sum of float32 coordinates, as a share of the cloth's reach from the origin. */
const ROUNDING = 2e-7;

/**
 * Corotational subdivision shells by implicit Euler (Thomaszewski et al.). The unknowns are the control points, and the
 * shared particles are their limit points.
 */
export class ShellSolver implements Solver {
  readonly interpolates = true;
  private readonly arena = new Arena();
  private readonly elements: Elements;
  private readonly energy: ShellEnergy;
  private readonly inertia: Inertia;
  private readonly slack: Slack;
  /** The control points' velocity, and where they were when the substep began. */
  private readonly velocity: Block;
  private readonly previous: Block;
  /** The shared positions before contacts. */
  private readonly solved: Block;
  private clamps: Clamps | undefined = undefined;
  private substeps = 0;
  private fitted = false;

  /** Tests and benchmarks pass plain versions of the kernels. */
  constructor(
    private readonly host: SolverHost,
    private readonly kernels: Kernels = shellKernels(),
  ) {
    this.elements = host.sheet.derive(shellElements);
    this.energy = new ShellEnergy(this.elements, kernels, this.arena);
    this.inertia = new Inertia(host, this.elements.limits, this.arena);
    this.slack = new Slack(this.elements.count, this.arena);
    this.velocity = this.arena.vectors(host.sheet.count);
    this.previous = this.arena.vectors(host.sheet.count);
    this.solved = this.arena.vectors(host.particles.padded);
  }

  get defaultSubsteps(): number {
    const { contacts, ornaments, settings } = this.host;
    const touches = contacts.near || ornaments || settings.selfCollision || settings.clothCollision;
    return Math.max(this.substeps, touches ? CONTACT_SUBSTEPS : LEAST_SUBSTEPS);
  }

  refresh(): void {
    const { settings, sheet } = this.host;
    this.clamps?.dispose();
    this.clamps = settings.clampPins ? new Clamps(this.host, this.elements) : undefined;
    this.energy.ties = this.clamps ? [this.inertia.ties, this.clamps.ties] : [this.inertia.ties];
    const sound = Math.sqrt(settings.fabric.stretch / settings.fabric.density);
    this.substeps = Math.min(Math.ceil(sound / (60 * MAX_SOUND_TRAVEL * sheet.spacing)), MOST_SUBSTEPS);
  }

  restart(): void {
    // After a mere change of substep the control points still hold, and so does the stress that a new fit would lose.
    if (this.host.jumped) this.fitted = false;
  }

  takeOver(): void {
    this.fitted = false;
  }

  step(step: Substep): void {
    const { host, inertia, solved } = this;
    if (!this.fitted) this.fit();
    host.accelerate(step.seconds, false);
    host.predict(step);
    this.setMaterial(step);
    inertia.aim(step);
    this.clamps?.follow();
    this.solve(step);
    host.movePins(step);
    solved.f32.set(host.particles.position.f32);
    host.collide(step);
    inertia.brace(solved, step);
    host.updateVelocities(step);
  }

  carry(transform: Block): void {
    const { count } = this.host.particles;
    baseKernels().transform(this.energy.controls.ptr, count, transform.ptr, true);
    baseKernels().transform(this.velocity.ptr, count, transform.ptr, false);
  }

  dispose(): void {
    this.clamps?.dispose();
    this.arena.dispose();
  }

  /** Fits the control points to the shared particles. */
  private fit(): void {
    const { host, kernels, energy } = this;
    const { position, velocity, count } = host.particles;
    const { terms } = this.elements.limits;
    kernels.fitControls(terms.ptr, count, position.ptr, energy.controls.ptr);
    kernels.fitControls(terms.ptr, count, velocity.ptr, this.velocity.ptr);
    energy.evaluate();
    this.slack.restLengths(energy.strains, host);
    this.inertia.reset();
    this.fitted = true;
  }

  /**
   * Kelvin-Voigt damping (eq. 28) with viscosity τ C gives the stress C ε + τ C (ε − ε₀) / h. That is an elastic
   * material 1 + τ / h times as stiff, relaxed part of the way to the last strain ε₀.
   */
  private setMaterial(step: Substep): void {
    const { energy, slack, host } = this;
    const { stretch, bend, damping, density } = host.settings.fabric;
    const scale = 1 + damping / (stretch * step.seconds);
    energy.setMaterial(host.settings.fabric, scale);
    slack.fade(step);
    const vectors = 2 * this.elements.count;
    this.kernels.addScaled(
      energy.relaxed.ptr,
      energy.strains.ptr,
      1 - 1 / scale,
      slack.strains.ptr,
      slack.share / scale,
      vectors,
    );
    const area = host.sheet.spacing * host.sheet.spacing;
    this.inertia.particleStiffness =
      scale * (stretch + (4 * bend) / area) + (density * area) / (step.seconds * step.seconds);
  }

  private solve(step: Substep): void {
    const { kernels, energy, inertia, velocity, previous } = this;
    const { controls } = energy;
    const { position, count } = this.host.particles;
    const box = this.host.bounds.f32;
    let reach = 0;
    for (let k = 0; k < 3; k++) reach = Math.max(reach, -box[k], box[4 + k]);
    energy.noise = count * inertia.particleStiffness * ROUNDING * ROUNDING * reach * reach;
    energy.scale = inertia.work;

    // The search starts where the control points would coast to, so that at rest it starts at the answer.
    previous.f32.set(controls.f32);
    kernels.addScaled(controls.ptr, controls.ptr, 1, velocity.ptr, step.seconds, count);
    energy.minimise();
    kernels.addScaled(velocity.ptr, controls.ptr, 1 / step.seconds, previous.ptr, -1 / step.seconds, count);
    kernels.interpolate(this.elements.limits.terms.ptr, count, controls.ptr, position.ptr);
  }
}
