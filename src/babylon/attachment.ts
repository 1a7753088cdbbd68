import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { scratch } from "../kernels/heap.js";
import { missingFeature } from "../simulation/features.js";
import type { Settings } from "../simulation/settings.js";
import type { Simulation } from "../simulation/simulation.js";
import { MeshBinding } from "./mesh-binding.js";
import { InertiaFrame } from "../simulation/character/inertia-frame.js";
import { dressing } from "./options/character.js";
import type { CharacterBinding } from "./read/character-binding.js";
import { Detail } from "./read/detail/detail.js";
import { extensions } from "./extensions.js";
import { BodyLink } from "./read/obstacles/body-link.js";
import { type ClothOptions, OPTION_NAMES } from "./options.js";
import type { OrnamentNodes } from "./write/ornament-nodes.js";
import type { Part } from "./part.js";
import { Orientation } from "../simulation/orientation.js";
import { PinSet } from "../simulation/pin-set.js";
import type { ClothSystem } from "./system.js";
import { beginReading, worldMatrixOf } from "./read/transforms.js";

/** Cloth whose pins have changed their layout by more than this many edges starts again from the mesh's pose. */
const MAX_GAP = 4;

/** A component's live state on a node: its mesh, its simulation, and the parts that tie them to the scene. */
export class Attachment {
  /** The system's, when this was built. */
  readonly unitsPerMeter: number;
  readonly binding: MeshBinding;
  readonly cloth!: Simulation;
  readonly pins!: PinSet;
  /** Absent where characters are not enabled. */
  readonly wearer!: CharacterBinding;
  readonly ornaments: OrnamentNodes | undefined;
  readonly detail!: Detail;
  /** Whether the mesh must be written although the cloth has not moved. */
  stale = true;
  /** While true the system leaves the cloth alone, because a drape or a bake is driving it. */
  busy = false;
  /** Whether the cloth has been stepped. Until then it follows wherever the mesh is put. */
  started = false;
  disposed = false;
  private readonly parts: Part[] = [];
  /** The cloth's revision when the mesh was last written. */
  private written = -1;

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
      this.parts.push((this.pins = new PinSet(this)), new InertiaFrame(this));
      if (dressing.CharacterBinding) this.parts.push((this.wearer = new dressing.CharacterBinding(this)));
      this.parts.push(new Orientation(this));
      if (extensions.OrnamentNodes) this.parts.push((this.ornaments = new extensions.OrnamentNodes(this)));
      this.parts.push(new BodyLink(this));
      this.parts.push((this.detail = new Detail(this)));
      this.configure(options, new Set(OPTION_NAMES));
      system._planner.attachments.push(this);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void {
    if (options.ornaments?.length && !this.ornaments) throw missingFeature("An ornament", "ornaments");
    for (const part of this.parts) part.configure(options, changed);
  }

  /** Puts the cloth, at rest, in the mesh's present pose. */
  reset(): void {
    const { binding, cloth } = this;
    const pose = scratch(16 * cloth.particles.padded);
    pose.f32.fill(0, 0, 4 * cloth.particles.padded);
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
    for (let i = 0; i < this.parts.length; i++) this.parts[i].reset?.();
    // Pins on a node keep their hold, wherever the mesh's own pose is.
    if (this.started && !this.pins.followMesh) this.resume();
  }

  /** Brings the cloth to its pins, calmly, after frames in which it did not follow them. */
  resume(): void {
    const { binding, cloth, pins } = this;
    binding.read();
    pins.read(0);
    const gap = cloth.space.catchUp();
    if (gap > MAX_GAP * cloth.sheet.spacing && pins.followMesh) return this.reset();
    cloth.calming = gap > 1e-3;
    for (let i = 0; i < this.parts.length; i++) this.parts[i].resume?.();
  }

  /** Reads the scene. `binding.read()` comes first, and the world's step next. */
  read(seconds: number): void {
    this.cloth.space.recentre();
    // The carrier takes its motion from the pins, and may then move the origin that later parts read about.
    for (let i = 0; i < this.parts.length; i++) this.parts[i].read?.(seconds);
  }

  get needsWriting(): boolean {
    return this.started && !this.busy && (this.stale || this.written !== this.cloth.revision);
  }

  write(): void {
    this.stale = false;
    this.written = this.cloth.revision;
    this.binding.write(this.cloth);
    for (let i = 0; i < this.parts.length; i++) this.parts[i].write?.();
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    const { attachments } = this.system._planner;
    if (attachments.includes(this)) attachments.splice(attachments.indexOf(this), 1);
    for (const part of this.parts) part.dispose();
    this.cloth?.dispose();
    this.binding.dispose();
  }
}
