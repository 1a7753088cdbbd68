import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { LongTask } from "../../../simulation/long-task.js";
import { Attachment } from "../../attachment.js";
import type { ClothComponent } from "../../component.js";
import { FrameLoop } from "../../frame-loop.js";
import type { ClothOptions } from "../../options.js";
import { ClothSystem } from "../../system.js";
import { RemoteSteps } from "./remote-steps.js";

/**
 * A second simulation that stands in for a component's own while it is baked, starting from the same shape. The first,
 * and all other cloth, wait untouched, so a bake that is cancelled changes nothing.
 */
export class BakeSession {
  readonly attachment: Attachment;
  private readonly live: Attachment;
  private readonly options: Readonly<ClothOptions>;
  private readonly waiting: Attachment[];
  private readonly place: number;
  private remote: RemoteSteps | undefined = undefined;

  constructor(private readonly component: ClothComponent) {
    const live = (this.live = component._attached("bake"));
    const { context, node } = live;
    const { world } = context.runner;
    if (live.busy) throw new Error("bake() cannot start while the cloth is being draped. Await that first.");
    this.options = component._options;
    this.place = world.cloths.indexOf(live.cloth);
    world.remove(live.cloth);
    live.input.paused = true;
    live.binding.giveBack();
    try {
      this.attachment = new Attachment(
        context,
        node,
        { ...this.options, levelOfDetail: false, closeUp: false },
        component._settings,
      );
    } catch (error) {
      this.bringBackLive();
      throw error;
    }
    component._attachment = this.attachment;
    this.waiting = FrameLoop.of(context.scene)
      .cloths.map((cloth) => cloth._attachment!)
      .filter((attachment) => !attachment.busy);
    for (const attachment of this.waiting) attachment.busy = true;
    this.attachment.binding.takeOver();
    this.copyState();
  }

  /** Whether the component still has the session: it has not been removed, rebuilt, or failed. */
  get isOn(): boolean {
    return this.component._attachment === this.attachment;
  }

  check(): void {
    if (this.isOn) return;
    throw (
      this.component.error ??
      new Error("The cloth was removed or rebuilt while it was being baked. Await bake() first.")
    );
  }

  /** Steps this cloth alone, and writes its mesh. */
  step(seconds: number): void {
    this.check();
    this.attachment.busy = false;
    ClothSystem.of(this.live.context.scene).step(seconds);
    this.attachment.busy = true;
    this.check();
  }

  /** From here on, `advance` steps in a worker if there is one that can. */
  useWorker(): void {
    this.remote = RemoteSteps.of(this.attachment, FrameLoop.of(this.live.context.scene));
  }

  /** As `step`. `whilePosed` is called before the page can move anything. */
  *advance(seconds: number, whilePosed: () => void): LongTask<void> {
    const { remote, attachment } = this;
    if (!remote) {
      this.step(seconds);
      return whilePosed();
    }
    this.check();
    attachment.busy = false;
    remote.read(seconds);
    attachment.busy = true;
    this.check();
    whilePosed();
    if (!(yield* remote.step(seconds, () => this.check()))) this.dropWorker();
    attachment.write();
  }

  dropWorker(): void {
    this.remote?.dispose();
    this.remote = undefined;
  }

  /** Gives the component its own simulation back. */
  cancel(): void {
    const { component, live, isOn } = this;
    this.releaseOthers();
    if (!isOn) return live.dispose();
    this.attachment.dispose();
    component._attachment = live;
    this.bringBackLive();
    if (component._options !== this.options) component._rebuild();
  }

  /** Removes the component, and leaves its meshes with their writable geometry. */
  finish(): void {
    this.releaseOthers();
    this.live.dispose();
    this.attachment.binding.keep();
    this.component.dispose();
  }

  private releaseOthers(): void {
    for (const attachment of this.waiting) attachment.busy = false;
  }

  private bringBackLive(): void {
    const { live } = this;
    const { world } = live.context.runner;
    world.cloths.splice(this.place, 0, live.cloth);
    world.regroup();
    live.binding.takeOver();
    if (live.started) live.write();
  }

  private copyState(): void {
    const { live, attachment } = this;
    const { cloth, pins, actor } = attachment;
    if (live.started && live.binding.blend > 0 && live.cloth.sheet.count === cloth.sheet.count) {
      cloth.origin.set(live.cloth.origin);
      cloth.reset(live.cloth.drawn.f32, 4);
      cloth.particles.velocity.f32.set(live.cloth.particles.velocity.f32);
      attachment.started = true;
      actor.pins.grab();
      actor.publish();
    }
    for (const group of this.component["_addedPins"]) {
      const anchor = live.actor.pins.groups[live.pins.indexOf(group)];
      pins.add(group);
      if (anchor.node || anchor.followsMesh) continue;
      // It was moved to a point in the world.
      const centre = new Vector3();
      anchor.particles.forEach((_, i) => centre.addInPlace(Vector3.FromArray(anchor.targets.f32, 4 * i)));
      centre.scaleInPlace(1 / anchor.particles.length).addInPlace(Vector3.FromArray(live.cloth.origin));
      pins.moveTo(group, centre.scaleInPlace(live.input.unitsPerMeter));
    }
  }
}
