import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { scratch } from "../kernels/heap.js";
import type { Settings } from "../simulation/settings.js";
import type { Simulation } from "../simulation/simulation.js";
import { MeshBinding } from "./binding/binding.js";
import { Wearer } from "./character/wearer.js";
import { BodyLink } from "./obstacles/body-link.js";
import { type ClothOptions, OPTION_NAMES } from "./options.js";
import { OrnamentNodes } from "./ornament-nodes.js";
import type { Part } from "./part.js";
import { PinSet } from "./pins/pin-set.js";
import type { ClothSystem } from "./system.js";
import { beginReading, worldMatrixOf } from "./transforms.js";

/** A component's live state on a node: its mesh, its simulation, and the parts that tie them to the scene. */
export class Attachment {
  /** The system's, when this was built. */
  readonly unitsPerMeter: number;
  readonly binding: MeshBinding;
  readonly cloth!: Simulation;
  readonly pins!: PinSet;
  readonly wearer!: Wearer;
  /** While true the system leaves the cloth alone, because a drape or a bake is driving it. */
  busy = false;
  /** Whether the cloth has been stepped. Until then it follows wherever the mesh is put. */
  started = false;
  disposed = false;
  private readonly parts: Part[] = [];

  /** Leaves the mesh as it is, whether or not it throws. `binding.takeOver()` comes next. */
  constructor(
    readonly system: ClothSystem,
    readonly node: TransformNode,
    options: Readonly<ClothOptions>,
    settings: Readonly<Settings>,
  ) {
    beginReading();
    this.unitsPerMeter = system.unitsPerMeter;
    this.binding = new MeshBinding(node, options, this.unitsPerMeter);
    try {
      this.cloth = system._world.add(this.binding.sheet, settings);
      this.reset();
      this.parts.push((this.pins = new PinSet(this)));
      this.parts.push((this.wearer = new Wearer(this)));
      this.parts.push(new OrnamentNodes(this), new BodyLink(this));
      this.configure(options, new Set(OPTION_NAMES));
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void {
    for (const part of this.parts) part.configure(options, changed);
  }

  /** Puts the cloth, at rest, in the mesh's present pose. */
  reset(): void {
    const { binding, cloth } = this;
    const pose = scratch(16 * cloth.particles.padded);
    const { m } = worldMatrixOf(binding.meshes[0]);
    binding.read();
    // The first pose finds the cloth, which may be far from its mesh's origin; the second is precise.
    for (let k = 0; k < 3; k++) cloth.origin[k] = m[12 + k] / this.unitsPerMeter;
    binding.pose(pose, cloth.origin);
    for (let k = 0; k < 3; k++) cloth.origin[k] += Math.round(pose.f32[4 * (cloth.sheet.count >> 1) + k]);
    binding.pose(pose, cloth.origin);
    if (!pose.f32.subarray(0, 4 * cloth.sheet.count).every(Number.isFinite)) {
      throw new Error("The mesh's transform or skeleton holds NaN or Infinity. Fix the value that was assigned to it.");
    }
    cloth.reset(pose.f32, 4);
    for (const part of this.parts) part.reset?.();
  }

  /** Reads the scene. `binding.read()` comes first, and the world's step next. */
  read(seconds: number): void {
    this.cloth.space.recentre();
    // The wearer takes the carrier's motion from the pins, and may then move the origin that later parts read about.
    for (let i = 0; i < this.parts.length; i++) this.parts[i].read?.(seconds);
  }

  write(): void {
    this.binding.write(this.cloth);
    for (let i = 0; i < this.parts.length; i++) this.parts[i].write?.();
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    for (const part of this.parts) part.dispose();
    this.cloth?.dispose();
    this.binding.dispose();
  }
}
