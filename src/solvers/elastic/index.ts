import type { Substep } from "../../collision/constraint.js";
import type { Block } from "../../kernels/heap.js";
import { Bending } from "../common/bending.js";
import { PlateBending } from "../common/plate-bending.js";
import type { Solver, SolverHost } from "../solver.js";
import { SpringNetwork } from "./network.js";
import { MAX_RATIO, chebyshevWeights, plainWeights, squaredRates, typical } from "./passes.js";
import { type Springs, type Stiffness, findSprings, springStiffness } from "./springs.js";

/** The time over which stretch left by another mode, or by a softer fabric, is taken up, in seconds. */
const TAKE_UP = 0.2;
/** The largest ratio of stiffness to mass in a step that float32 resolves. */
const MAX_RESOLVED = 2e4;
/** With fixed passes, stiffer springs than this only slow the cloth, until it no longer pulls itself back together. */
const RATIO_PER_PASS = 100;
/** A particle's block has a norm of up to √2 times its ratio at rest, and more when stretched. */
const TRUST = 1.6;
/** The springs do not know of contacts, so with longer substeps cloth trembles on an obstacle. */
const CONTACT_SUBSTEPS = 8;
/** The springs at a particle of a grid. */
const NEIGHBOURS = 8;

/** Kang and Cho's implicit springs, solved by block Jacobi passes. */
class ElasticSolver implements Solver {
  readonly stretches = true;
  private readonly springs: Springs;
  private readonly bending: Bending;
  private readonly network: SpringNetwork;
  private stiffness!: Stiffness;
  private rates!: Float64Array;
  /** The substeps that the fabric needs. */
  private substeps = 0;
  /** The substep that the network is tuned for, or 0. */
  private tunedFor = 0;
  /** The typical K / m that the network was last given, in 1/s². */
  private rate = 0;
  /** Whether the particles come from a reset or from another mode. */
  private inherited = true;
  /** Whether the next step is the first since a reset. */
  private released = true;
  /** How much of the take-up is left, in seconds. */
  private restLengths = 0;

  constructor(private readonly host: SolverHost) {
    this.springs = host.sheet.derive(findSprings);
    this.bending = new Bending(host, PlateBending);
    this.network = new SpringNetwork(this.springs, host.particles);
  }

  get defaultSubsteps(): number {
    return Math.max(this.substeps, this.host.contacts.near ? CONTACT_SUBSTEPS : 0);
  }

  refresh(): void {
    const { sheet, particles, settings } = this.host;
    const { stretch, shear } = settings.fabric;
    this.stiffness = springStiffness(sheet, this.springs, stretch, shear);
    this.rates = squaredRates(sheet, this.springs, this.stiffness.taut, particles.position.f32);
    this.tunedFor = 0;
    this.bending.refresh();
    const forSprings = Math.sqrt(typical(this.rates)) / 360;
    this.substeps = Math.ceil(Math.max(4, this.bending.substeps, Math.min(forSprings, 8)));
  }

  restart(): void {
    this.network.forget();
    this.released = this.host.jumped;
    this.inherited ||= this.released;
  }

  takeOver(): void {
    this.inherited = true;
  }

  carry(transform: Block): void {
    this.network.carry(transform);
  }

  step(step: Substep): void {
    const { host, network } = this;
    const { seconds } = step;
    if (seconds !== this.tunedFor) this.tune(seconds);
    // Inherited stretch has stored no energy, and must not spring back.
    if (this.inherited) this.loosen(0);
    this.inherited = false;
    this.restLengths = Math.max(0, this.restLengths - seconds);
    const left = this.restLengths / TAKE_UP;
    network.slackShare = left * left * (3 - 2 * left);

    host.accelerate(seconds, false);
    // `previous` is free until the prediction.
    this.bending.accelerate(step, 1, host.particles.previous);
    if (this.released) this.release();
    host.predict(step);
    network.solve(seconds);
    host.collide(step);
    host.updateVelocities(step);
  }

  dispose(): void {
    this.network.dispose();
    this.bending.dispose();
  }

  /** A velocity is the mean over its step, so from rest it gains half as much. A whole gain overshoots ever after. */
  private release(): void {
    const acceleration = this.host.particles.acceleration.f32;
    for (let i = 0; i < acceleration.length; i++) acceleration[i] /= 2;
    this.released = false;
  }

  private loosen(keep: number): void {
    this.network.loosen(keep);
    this.restLengths = TAKE_UP;
  }

  /** Chooses the passes. Springs too stiff for them are softened, since the cloth would otherwise move in slow motion. */
  private tune(seconds: number): void {
    const { network, rates } = this;
    const { mass, settings, sheet } = this.host;
    const { ends } = this.springs;
    const automatic = settings.passes === "auto";
    const most = automatic ? MAX_RATIO : Math.min(RATIO_PER_PASS * (settings.passes as number), MAX_RESOLVED);
    const perDamping = (NEIGHBOURS * seconds) / (settings.fabric.density * sheet.spacing * sheet.spacing);
    network.damping = Math.min(settings.fabric.damping, most / (2 * perDamping));
    const viscous = network.damping * perDamping;
    const squared = seconds * seconds;
    const wanted = typical(rates);
    const share = Math.min(1, (most - viscous) / (squared * wanted));
    network.setMaterial(this.stiffness, mass, (spring) =>
      Math.min(share, MAX_RESOLVED / (squared * Math.max(rates[ends[2 * spring]], rates[ends[2 * spring + 1]]))),
    );

    const rate = share * wanted;
    const ratio = squared * rate + viscous;
    network.weights = automatic ? chebyshevWeights(ratio) : plainWeights(settings.passes as number);
    network.trusted = automatic ? TRUST * Math.max(ratio, 0.2) : 0;
    // Stiffer springs keep their force, not their extension.
    if (this.rate > 0 && rate > 1.01 * this.rate) this.loosen(this.rate / rate);
    this.rate = rate;
    this.tunedFor = seconds;
  }
}

export function createElasticSolver(host: SolverHost): Solver {
  return new ElasticSolver(host);
}
