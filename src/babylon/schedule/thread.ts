import type { FrameInput } from "../../simulation/frame.js";
import { type Order, Partition } from "../../simulation/partition/partition.js";
import { REPORT, Reports } from "../../simulation/partition/reports.js";
import type { Replica } from "./replica.js";

/** Reports are float32, which counts exactly up to this. */
const SERIALS = 2 ** 24;

/** Runs some partitions, and passes their reports to the replicas. */
export abstract class Thread {
  /** Whether it can take a frame now. */
  isFree = true;
  /** Falls below 1 while it cannot keep up, and the work that it is given is lowered by as much. */
  quality = 1;
  private readonly listeners = new Map<number, Replica>();
  private serial = 0;

  abstract readonly isRemote: boolean;
  abstract order(partition: number, order: Order): void;
  abstract step(partition: number, frame: FrameInput): void;

  /** Before a frame is read. */
  beginFrame(_seconds: number): void {}

  /** After its orders and steps. */
  endFrame(): void {}

  listen(replica: Replica | undefined, old: number): number {
    this.listeners.delete(old);
    if (!replica) return 0;
    do this.serial = (this.serial % SERIALS) + 1;
    while (this.listeners.has(this.serial));
    this.listeners.set(this.serial, replica);
    return this.serial;
  }

  protected deliver({ data, length }: Pick<Reports, "data" | "length">): void {
    for (let at = 0; at < length; at += REPORT.offsets + data[at + REPORT.floats])
      this.listeners.get(data[at + REPORT.serial])?.receive(data, at);
  }
}

/** Steps at once, in the scene's own thread. */
export class MainThread extends Thread {
  readonly isRemote = false;
  private readonly partitions: Partition[] = [];
  private readonly reports = new Reports();

  order(partition: number, order: Order): void {
    (this.partitions[partition] ??= new Partition()).execute(order);
  }

  step(partition: number, frame: FrameInput): void {
    this.reports.length = 0;
    this.partitions[partition].step(frame, this.reports);
    this.deliver(this.reports);
  }
}
