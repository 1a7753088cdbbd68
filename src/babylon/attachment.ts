import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { missingFeature } from "../checks.js";
import type { ClothActor } from "../simulation/actor.js";
import type { ClothCommand, ClothInput, ClothOutput, FrameInput } from "../simulation/frame.js";
import type { FrameRunner } from "../simulation/runner.js";
import type { Settings } from "../simulation/settings.js";
import type { Simulation } from "../simulation/simulation.js";
import type { ClothStats } from "../simulation/stats.js";
import { features } from "./features.js";
import type { ClothHost } from "./host.js";
import { MeshBinding } from "./mesh-binding.js";
import { type ClothOptions, OPTION_NAMES } from "./options.js";
import { CHARACTER_DEFAULTS, resolveInertia } from "./options/character.js";
import { Detail } from "./read/detail/detail.js";
import type { Planner } from "./read/detail/planner.js";
import type { ForceReader } from "./read/forces.js";
import { PinReader } from "./read/pins.js";
import { beginReading } from "./read/transforms.js";
import type { Handover } from "./schedule/handover.js";
import type { Scheduler } from "./schedule/scheduler.js";

/** What a cloth needs of its scene's frame loop. */
export interface SceneContext {
  readonly scene: Scene;
  readonly runner: FrameRunner;
  readonly input: FrameInput;
  readonly planner: Planner;
  readonly scheduler: Scheduler | undefined;
  readonly gravity: Vector3;
  readonly unitsPerMeter: number;
  fail(attachment: Attachment, cause: unknown): void;
}

/** A component's live state on a node: what reads its input from the scene, and writes its output back. */
export class Attachment implements ClothHost {
  readonly binding: MeshBinding;
  readonly input: ClothInput;
  readonly output!: ClothOutput;
  readonly pins = new PinReader(this, () => this.handover?.recall());
  readonly ornaments = features.OrnamentNodes && new features.OrnamentNodes(this);
  readonly detail: Detail;
  /** What lets a worker or a coarse sheet step the cloth, if the build has those. */
  readonly handover: Handover | undefined;
  /** Whether the mesh must be written although the cloth has not moved. */
  stale = true;
  /** While true the system leaves the cloth alone, because a drape or a bake is driving it. */
  busy = false;
  started = false;
  disposed = false;
  private readonly character =
    features.CharacterBinding && new features.CharacterBinding(this, (cause) => this.context.fail(this, cause));
  private forces: ForceReader | undefined = undefined;
  /** The cloth's revision when the mesh was last written. */
  private written = -1;

  /** Leaves the mesh as it is, whether or not it throws. `binding.takeOver()` comes next. */
  constructor(
    readonly context: SceneContext,
    readonly node: TransformNode,
    public options: Readonly<ClothOptions>,
    public settings: Readonly<Settings>,
  ) {
    beginReading();
    this.binding = new MeshBinding(node, options, context.unitsPerMeter, features);
    context.input.cloths.push((this.input = this.binding.input));
    context.planner.details.push((this.detail = new Detail(this, context.planner.details.length + 1)));
    context.planner.presence.add(this.binding.meshes[0]);
    this.handover = context.scheduler?.add(this);
    try {
      this.send({ type: "add", asset: this.binding.asset, settings });
      this.output = this.actor.output;
      this.configure(options, settings, new Set(OPTION_NAMES));
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** The simulation itself, for what works outside a frame: draping, baking and the debug view. */
  get actor(): ClothActor {
    this.handover?.recall();
    return this.context.runner.actors.get(this.input.id)!;
  }

  get cloth(): Simulation {
    return this.actor.cloth;
  }

  get stats(): ClothStats {
    return this.handover?.stats ?? this.context.runner.actors.get(this.input.id)!.cloth.stats;
  }

  send(command: ClothCommand): void {
    if (this.handover?.intercept(command)) return;
    this.context.runner.changeCloth(command, this.input);
    this.handover?.record(command);
  }

  /** Applies the options named in `changed`. The settings must have been sent. */
  configure(options: Readonly<ClothOptions>, settings: Readonly<Settings>, changed: ReadonlySet<string>): void {
    const { teleportDistance = CHARACTER_DEFAULTS.teleportDistance } = options;
    if (options.ornaments?.length && !this.ornaments) throw missingFeature("An ornament", "ornaments");
    this.options = options;
    this.settings = settings;
    if (options.wind ?? options.gravity ?? options.reference) this.forces ??= new features.ForceReader!(this);
    this.forces?.read(options);
    if (changed.has("pin")) this.pins.choose(options.pin);
    this.send({ type: "inertia", inertia: resolveInertia(options), teleportDistance });
    this.character?.configure(options, changed);
    this.ornaments?.configure(options, changed);
    this.detail.configure(options);
  }

  /** Puts the cloth, at rest, in the mesh's present pose. */
  reset(): void {
    this.readPose();
    this.send({ type: "reset", started: this.started });
  }

  /** Brings the cloth to its pins, calmly, after frames in which it did not follow them. */
  resume(): void {
    this.readPose();
    this.send({ type: "resume" });
  }

  readPose(): void {
    this.binding.read();
    this.pins.read();
    this.forces?.read(this.options);
    this.stale ||= this.binding.moved;
  }

  /** Reads the rest of a frame's input. `readPose` comes first. */
  read(): void {
    if (!this.started) this.send({ type: "reset", started: false });
    this.started = true;
    this.character?.read();
  }

  get needsWriting(): boolean {
    if (!this.started || this.busy) return false;
    return this.stale || this.written !== this.output.revision || !!this.handover?.gpu.isOutdated;
  }

  write(): void {
    this.stale = false;
    this.written = this.output.revision;
    if (!this.handover?.draw()) this.binding.write(this.output);
    this.ornaments?.write();
  }

  dispose(): void {
    if (this.disposed) return;
    const { input, planner } = this.context;
    this.disposed = true;
    this.handover?.dispose();
    input.cloths.splice(input.cloths.indexOf(this.input), 1);
    planner.details.splice(planner.details.indexOf(this.detail), 1);
    for (const part of [this.character, this.ornaments, this.detail]) part?.dispose();
    this.send({ type: "remove" });
    this.binding.dispose();
  }
}
