import { Anchor } from "./anchor.js";
import type { Simulation } from "./simulation.js";
import type { SkinnedPose } from "./skinned-pose.js";

/** All of a cloth's pins. Where two anchors name a particle, the later one holds it. */
export class PinSet {
  /** In rising priority: those that the simulation asks for, then `groups`. */
  anchors: readonly Anchor[] = [];
  /** One for each of `ClothInput.pins`. */
  readonly groups: Anchor[] = [];
  private held: Anchor[] = [];
  /** For each anchor, the place of each of its particles among the simulation's pins. */
  private slots: Uint32Array[] = [];

  constructor(
    private readonly cloth: Simulation,
    private readonly pose: SkinnedPose,
  ) {}

  /** Whether there are pins, and all of them follow the mesh's own pose. */
  get followMesh(): boolean {
    for (let a = 0; a < this.anchors.length; a++) if (!this.anchors[a].followsMesh) return false;
    return this.anchors.length > 0;
  }

  splice(start: number, count: number, lists: Uint32Array[]): void {
    const added = lists.map((list, i) => new Anchor(this.cloth, this.pose, list, start + i));
    for (const anchor of this.groups.splice(start, count, ...added)) anchor.dispose();
    this.groups.forEach((anchor, i) => (anchor.group = i));
    this.update();
  }

  /**
   * Pins these particles to the mesh's pose besides the user's, as a max distance of 0 asks, and those that join the
   * rest of the mesh. Replaces the last call's.
   */
  hold(particles: Uint32Array): void {
    for (const anchor of this.held) anchor.dispose();
    const lists = [this.pose.asset.held, particles].filter((list) => list.length > 0);
    this.held = lists.map((list) => new Anchor(this.cloth, this.pose, list, -1));
    this.update();
  }

  /** Takes hold again of the particles where they are. Pins that were moved to a point stay there. */
  grab(): void {
    for (const anchor of this.anchors) if (anchor.followsMesh || anchor.node) anchor.grab();
  }

  read(seconds: number): void {
    for (let a = 0; a < this.anchors.length; a++) {
      this.anchors[a].read(seconds);
      const from = this.anchors[a].targets.f32;
      const to = this.cloth.pins.targets.f32;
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
    this.anchors = [...this.held, ...this.groups];
    const slotOf = new Map<number, number>();
    for (const { particles } of this.anchors) for (const p of particles) if (!slotOf.has(p)) slotOf.set(p, slotOf.size);
    this.slots = this.anchors.map(({ particles }) => particles.map((p) => slotOf.get(p)!));
    this.cloth.setPins(Uint32Array.from(slotOf.keys()));
  }
}
