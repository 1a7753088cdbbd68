import type { Substep } from "../../collision/constraint.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { developableKernels } from "../../kernels/generated/developable.js";
import { Block } from "../../kernels/heap.js";
import { Particles } from "../../cooking/particles.js";
import { Bdf2 } from "../common/bdf2.js";
import { Tethers } from "../common/tethers.js";
import type { Solver, SolverHost } from "../solver.js";
import { Constraints } from "./constraints.js";
import { Descent } from "./descent.js";
import { type Elements, findElements } from "./elements.js";
import { Ghost } from "./ghost.js";
import { Hessian } from "./hessian.js";
import { Jacobian } from "./jacobian.js";
import { Projection } from "./projection.js";
import { Tolerance } from "./tolerance.js";

/** As rubber, the sheet may stretch about this much at a pin under its own weight. */
const RUBBER_SAG = 0.05;
/** The error in acceleration that a step may leave, over the whole sheet, in m/s². */
const ACCURACY = 1;
/** The most compliance that the sheet has as rubber. */
const MAX_COMPLIANCE = 0.15;
/**
 * The least bending length (B / ρ g)^⅓, in spacings. A limper sheet folds between its particles, where the folds cannot
 * be drawn: it seems to shrink, and its edges turn jagged.
 */
const BENDING_LENGTH = 1.25;

/** English and Bridson's developable surfaces: rigid triangles that meet at their edges' midpoints. */
class DevelopableSolver implements Solver {
  defaultSubsteps = 0;
  readonly interpolates = true;
  readonly keepsVelocities = true;
  private readonly elements: Elements;
  private readonly nodes: Particles;
  private readonly bdf2: Bdf2;
  private readonly hessian: Hessian;
  private readonly descent: Descent;
  private readonly projection: Projection;
  private readonly tolerance: Tolerance;
  private readonly ghost: Ghost;
  /** How far gravity and air would move each node in a substep. */
  private readonly push: Block;
  /** These two are built for one set of pins. */
  private jacobian: Jacobian | undefined;
  private tethers: Tethers | undefined;
  /** The particles' masses that the matrices were built for. */
  private mass = new Float32Array();
  /** The substep that the solver is tuned for, or 0. */
  private tunedFor = 0;
  /** Whether the nodes must start again from the particles. They outlast a change of settings. */
  private inherited = true;

  constructor(private readonly host: SolverHost) {
    const { sheet } = host;
    this.elements = sheet.derive(findElements);
    this.nodes = new Particles(this.elements.edges.count + sheet.count);
    this.push = new Block(this.nodes.position.bytes);
    this.bdf2 = new Bdf2(this.nodes);
    this.hessian = new Hessian(sheet, this.nodes);
    this.descent = new Descent(this.nodes, this.hessian, this.elements.edges.count);
    this.projection = new Projection(this.nodes, this.descent);
    this.tolerance = new Tolerance(this.projection);
    this.ghost = new Ghost(host, this.nodes);
  }

  get limitMet(): boolean {
    return this.tolerance.met && (this.inherited || !this.ghost.isTorn());
  }

  refresh(): void {
    const { sheet, pinned, mass, settings } = this.host;
    this.tunedFor = 0;
    this.tolerance.limit = settings.maxStrain;
    this.defaultSubsteps = Math.ceil(Math.min(Math.max(Math.sqrt(sheet.count) / 12, 4), 12));
    if (this.tethers?.pinned !== pinned) {
      this.jacobian?.dispose();
      this.tethers?.dispose();
      this.jacobian = new Jacobian(new Constraints(sheet, pinned), this.nodes);
      this.tethers = new Tethers(sheet, pinned, false);
      // The ribbon follows the pins.
      this.inherited = true;
    } else if (mass.every((value, p) => value === this.mass[p])) return;
    this.mass = mass.slice();
    this.weighNodes(this.jacobian!);
  }

  restart(): void {
    this.bdf2.restart();
    this.inherited ||= this.host.jumped;
  }

  takeOver(): void {
    this.inherited = true;
  }

  carry(transform: Block): void {
    const { position, velocity } = this.nodes;
    baseKernels().transform(position.ptr, this.elements.edges.count, transform.ptr, true);
    baseKernels().transform(velocity.ptr, this.elements.edges.count, transform.ptr, false);
    this.bdf2.carry(transform);
  }

  measureStrain(out: Float64Array): void {
    if (this.inherited) this.ghost.placeNodes();
    this.jacobian!.measureStrain(out);
  }

  step(step: Substep): void {
    const { host, nodes, bdf2, ghost, tolerance, push } = this;
    const { seconds } = step;
    const jacobian = this.jacobian!;
    if (this.tunedFor !== seconds) this.tune(seconds, jacobian);
    this.followPins(jacobian);
    if (this.inherited) {
      this.restart();
      ghost.placeNodes();
      tolerance.start(jacobian);
      this.inherited = false;
    }
    tolerance.prepare(jacobian, seconds);

    host.accelerate(seconds, true);
    // Forces go through the descent, not the prediction, so that bending can balance them exactly.
    this.elements.interpolate.multiply(push, host.particles.acceleration);
    developableKernels().scale(push.ptr, nodes.count, bdf2.forceScale * seconds * seconds);
    host.predict(step);
    bdf2.predict(seconds);
    this.followPins(jacobian);
    tolerance.project(jacobian, push);
    // An ornament that kept its size in an overstretched sheet would fight the elements under it. It is drawn true to size.
    const { ornaments } = host;
    if (ornaments) ornaments.scale = jacobian.growth;
    if (ghost.collide(step)) tolerance.hold(jacobian);
    if (ornaments) ornaments.scale = 1;
    bdf2.finish(seconds);
    ghost.updateVelocities();
  }

  dispose(): void {
    const { jacobian, tethers, projection, descent, hessian, ghost, bdf2, nodes } = this;
    for (const part of [jacobian, tethers, projection, descent, hessian, ghost, bdf2, nodes]) part?.dispose();
    this.push.free();
  }

  /** A node has a third of its triangles' mass (§3), at the density of its edge's ends, which ornaments raise. */
  private weighNodes(jacobian: Jacobian): void {
    const { sheet, mass } = this.host;
    const { edges, area } = this.elements;
    const position = this.nodes.position.f32;
    for (let e = 0; e < edges.count; e++) {
      const a = edges.ends[2 * e];
      const b = edges.ends[2 * e + 1];
      const density = (mass[a] / sheet.area[a] + mass[b] / sheet.area[b]) / 2;
      position[4 * e + 3] = jacobian.constraints.fixed[e] ? 0 : 1 / (density * area[e]);
    }
    jacobian.refresh();
    this.ghost.refresh();
  }

  private tune(seconds: number, { constraints }: Jacobian): void {
    const { sheet, settings } = this.host;
    // BDF2 lets a force act for 2h / 3 (eq. 13).
    const squared = (4 / 9) * seconds * seconds;
    const { bend, density } = settings.fabric;
    const length = BENDING_LENGTH * sheet.spacing;
    this.hessian.tune(squared * Math.max(bend, 9.81 * density * length * length * length), constraints);
    const move = ACCURACY * squared;
    this.descent.enough = this.mass.reduce((sum, mass) => sum + mass) * move * move;
    // The strain, for a compliance of 1, of a link half a spacing long from which `load` particles hang.
    const sag = (5 * 9.81 * seconds * seconds * this.tethers!.load) / sheet.spacing;
    this.tolerance.maxCompliance = Math.min(RUBBER_SAG / sag, MAX_COMPLIANCE);
    this.tunedFor = seconds;
  }

  private followPins(jacobian: Jacobian): void {
    const { particles } = this.host;
    jacobian.constraints.placeFixed.multiply(this.nodes.position, particles.position);
    this.tethers!.measurePull(particles);
    this.tolerance.fit(jacobian, this.tethers!.overstretch);
  }
}

export function createDevelopableSolver(host: SolverHost): Solver {
  return new DevelopableSolver(host);
}
