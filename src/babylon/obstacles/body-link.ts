import type { Node } from "@babylonjs/core/node.js";
import type { Obstacle } from "../../collision/obstacle.js";
import { MomentumBalance, PinLoad } from "./pin-load.js";
import { MAX_FRAME } from "../../simulation/clock.js";
import type { Attachment } from "../attachment.js";
import type { ClothOptions } from "../options.js";
import type { Part } from "../part.js";
import type { BodySource } from "./body-source.js";

/** Babylon's name for the node of a character controller's body. */
const CONTROLLER = "CCTransformNode";
/** How far outside a controller's capsule its own character's pins may be, in metres. */
const SHOULDER = 0.05;

/** One cloth's dealings with the scene's obstacles: which it meets, and the push of its pins on bodies. */
export class BodyLink implements Part {
  private filter: ClothOptions["collisionFilter"] = undefined;
  private character: ClothOptions["character"] = undefined;
  private loads: [BodySource, PinLoad][] = [];
  private readonly balance = new MomentumBalance();
  /** What `loads` was made for. */
  private anchors: unknown = undefined;
  private version = -1;

  constructor(private readonly attachment: Attachment) {
    attachment.cloth.contacts.neighbourhood.accepts = (obstacle) => this.accepts(obstacle);
  }

  configure({ collisionFilter, character }: Readonly<ClothOptions>): void {
    this.filter = collisionFilter;
    this.character = character;
  }

  read(seconds: number): void {
    const obstacles = this.attachment.system._obstacles;
    obstacles.seconds = Math.min(seconds, MAX_FRAME);
    if (this.attachment.cloth.settings.pushBodies) obstacles.pushing.push(this);
    else this.balance.reset();
  }

  pushPins(seconds: number): void {
    const { cloth, system, pins, disposed, unitsPerMeter } = this.attachment;
    if (disposed || seconds === 0) return;
    if (this.anchors !== pins.anchors || this.version !== system._obstacles.version) this.findLoads();
    if (this.loads.length > 0) this.balance.update(cloth);
    for (let i = 0; i < this.loads.length; i++) {
      const source = this.loads[i][0];
      if (!source.active || source.rigid.inverseMass === 0) continue;
      source.readVelocity(unitsPerMeter);
      this.loads[i][1].apply(this.balance.given, seconds);
      cloth.sleep.wake();
    }
  }

  reset(): void {
    this.balance.reset();
  }

  resume(): void {
    this.balance.reset();
  }

  dispose(): void {}

  private findLoads(): void {
    const { cloth, system, pins, node } = this.attachment;
    const pinsOf = new Map<BodySource, number[]>();
    for (const anchor of pins.anchors) {
      const source = system._obstacles.physics.sourceOf(anchor.node ?? node.parent);
      if (source) pinsOf.set(source, [...(pinsOf.get(source) ?? []), ...anchor.particles]);
    }
    const known = new Map(this.anchors === pins.anchors ? this.loads : []);
    if (known.size === 0) this.balance.reset();
    this.loads = [...pinsOf].map(([source, held]) => [
      source,
      known.get(source) ?? new PinLoad(cloth, held, source.rigid),
    ]);
    this.anchors = pins.anchors;
    this.version = system._obstacles.version;
  }

  private accepts(obstacle: Obstacle): boolean {
    const node = obstacle.owner as Node | undefined;
    if (!node) return true;
    const { attachment, character } = this;
    if (node === attachment.node || (attachment.binding.meshes as readonly Node[]).includes(node)) return false;
    if (obstacle.body) {
      // The body that moves a character about is far wider than the character.
      if (character && (character === node || character.isDescendantOf(node))) return false;
      if (node.name === CONTROLLER && this.isWornBy(obstacle)) return false;
    }
    return !this.filter || this.filter(node);
  }

  /** Whether the middle of the pins is in or beside a character controller, and not above it as a curtain's is. */
  private isWornBy({ pose, box }: Obstacle): boolean {
    const { pins, origin } = this.attachment.cloth;
    const targets = pins.targets.f32;
    const count = pins.particles.length;
    for (let k = 0; k < 3; k++) {
      let middle = origin[k] - pose[k];
      for (let i = 0; i < count; i++) middle += targets[4 * i + k] / count;
      if (!(middle > box[k] - SHOULDER && middle < box[3 + k] + (k === 1 ? 0 : SHOULDER))) return false;
    }
    return count > 0;
  }
}
