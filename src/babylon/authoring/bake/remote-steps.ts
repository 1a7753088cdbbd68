import type { ClothCommand } from "../../../simulation/frame.js";
import type { LongTask } from "../../../simulation/long-task.js";
import { type Motion, readMotion } from "../../../simulation/partition/motion.js";
import type { Order } from "../../../simulation/partition/partition.js";
import type { Attachment } from "../../attachment.js";
import type { FrameLoop } from "../../frame-loop.js";
import type { JobWorker } from "../../schedule/job-worker.js";

/** Takes a bake's steps in a worker, and waits for each, so that no result is late. The cloth's own simulation mirrors it. */
export class RemoteSteps {
  private orders: Order[];
  private obstacles: number[] = [];
  private readonly worker: JobWorker;

  /** Undefined if there is no worker, or the cloth needs what a worker lacks: other cloth, bodies, or pins of several kinds. */
  static of(attachment: Attachment, loop: FrameLoop): RemoteSteps | undefined {
    const { settings, options, input, handover } = attachment;
    const sharesCharacter = loop.cloths.some(
      ({ _attachment: other }) => other !== attachment && input.character && other!.input.character === input.character,
    );
    if (!loop.pool?.isReady || settings.clothCollision || settings.pushBodies || sharesCharacter) return undefined;
    // Ornament nodes must be in place when nodes are recorded, which is before the worker has answered.
    const add = options.ornaments?.length ? undefined : handover!.describe();
    return add && new RemoteSteps(attachment, loop, add);
  }

  private constructor(
    private readonly attachment: Attachment,
    private readonly loop: FrameLoop,
    add: Order,
  ) {
    const { input, actor, handover } = attachment;
    this.worker = loop.pool!.take();
    this.orders = structuredClone([add, { type: "start", input, motion: readMotion(actor), serial: 0 }]);
    handover!.listener = (command: ClothCommand) =>
      this.orders.push(structuredClone({ type: "command", input, command }));
  }

  /** Reads the scene, as a step here would. */
  read(seconds: number): void {
    const { cloths } = this.loop.input;
    const { input, cloth } = this.attachment;
    const place = cloths.indexOf(input);
    cloths.splice(place, 1);
    cloth.paused = true;
    this.loop.advance(seconds);
    if (!this.attachment.disposed) cloths.splice(place, 0, input);
  }

  /** Steps by what was read. Returns false if the worker has gone. */
  *step(seconds: number, check: () => void): LongTask<boolean> {
    const { input: frame, runner, pool } = this.loop;
    const { input, actor } = this.attachment;
    const { orders } = this;
    for (const obstacle of frame.obstacles) {
      if (this.obstacles.includes(obstacle.id)) continue;
      this.obstacles.push(obstacle.id);
      orders.push({
        type: "obstacle",
        command: { type: "add", obstacle, geometry: runner.scenery.geometryOf(obstacle.id) },
      });
    }
    this.orders = [];
    const parameters = [orders, { ...frame, seconds, cloths: [input] }];
    const motion = yield* pool!.runIn<Motion>(this.worker, { name: "step", parameters }, check);
    if (!motion) return false;
    actor.cloth.origin.set(motion.origin);
    actor.cloth.reset(motion.positions, 4);
    actor.cloth.particles.velocity.f32.set(motion.velocities);
    actor.publish();
    return true;
  }

  dispose(): void {
    this.attachment.handover!.listener = undefined;
    this.loop.pool!.end(this.worker);
  }
}
