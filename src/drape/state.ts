import type { ClothState } from "../collision/constraint.js";
import { baseKernels } from "../kernels/generated/base.js";
import { Arena, type Block } from "../kernels/heap.js";
import { computeNormals } from "../cooking/cells.js";
import { Particles } from "../cooking/particles.js";
import type { Sheet } from "../cooking/sheet.js";
import type { Settings } from "../simulation/settings.js";
import type { Simulation } from "../simulation/simulation.js";
import type { Fabric } from "../solvers/solver.js";

/** Forces are counted in the weight that an average particle has under this gravity, in m/s². */
export const STANDARD_GRAVITY = 9.81;
/** A thread that carries one row of a square sheet stretches by one part in this many. */
const STIFFNESS = 300;
/** The depth of the zone in which an obstacle's anchors push, and the height of the first roughness, in particle spacings. */
const CUSHION = 0.02;
const ROUGHNESS = 0.02;

/**
 * The copy of a cloth that is draped, so that the cloth itself is untouched until the end. `previous` holds the last
 * accepted shape, `position` the one on trial, and `velocity` the last step, in metres.
 */
export class DrapeState implements ClothState {
  readonly sheet: Sheet;
  readonly particles: Particles;
  /** The cloth's, but with `cushion` taken off the thickness. */
  readonly settings: Settings;
  readonly stretches: boolean;
  readonly fabric: Fabric;
  readonly mass: Float32Array;
  readonly origin: Float64Array;
  readonly gravity: Float64Array;
  readonly pinned: Uint32Array;
  /** Where the pins must end, four floats each. */
  readonly targets: Float32Array;
  readonly bounds: Block;
  readonly carried: Block;
  /** In metres. */
  readonly cushion: number;
  /** The force that counts as 1, in newtons. */
  readonly unitForce: number;
  /** The weight of an ordinary length row. */
  readonly stiffness: number;
  jumped = true;
  private readonly arena = new Arena();

  constructor(cloth: Simulation) {
    const { sheet, settings } = cloth;
    this.sheet = sheet;
    this.stretches = cloth.stretches;
    this.fabric = settings.fabric;
    this.mass = cloth.mass.slice();
    this.origin = cloth.origin.slice();
    this.gravity = cloth.gravity.slice();
    this.pinned = cloth.pinned;
    this.targets = cloth.pins.targets.f32.slice();
    this.cushion = CUSHION * sheet.spacing;
    this.unitForce = (STANDARD_GRAVITY * this.mass.reduce((sum, mass) => sum + mass)) / sheet.count;
    this.stiffness = (STIFFNESS * Math.max(Math.sqrt(sheet.count), 20)) / sheet.spacing;
    const thickness = Math.max(settings.thickness - this.cushion, settings.thickness / 2);
    this.settings = { ...settings, thickness, pushBodies: false };
    this.particles = new Particles(sheet.count);
    this.bounds = this.arena.vectors(3);
    this.carried = this.arena.copy(Float32Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0));
    sheet.retain();
    this.particles.previous.f32.set(cloth.particles.position.f32);
    this.roughen();
  }

  /** Puts `bounds` round the accepted shape, and `reach` metres beyond. */
  measureBounds(reach: number): void {
    const { previous, velocity, count } = this.particles;
    baseKernels().measureBounds(this.bounds.ptr, previous.ptr, velocity.ptr, count);
    for (let k = 0; k < 3; k++) {
      this.bounds.f32[k] -= reach;
      this.bounds.f32[4 + k] += reach;
    }
  }

  /** How far the worst pin of the accepted shape is from its target, in metres. */
  pinGap(): number {
    const { pinned, targets } = this;
    const position = this.particles.previous.f32;
    let most = 0;
    for (let i = 0; i < pinned.length; i++) {
      const x = targets[4 * i] - position[4 * pinned[i]];
      const y = targets[4 * i + 1] - position[4 * pinned[i] + 1];
      const z = targets[4 * i + 2] - position[4 * pinned[i] + 2];
      most = Math.max(most, x * x + y * y + z * z);
    }
    return Math.sqrt(most);
  }

  dispose(): void {
    this.particles.dispose();
    this.arena.dispose();
    this.sheet.release();
  }

  /** A perfectly flat or round sheet has no way to buckle. The roughness is the same every time. */
  private roughen(): void {
    const { previous, position, normal, count } = this.particles;
    computeNormals(this.sheet, previous, normal);
    const points = previous.f32;
    const normals = normal.f32;
    for (let p = 0; p < count; p++) {
      const noise = (Math.imul(Math.imul(p + 1, 0x9e3779b1) >>> 13, 0x85ebca6b) >>> 8) / 2 ** 23 - 1;
      const height = points[4 * p + 3] > 0 ? ROUGHNESS * this.sheet.spacing * noise : 0;
      for (let i = 4 * p; i < 4 * p + 3; i++) points[i] += height * normals[i];
    }
    position.f32.set(points);
  }
}
