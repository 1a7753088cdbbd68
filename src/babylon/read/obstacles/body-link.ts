import type { Node } from "@babylonjs/core/node.js";
import type { Obstacle } from "../../../collision/obstacle.js";
import { MAX_FRAME } from "../../../simulation/clock.js";
import type { Attachment } from "../../attachment.js";
import type { ClothOptions } from "../../options.js";
import type { Part } from "../../part.js";
import { physicsAddOn } from "./add-on.js";
import type { BodySource } from "./body-source.js";
import type { PinPush } from "./pin-push.js";

/** One cloth's dealings with the scene's obstacles: which it meets, and whether its pins push bodies. */
export class BodyLink implements Part {
  private options: Readonly<ClothOptions> = {};
  private push: PinPush | undefined = undefined;

  constructor(private readonly attachment: Attachment) {
    attachment.cloth.contacts.neighbourhood.accepts = (obstacle) => this.accepts(obstacle);
  }

  configure(options: Readonly<ClothOptions>): void {
    this.options = options;
  }

  read(seconds: number): void {
    const { attachment } = this;
    const { tracker, physics } = attachment.system._obstacles;
    tracker.seconds = Math.min(seconds, MAX_FRAME);
    if (!physics || !attachment.cloth.settings.pushBodies) this.push = undefined;
    else physics.pushing.push((this.push ??= new physicsAddOn.PinPush!(attachment, physics)));
  }

  reset(): void {
    this.push?.reset();
  }

  resume(): void {
    this.reset();
  }

  dispose(): void {}

  private accepts(obstacle: Obstacle): boolean {
    const node = obstacle.node as Node | undefined;
    if (!node) return true;
    const { attachment } = this;
    const { collisionFilter, character } = this.options;
    if (node === attachment.node || (attachment.binding.meshes as readonly Node[]).includes(node)) return false;
    if ((obstacle.source as BodySource | undefined)?.carries(attachment.cloth, character)) return false;
    return !collisionFilter || collisionFilter(node);
  }
}
