import type { ClothAsset } from "../../cooking/asset.js";
import { replicaKernels } from "../../kernels/generated/replica.js";
import { Arena, Block, scratch } from "../../kernels/heap.js";
import type { ClothActor } from "../actor.js";
import type { ClothCommand, ClothInput, FrameInput, ObstacleCommand } from "../frame.js";
import { FrameRunner } from "../runner.js";
import type { Settings } from "../settings.js";
import { limbMask } from "./correction.js";
import { type Motion, continueMotion } from "./motion.js";
import { type Carrier, measureOffsets } from "./offsets.js";
import { FAILED, REPORT, type Reports } from "./reports.js";

/** A change to a partition between its steps. */
export type Order =
  /** `input` is the cloth's in its first frame, so that a garment is analysed in the pose that it started in. */
  | {
      type: "add";
      input: ClothInput;
      asset: ClothAsset;
      settings: Settings;
      commands: ClothCommand[];
      carrier: Carrier;
      substepShare: number;
    }
  /** With no motion the cloth is reset. Its reports carry `serial` from then on. */
  | { type: "start"; input: ClothInput; motion: Motion | undefined; serial: number }
  | { type: "command"; input: ClothInput; command: ClothCommand }
  | { type: "remove"; id: number }
  | { type: "obstacle"; command: ObstacleCommand };

/**
 * A garment's result is moved on by this share of its last step, or of this many seconds if that was longer, towards the
 * frame that will draw it. The whole step overshoots where a limb turns back.
 */
const LEAD = 0.7;
const LONGEST_LEAD = 1 / 30;

interface Member {
  carrier: Carrier;
  serial: number;
  failed: boolean;
  /** The offsets of its last step, if its results are extrapolated, and whether they hold any. */
  last: Block | undefined;
  hasLast: boolean;
}

/** Replicas of some cloths, which step together at their own pace: in a worker, or in every few frames. */
export class Partition {
  readonly runner = new FrameRunner();
  private readonly members = new Map<number, Member>();
  private readonly arena = new Arena();
  private work: Block | undefined = undefined;

  /** A replica that throws is reported as failed at the next step. */
  execute(order: Order): void {
    const { runner, members } = this;
    if (order.type === "obstacle") return runner.changeObstacle(order.command);
    if (order.type === "remove") {
      runner.changeCloth(order, order as unknown as ClothInput);
      members.get(order.id)?.last?.free();
      members.delete(order.id);
      if (members.size > 0) return;
      this.work = undefined;
      return this.arena.dispose();
    }
    const { input } = order;
    if (order.type === "add")
      members.set(input.id, { carrier: order.carrier, serial: 0, failed: false, last: undefined, hasLast: false });
    const member = members.get(input.id)!;
    if (order.type === "start") Object.assign(member, { serial: order.serial, hasLast: false });
    if (member.failed) return;
    try {
      if (order.type === "add") this.add(order);
      else if (order.type === "command") runner.changeCloth(order.command, input);
      else if (order.motion) continueMotion(runner.actors.get(input.id)!, input, order.motion);
      else runner.changeCloth({ type: "reset", started: true }, input);
    } catch {
      member.failed = true;
    }
  }

  /** Adds a report for each cloth of the frame that is not paused. */
  step(frame: FrameInput, reports: Reports): void {
    const { cloths } = frame;
    let count = 0;
    for (let i = 0; i < cloths.length; i++) {
      const member = this.members.get(cloths[i].id)!;
      if (member.failed) reports.begin(member.serial, 0)[reports.at + REPORT.state] = FAILED;
      else cloths[count++] = cloths[i];
    }
    cloths.length = count;
    this.runner.step(frame);
    for (let i = 0; i < count; i++) {
      const { id, paused } = cloths[i];
      if (!paused) this.report(this.runner.actors.get(id)!, this.members.get(id)!, frame.seconds, reports);
    }
  }

  private add({ input, asset, settings, commands, substepShare }: Order & { type: "add" }): void {
    this.runner.changeCloth({ type: "add", asset, settings }, input);
    for (const command of commands) this.runner.changeCloth(command, input);
    const { garment, cloth } = Object.assign(this.runner.actors.get(input.id)!, { substepShare });
    // A frame's start that is long enough to use up the calm with which a garment begins.
    garment?.beginFrame(input, 1);
    cloth.calming = false;
  }

  private report(actor: ClothActor, member: Member, seconds: number, reports: Reports): void {
    const { cloth, pose, inertia, output } = actor;
    const floats = cloth.stepped ? 4 * cloth.sheet.count : 0;
    const work = (this.work ??= this.arena.vectors(4));
    const offsets = scratch(4 * floats);
    if (floats) measureOffsets(pose, member.carrier, cloth.drawn, cloth.origin, offsets, work);
    if (floats && seconds > 0 && pose.input.character && member.carrier === "pose" && actor.substepShare === 1) {
      const share = member.hasLast ? LEAD * Math.min(LONGEST_LEAD / seconds, 1) : 0;
      replicaKernels().extrapolate(offsets.ptr, (member.last ??= new Block(4 * floats)).ptr, share, floats / 4);
      member.hasLast = true;
    }
    const data = reports.begin(member.serial, floats);
    const { at } = reports;
    member.failed = !!output.failure;
    data[at + REPORT.state] = member.failed ? FAILED : Number(output.asleep);
    data[at + REPORT.seconds] = seconds;
    data[at + REPORT.stepTime] = output.stepTime;
    data[at + REPORT.substeps] = Math.round(1 / (60 * cloth.clock.step.seconds));
    data[at + REPORT.limitMet] = Number(!floats || (cloth.solver.limitMet ?? true));
    data[at + REPORT.nearObstacle] = Number(cloth.contacts.near);
    data[at + REPORT.limbs] = limbMask(actor);
    for (let k = 0; k < 3; k++) {
      data[at + REPORT.carrier + k] = inertia.felt[k];
      data[at + REPORT.carrier + 3 + k] = inertia.velocity[k];
    }
    data.set(offsets.f32.subarray(0, floats), at + REPORT.offsets);
  }
}
