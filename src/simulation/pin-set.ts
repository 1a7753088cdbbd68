import type { Attachment } from "../babylon/attachment.js";
import type { ClothOptions } from "../babylon/options.js";
import type { Part } from "../babylon/part.js";
import { Anchor } from "./anchor.js";
import { type PinGroup, pinGroups } from "../babylon/options/pins.js";
import { selectParticles } from "../babylon/read/select.js";

/** All of a cloth's pins. Where two anchors name a particle, the later one holds it. */
export class PinSet implements Part {
  /** In rising priority: those that other parts ask for, those of the `pin` option, then those added while running. */
  anchors: readonly Anchor[] = [];
  private held: Anchor[] = [];
  private chosen: Anchor[] = [];
  private readonly added = new Map<PinGroup, Anchor>();
  /** For each anchor, the place of each of its particles among the simulation's pins. */
  private slots: Uint32Array[] = [];

  constructor(private readonly attachment: Attachment) {
    this.hold(new Uint32Array());
  }

  /** Whether there are pins, and all of them follow the mesh's own pose. */
  get followMesh(): boolean {
    for (let a = 0; a < this.anchors.length; a++) if (!this.anchors[a].followsMesh) return false;
    return this.anchors.length > 0;
  }

  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void {
    if (!changed.has("pin")) return;
    const groups = pinGroups(options.pin);
    const selections = groups.map((group) => selectParticles(this.attachment, group.vertices, "pin"));
    for (const anchor of this.chosen) anchor.dispose();
    this.chosen = groups.map((group, i) => new Anchor(this.attachment, selections[i], group.node ?? undefined));
    this.update();
  }

  /**
   * Pins these particles to the mesh's pose besides the user's, as a max distance of 0 asks, and those that join the
   * rest of the mesh. Replaces the last call's.
   */
  hold(particles: Uint32Array): void {
    for (const anchor of this.held) anchor.dispose();
    const lists = [this.attachment.binding.held, particles].filter((list) => list.length > 0);
    this.held = lists.map((list) => new Anchor(this.attachment, list, undefined));
    this.update();
  }

  add(group: PinGroup): void {
    const particles = selectParticles(this.attachment, group.vertices, "The pin");
    this.added.set(group, new Anchor(this.attachment, particles, group.node ?? undefined));
    this.update();
  }

  anchorOf(group: PinGroup): Anchor | undefined {
    return this.added.get(group);
  }

  remove(group: PinGroup): void {
    this.added.get(group)?.dispose();
    if (this.added.delete(group)) this.update();
  }

  /** Takes hold again of the particles where they are. Pins that were moved to a point stay there. */
  grab(): void {
    for (const anchor of this.anchors) if (anchor.followsMesh || anchor.node) anchor.grab();
  }

  read(seconds: number): void {
    for (let a = 0; a < this.anchors.length; a++) {
      this.anchors[a].read(seconds);
      const from = this.anchors[a].targets.f32;
      const to = this.attachment.cloth.pins.targets.f32;
      const slots = this.slots[a];
      for (let i = 0; i < slots.length; i++) {
        const at = 4 * slots[i];
        to[at] = from[4 * i];
        to[at + 1] = from[4 * i + 1];
        to[at + 2] = from[4 * i + 2];
      }
    }
  }

  reset(): void {
    for (let a = 0; a < this.anchors.length; a++) this.anchors[a].reset();
  }

  dispose(): void {
    for (const anchor of this.anchors) anchor.dispose();
  }

  private update(): void {
    this.anchors = [...this.held, ...this.chosen, ...this.added.values()];
    const slotOf = new Map<number, number>();
    for (const { particles } of this.anchors) for (const p of particles) if (!slotOf.has(p)) slotOf.set(p, slotOf.size);
    this.slots = this.anchors.map(({ particles }) => particles.map((p) => slotOf.get(p)!));
    this.attachment.cloth.setPins(Uint32Array.from(slotOf.keys()));
  }
}
