import { type CoarseLevel, coarseLevelOf } from "../../cooking/coarse-level.js";
import type { ClothActor } from "../../simulation/actor.js";
import type { ClothCommand, ClothInput, FrameInput } from "../../simulation/frame.js";
import { type Motion, coast, continueMotion, readMotion } from "../../simulation/partition/motion.js";
import type { Carrier } from "../../simulation/partition/offsets.js";
import type { Order } from "../../simulation/partition/partition.js";
import type { FrameRunner } from "../../simulation/runner.js";
import type { Settings } from "../../simulation/settings.js";
import type { ClothStats } from "../../simulation/stats.js";
import type { ClothHost } from "../host.js";
import type { OrnamentOptions } from "../options/ornaments.js";
import type { Detail } from "../read/detail/detail.js";
import type { PinReader } from "../read/pins.js";
import { GpuDrawing } from "../write/gpu-drawing.js";
import { CommandLog, translate } from "./command-log.js";
import { Replica } from "./replica.js";
import { Residual } from "./residual.js";

/** A cloth steps at home for this many seconds before it may leave: after its start, and after it has been looked at. */
const FIRST_STAY = 0.1;
const STAY = 0.5;
/** And after it has been coarse, so that the full sheet is in order before a worker gets it. */
const SETTLING = 0.02;
/** Under this share of the screen's height, a garment may ride on its character for this many seconds between poses. */
const SELDOM_POSED = 0.06;
const LONGEST_UNPOSED = 0.04;
/** Far cloth is in this many partitions, which take turns. */
export const TURNS = 3;
/** Reading and drawing a replica cost about this many particle substeps, and this many passes if its vertices are written. */
const FIXED_WORK = 300;
const DRAWING_PASSES = 1;
/** The share of its substeps that a coarse sheet takes. Its threads have about as much fewer edges. */
const COARSE_SUBSTEPS = 0.35;

export interface HandoverHost extends ClothHost {
  readonly context: ClothHost["context"] & { readonly runner: FrameRunner; readonly input: FrameInput };
  readonly options: OrnamentOptions;
  readonly detail: Detail;
  readonly pins: PinReader;
  readonly busy: boolean;
  stale: boolean;
  readPose(): void;
  read(): void;
}

/** What a handover needs of the partition that its replica is in. */
export interface Destination {
  readonly isFar: boolean;
  /** Whether it steps in this frame. */
  readonly due: boolean;
  readonly isRemote: boolean;
  readonly members: Handover[];
  order(order: Order): void;
  /** Returns a new serial, whose reports go to the replica. Those of `old` are dropped. */
  listen(replica: Replica | undefined, old: number): number;
}

/**
 * Moves one cloth between its own simulation, "home", and a replica in a partition. The one at home is paused meanwhile,
 * but still takes every option, so it can go on at any moment and a refused option throws where it was set.
 */
export class Handover {
  replica: Replica | undefined = undefined;
  destination: Destination | undefined = undefined;
  settings!: Settings;
  readonly gpu: GpuDrawing;
  /** Hears each command, before the simulation at home. */
  listener: ((command: ClothCommand) => void) | undefined = undefined;
  private readonly log = new CommandLog();
  private readonly residual = new Residual();
  /** Whether it is drawn as in the last frame, and for how many seconds it has been. */
  private keepsPose = false;
  private unposed = 0;
  private hadResidual = false;
  /** What it came home with, until its first step there. */
  private arrival: Motion | undefined = undefined;
  private restart: "reset" | "resume" | undefined = undefined;
  private serial = 0;
  private firstInput: ClothInput | undefined = undefined;
  /** The seconds that it must still step at home. */
  private stay = FIRST_STAY;
  /** Whether any replica could take its pins and ornaments, once that is known. */
  private movable: boolean | undefined = undefined;

  /** `regroup` hears when the cloths that it touches may have changed. */
  constructor(
    readonly host: HandoverHost,
    private readonly regroup: (gone?: Handover) => void,
  ) {
    this.gpu = new GpuDrawing(host);
  }

  get stats(): ClothStats | undefined {
    const { replica, destination, settings } = this;
    if (!replica) return undefined;
    const { stats } = replica;
    // The cost of a step is shared over the frames that it covers.
    return { ...stats, mode: settings.mode, stepTime: stats.stepTime / (destination!.isFar ? TURNS : 1) };
  }

  /** Whether it is at home and not stepped, so that it need not go where the rest of its island does. */
  get isIdle(): boolean {
    return !this.replica && this.host.input.paused;
  }

  get canLeave(): boolean {
    const { host } = this;
    if (this.stay > 0 || this.settings.pushBodies || this.replica?.failed) return false;
    if (!this.replica && host.busy) return false;
    return (this.movable ??= !host.options.ornaments?.some(({ node }) => node) && !!this.findCarrier());
  }

  /** Whether it could do with fewer steps, and with a coarse sheet. Loose cloth on an obstacle would let that through. */
  get canBeFar(): boolean {
    const { mode, selfCollision, clothCollision } = this.settings;
    const { input, options, binding } = this.host;
    if (mode !== "realtime" || selfCollision || clothCollision || options.ornaments?.length || binding.hasMorphs)
      return false;
    return !!(input.character || this.replica?.level) || (input.pins.length > 0 && !this.isAmongObstacles);
  }

  /** Whether it would have fewer particles if it were far. */
  get coarsens(): boolean {
    return !!this.replica?.level || (this.canBeFar && !!coarseLevelOf(this.host.binding.asset));
  }

  /** What a frame of it costs this thread, in particle substeps, if its simulation makes so many passes. */
  workOf(passes: number, coarse: boolean): number {
    const { asset, sheet } = this.host.binding;
    const count = coarse ? coarseLevelOf(asset)!.fineOf.length : sheet.count;
    if (this.destination?.isRemote) return FIXED_WORK + (coarse ? 0 : DRAWING_PASSES * count);
    return coarse ? FIXED_WORK + COARSE_SUBSTEPS * count * passes : count * passes;
  }

  private get home(): ClothActor {
    return this.host.context.runner.actors.get(this.host.input.id)!;
  }

  private get isAmongObstacles(): boolean {
    return this.replica?.isAmongObstacles ?? this.home.cloth.contacts.near;
  }

  /** If the cloth is away and is not stepped in this frame, reads the little that drawing it needs, and returns true. */
  readToDraw(seconds: number): boolean {
    const { host, destination, replica } = this;
    const { detail, binding } = host;
    const waits = !!destination && !destination.due;
    const isSmall = detail.rides && detail.visibility.size < SELDOM_POSED && binding.blend === 1 && this.gpu.isActive;
    this.keepsPose = waits && isSmall && (this.unposed += seconds) < LONGEST_UNPOSED;
    if (this.keepsPose) return true;
    this.unposed = 0;
    if (!waits || binding.rescaled) return false;
    host.readPose();
    if (!replica!.level) host.read();
    return true;
  }

  /** Comes before each command to the simulation at home. Returns whether that one is to be spared it. */
  intercept(command: ClothCommand): boolean {
    const { replica } = this;
    this.listener?.(command);
    switch (command.type) {
      case "reset":
      case "resume":
        this.residual.clear();
        this.arrival = undefined;
        if (!replica) break;
        if (command.type === "reset" && replica.carrier !== "pose") return this.recall();
        if (command.type === "reset") replica.reset();
        this.restart = this.restart === "reset" ? "reset" : command.type;
        this.serial = this.destination!.listen(undefined, this.serial);
        this.host.output.asleep = false;
        return (this.host.stale = true);
      case "follow":
        return !!replica && (this.host.stale = true);
      case "impulse":
        this.log.record(command, !!replica);
        return !!replica;
      case "saveMotion":
      case "ornaments":
        return this.recall();
      case "add":
        this.settings = command.settings;
        break;
      default:
    }
    return false;
  }

  /** Comes after each command that the simulation at home has taken. */
  record(command: ClothCommand): void {
    const { type } = command;
    if (type === "pin" || type === "movePin" || type === "limit" || type === "ornaments") this.movable = undefined;
    if (this.replica) this.host.stale = true;
    if (type === "configure") {
      if (command.settings.clothCollision !== this.settings.clothCollision) this.regroup();
      this.settings = command.settings;
    }
    this.log.record(command, !!this.replica);
  }

  /** After a frame's steps. */
  advance(seconds: number): void {
    const { host, replica, residual, arrival } = this;
    this.arrival = undefined;
    if (residual.isActive) {
      residual.advance(seconds);
      host.stale = true;
    }
    if (host.input.paused) return;
    if (replica) return void (replica.advance(seconds) && !this.keepsPose && (host.stale = true));
    if (arrival && !this.home.inertia.teleported) residual.add(coast(arrival, seconds), host.output);
    if (host.input.character && !this.firstInput) {
      this.firstInput = structuredClone(host.input);
      this.regroup();
    }
    this.stay -= seconds;
  }

  /** Before its partition's step. */
  flush(): void {
    const { input } = this.host;
    const { replica, destination, restart } = this;
    const { unsent } = this.log;
    if (unsent.size > 0) {
      for (const command of unsent.values()) {
        const own = translate(command, replica!.level);
        if (own) destination!.order({ type: "command", input, command: own });
      }
      unsent.clear();
    }
    if (!restart || input.paused) return;
    const motion = restart === "resume" ? replica!.narrow(replica!.readMotion(0)) : undefined;
    motion?.velocities.fill(0);
    motion?.carrier.fill(0);
    this.restart = undefined;
    this.serial = destination!.listen(replica, this.serial);
    destination!.order({ type: "start", input, motion, serial: this.serial });
  }

  /** What makes a replica of the cloth, if one could take its pins. */
  describe(level?: CoarseLevel): Order | undefined {
    const { input, binding } = this.host;
    const carrier = this.findCarrier();
    const groups = this.home.pins.groups.map(({ particles }) => particles);
    const commands: ClothCommand[] = [{ type: "pin", start: 0, count: 0, groups }, ...this.log.standing.values()];
    const { character, joints, mesh, placement, skinToWorld } = this.firstInput ?? input;
    return (
      carrier && {
        type: "add",
        input: { ...input, character, joints, mesh, placement, skinToWorld },
        asset: level?.asset ?? binding.asset,
        settings: this.settings,
        carrier,
        substepShare: level ? COARSE_SUBSTEPS : 1,
        commands: commands.flatMap((command) => translate(command, level) ?? []),
      }
    );
  }

  /** Hands the cloth, which is at home, to a partition that has just stepped. */
  leave(destination: Destination): void {
    const { host, home } = this;
    const { input, binding } = host;
    const level = destination.isFar ? coarseLevelOf(binding.asset) : undefined;
    const carrier = this.findCarrier()!;
    const motion = readMotion(home);
    this.arrival = undefined;
    const replica = (this.replica = new Replica(host, level, carrier, motion, home));
    if (level) {
      replica.writeOutput();
      this.residual.add(motion, host.output);
    }
    this.destination = destination;
    this.serial = destination.listen(replica, 0);
    destination.members.push(this);
    destination.order(this.describe(level)!);
    destination.order({ type: "start", input, motion: replica.narrow(motion), serial: this.serial });
    home.cloth.paused = true;
    const { cloths } = host.context.input;
    cloths.splice(cloths.indexOf(input), 1);
  }

  /** Makes the simulation at home go on from the shape that is drawn. The mesh must be written before it is next drawn. */
  comeHome(): void {
    const { host, home, replica, restart } = this;
    if (!replica) return;
    const motion = replica.readMotion(home.cloth.clock.step.time);
    // If the fault is the cloth's own, it will come again here, where it can be told.
    if (replica.failed) this.stay = Infinity;
    else if (replica.level) this.stay = Math.max(this.stay, SETTLING);
    this.release();
    if (restart === "reset") home.execute({ type: "reset", started: true }, host.input);
    else continueMotion(home, host.input, (this.arrival = motion));
    home.cloth.paused = host.input.paused;
    home.publish();
    host.stale = true;
  }

  /** Brings the cloth home at once and for a while, for code that works on the simulation itself. */
  recall(): false {
    const { host } = this;
    if (this.stay < STAY && host.started) this.stay = STAY;
    this.comeHome();
    if (!this.gpu.isActive) return false;
    this.gpu.rest();
    host.binding.write(host.output);
    return false;
  }

  /** Makes the host's output the shape to draw. Returns true if no vertex is to be written. */
  draw(): boolean {
    const { replica, gpu, residual } = this;
    const { binding, output } = this.host;
    if (binding.blend === 0) {
      if (!binding.skinsItself && gpu.drawSkinned()) return true;
    } else if (replica?.level && gpu.prepare(replica.level.embedding) && !residual.isActive) {
      replica.writeBones(gpu.activate(replica.level.embedding));
      return true;
    }
    gpu.rest();
    if (replica) replica.writeOutput();
    else if (this.hadResidual) output.positions.set(this.home.cloth.drawn.f32);
    this.hadResidual = residual.isActive;
    residual.apply(output.positions);
    return false;
  }

  dispose(): void {
    this.release();
    this.regroup(this);
  }

  private release(): void {
    const { destination, host } = this;
    if (!destination) return;
    destination.listen(undefined, this.serial);
    destination.members.splice(destination.members.indexOf(this), 1);
    destination.order({ type: "remove", id: host.input.id });
    this.replica!.dispose();
    this.replica = this.destination = this.restart = undefined;
    this.log.unsent.clear();
    host.context.input.cloths.push(host.input);
  }

  /** Undefined if the pins follow several things, since an old result could then not be drawn on all of them. */
  private findCarrier(): Carrier | undefined {
    const { pins, cloth } = this.home;
    const { groups } = this.host.pins;
    if (pins.followMesh) return "pose";
    if (pins.anchors.length > 0)
      return pins.anchors.every(({ node }) => node) && groups.every(({ node }) => node === groups[0].node)
        ? "node"
        : undefined;
    const fixed = Float64Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, ...cloth.origin, 1);
    return fixed.map((value) => value * this.host.input.unitsPerMeter);
  }
}
