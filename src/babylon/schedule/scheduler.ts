import type { FrameInput } from "../../simulation/frame.js";
import type { FrameRunner } from "../../simulation/runner.js";
import { Channel } from "./channel.js";
import { Handover, type HandoverHost, TURNS } from "./handover.js";
import { MainThread, type Thread } from "./thread.js";

/** Each partition of far cloth steps at least once in this many seconds. */
const LONGEST_WAIT = 0.06;
/** Making a replica takes a while, so in a frame only this many islands leave, or this share of all. */
const MOVES = 2;
const MOVING_SHARE = 0.02;

interface Context {
  readonly runner: FrameRunner;
  readonly input: FrameInput;
  fail(host: never, cause: unknown): void;
}

/** A thread, its partitions, and the far one that stepped last. */
interface Station {
  thread: Thread;
  channels: Channel[];
  turn: number;
}

/**
 * Decides where each cloth is stepped: at home, in a worker, and whether as a coarse sheet in every third frame. Cloths
 * that may touch form an island, which moves as one.
 */
export class Scheduler {
  /** The workers that are running. Their owner replaces the list. */
  workers: readonly Thread[] = [];
  private readonly handovers: Handover[] = [];
  private islands: Handover[][] | undefined = undefined;
  private readonly main: Station;
  private remote: Station[] = [];
  private stationed = this.workers;
  private usesWorkers = false;

  constructor(private readonly context: Context) {
    this.main = this.station(new MainThread());
  }

  /** Whether a worker has yet to hear that its last cloth has gone. */
  get hasWork(): boolean {
    return this.remote.length > 0;
  }

  add(host: HandoverHost): Handover {
    const handover = new Handover(host, (gone) => {
      if (gone) this.handovers.splice(this.handovers.indexOf(gone), 1);
      this.islands = undefined;
    });
    this.handovers.push(handover);
    this.islands = undefined;
    return handover;
  }

  /** Before the scene is read. Unless the frame is `free` to be late, all cloth steps in this thread. */
  beginFrame(seconds: number, free: boolean): void {
    for (let i = 0; i < this.remote.length; i++) this.remote[i].thread.beginFrame(seconds);
    if (this.stationed !== this.workers) this.restation();
    this.usesWorkers = free && this.remote.length > 0;
    takeTurn(this.main, seconds);
    for (let i = 0; i < this.remote.length; i++) takeTurn(this.remote[i], seconds);
    for (let i = 0; !free && this.remote.length > 0 && i < this.handovers.length; i++) {
      const handover = this.handovers[i];
      if (handover.destination?.isRemote && !handover.host.busy) this.move([handover], undefined);
    }
  }

  /** After the step at home. */
  endFrame(seconds: number): void {
    const { handovers, remote } = this;
    for (let s = -1; s < remote.length; s++) {
      const { channels } = s < 0 ? this.main : remote[s];
      for (let i = 0; i < channels.length; i++) channels[i].advance(seconds);
    }
    for (let i = 0; i < handovers.length; i++) handovers[i].advance(seconds);
    const islands = (this.islands ??= findIslands(handovers));
    let moves = Math.max(MOVES, MOVING_SHARE * islands.length) * (this.usesWorkers ? 3 : 1);
    for (let i = 0; i < islands.length; i++) if (this.place(islands[i], moves > 0)) moves--;
    for (let i = 0; i < remote.length; i++) remote[i].thread.endFrame();
  }

  /** Moves an island if it is not where it should be. Returns whether it has moved. */
  private place(island: Handover[], mayLeave: boolean): boolean {
    let present: Channel | undefined;
    let wantsFar = true;
    let together = true;
    let asleep = true;
    let count = 0;
    for (let i = 0; i < island.length; i++) {
      const { destination, host, isIdle } = island[i];
      if (isIdle) continue;
      if (count++ === 0) present = destination as Channel | undefined;
      wantsFar &&= host.detail.far;
      together &&= destination === present;
      asleep &&= host.output.asleep;
    }
    if (count === 0 || (!wantsFar && !this.usesWorkers && together && !present)) return false;
    let canLeave = true;
    let coarsens = false;
    for (let i = 0; i < island.length; i++) {
      const handover = island[i];
      if (handover.isIdle) continue;
      canLeave &&= handover.canLeave;
      wantsFar &&= canLeave && handover.canBeFar;
      coarsens ||= wantsFar && handover.coarsens;
    }
    const far = wantsFar && coarsens;
    const leaves = canLeave && (far || this.usesWorkers);
    const isRight = present ? leaves && present.isFar === far && present.isRemote === this.usesWorkers : !leaves;
    const refines = !!present?.isFar && !far;
    // Moving would wake it. A coarse sheet may not stay in view, though.
    if (together && (isRight || (asleep && canLeave && !refines))) return false;
    // A full sheet takes its first steps at home, even on its way to a worker.
    const target = leaves && mayLeave && !refines ? this.choose(far) : undefined;
    const moves = !!target || !leaves || !together || (refines && mayLeave);
    if (moves) this.move(island, target);
    return moves;
  }

  /** The partition with the fewest cloths, or nearly, if it has just stepped: only then does its next step start from now. */
  private choose(far: boolean): Channel | undefined {
    let best: Channel | undefined;
    let fewest = Infinity;
    for (const { channels } of this.usesWorkers ? this.remote : [this.main]) {
      for (const channel of channels) {
        if (channel.isFar !== far) continue;
        fewest = Math.min(fewest, channel.members.length);
        if (channel.due && !(best && best.members.length <= channel.members.length)) best = channel;
      }
    }
    return best && best.members.length <= 1.2 * fewest + 3 * MOVES ? best : undefined;
  }

  private move(island: readonly Handover[], target: Channel | undefined): void {
    for (const handover of island) {
      try {
        handover.comeHome();
        if (target && !handover.isIdle) handover.leave(target);
      } catch (error) {
        this.context.fail(handover.host as never, error);
      }
    }
  }

  /** Cloth in a worker that has gone goes on at home, from the shape that it last had. */
  private restation(): void {
    const { workers, remote } = this;
    for (const { thread, channels } of remote) {
      if (!workers.includes(thread)) for (const { members } of channels) this.move([...members], undefined);
    }
    this.remote = workers.map((thread) => remote.find((each) => each.thread === thread) ?? this.station(thread));
    this.stationed = workers;
  }

  private station(thread: Thread): Station {
    const { input, runner } = this.context;
    const channels = Array.from({ length: TURNS + 1 }, (_, i) => new Channel(thread, i, input, runner.scenery));
    return { thread, channels, turn: 0 };
  }
}

function takeTurn(station: Station, seconds: number): void {
  const { thread, channels } = station;
  for (let i = 0; i < channels.length; i++) channels[i].due = i === 0 && thread.isFree;
  const waited = channels[0].owed + seconds;
  for (let i = Math.min(Math.ceil((TURNS * waited) / LONGEST_WAIT), TURNS); thread.isFree && i > 0; i--)
    channels[(station.turn = (station.turn % TURNS) + 1)].due = true;
}

/** A character's garments lie over each other, and all cloths with `clothCollision` may meet. */
function findIslands(handovers: readonly Handover[]): Handover[][] {
  const keyOf = ({ host: { input } }: Handover): unknown => input.character?.id ?? input;
  const colliding = new Set(handovers.filter(({ settings }) => settings.clothCollision).map(keyOf));
  const islands = new Map<unknown, Handover[]>();
  for (const handover of handovers) {
    const key = colliding.has(keyOf(handover)) ? colliding : keyOf(handover);
    if (!islands.get(key)?.push(handover)) islands.set(key, [handover]);
  }
  return [...islands.values()];
}
