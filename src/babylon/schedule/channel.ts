import type { FrameInput } from "../../simulation/frame.js";
import type { Order } from "../../simulation/partition/partition.js";
import type { Scenery } from "../../simulation/scenery.js";
import type { Destination, Handover } from "./handover.js";
import type { Replica } from "./replica.js";
import type { Thread } from "./thread.js";

/** However slow its thread, cloth keeps this share of its substeps. */
const LEAST_SCALE = 0.3;

/** The scene's side of one partition: who is in it, and what it is owed since its last step. */
export class Channel implements Destination {
  due = false;
  readonly members: Handover[] = [];
  private readonly frame: FrameInput;
  /** The ids of the obstacles that it has been sent. */
  private readonly obstacles: number[] = [];
  private readonly known = new Set<number>();

  /** Partition 0 steps as often as it can. The others hold far cloth, and take turns. */
  constructor(
    readonly thread: Thread,
    private readonly partition: number,
    input: FrameInput,
    private readonly scenery: Scenery,
  ) {
    const { weather, obstacles, bodies, winds } = input;
    this.frame = { seconds: 0, weather, obstacles, bodies, winds, cloths: [] };
  }

  get isFar(): boolean {
    return this.partition > 0;
  }

  /** The seconds that have passed since its last step. */
  get owed(): number {
    return this.frame.seconds;
  }

  get isRemote(): boolean {
    return this.thread.isRemote;
  }

  order(order: Order): void {
    this.thread.order(this.partition, order);
    if (order.type === "remove" && this.members.length === 0) this.dropObstacles(true);
  }

  listen(replica: Replica | undefined, old: number): number {
    return this.thread.listen(replica, old);
  }

  /** Lets a frame pass, and steps by all the time that has passed if it is due. */
  advance(seconds: number): void {
    const { frame, members, thread } = this;
    frame.seconds += seconds;
    if (!this.due) return;
    if (members.length > 0) {
      this.sendObstacles();
      for (let i = 0; i < members.length; i++) {
        const { input, detail } = members[i].host;
        if (thread.quality < 1 && detail.allowed)
          input.lodScale = Math.min(input.lodScale, Math.max(detail.lodScale * thread.quality, LEAST_SCALE));
        members[i].flush();
        frame.cloths[i] = input;
      }
      frame.cloths.length = members.length;
      thread.step(this.partition, frame);
    }
    frame.seconds = 0;
  }

  private sendObstacles(): void {
    const { obstacles } = this.frame;
    this.dropObstacles(false);
    for (let i = 0; i < obstacles.length; i++) {
      const obstacle = obstacles[i];
      if (this.known.has(obstacle.id)) continue;
      this.known.add(obstacle.id);
      this.obstacles.push(obstacle.id);
      this.order({
        type: "obstacle",
        command: { type: "add", obstacle, geometry: this.scenery.geometryOf(obstacle.id) },
      });
    }
  }

  /** Those that have left the scene, or all. */
  private dropObstacles(all: boolean): void {
    const { obstacles } = this;
    for (let i = obstacles.length - 1; i >= 0; i--) {
      const id = obstacles[i];
      if (!all && this.scenery.has(id)) continue;
      this.known.delete(id);
      obstacles.splice(i, 1);
      this.order({ type: "obstacle", command: { type: "remove", id } });
    }
  }
}
