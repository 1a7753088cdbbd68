import type { Node } from "@babylonjs/core/node.js";
import type { PhysicsImpostor } from "@babylonjs/core/Physics/v1/physicsImpostor.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { BodyOutput } from "../../../collision/rigid-body.js";
import type { BodyInput } from "../../../simulation/frame.js";
import type { ClothHost } from "../../host.js";
import { havokOf } from "../../internals.js";
import type { PinReader } from "../pins.js";
import { isNode } from "../transforms.js";
import { BodySource } from "./body-source.js";
import { HavokSource } from "./havok-body.js";
import { ImpostorSource } from "./impostor.js";
import type { Tracker } from "./tracker.js";

type Body = PhysicsBody | PhysicsImpostor;

interface Engine {
  getBodies?(): Body[];
  getImpostors?(): Body[];
  getPhysicsPlugin(): { name: string };
}

const NONE: Body[] = [];

/** Keeps a source for each body of the scene's physics engine, of either version. Neither tells of new bodies. */
export class PhysicsBodies {
  /** As `FrameInput.bodies`. */
  private readonly near: BodySource[] = [];
  /** For each cloth that pushes bodies, those that its mesh and its groups of pins follow, and what they were found for. */
  private readonly holders = new WeakMap<PinReader, { version: number; sources: (BodySource | undefined)[] }>();
  /** Rises when bodies come or go. */
  private version = 0;
  private readonly bodies: Body[] = [];
  private readonly sources: BodySource[][] = [];
  private stale = false;
  /** Whether, in the latest reading, a cloth could push a body near it. */
  private coupled = false;
  /** The engine's steps since `pace` was last called. */
  private steps = 0;
  private watcher: { remove(): void } | null = null;

  constructor(
    private readonly tracker: Tracker,
    private readonly inputs: BodyInput[],
  ) {}

  /** Bodies are weighed only if some cloth `pushes` them. */
  read(engine: unknown, unitsPerMeter: number, pushes: boolean, reach: number): void {
    const { tracker, near, inputs } = this;
    this.update(engine as Engine | undefined);
    tracker.read(unitsPerMeter, reach);
    // A body that was found to have a new shape must not be missing for a frame.
    if (this.update(engine as Engine | undefined)) tracker.read(unitsPerMeter, reach);
    let count = 0;
    this.coupled = false;
    for (let i = 0; i < tracker.active.length; i++) {
      const source = tracker.active[i];
      if (!(source instanceof BodySource) || source.pieces.length === 0) continue;
      if (pushes) source.weigh(unitsPerMeter);
      this.coupled ||= pushes && source.input.inverseMass > 0;
      near[count] = source;
      inputs[count++] = source.input;
    }
    inputs.length = near.length = count;
  }

  /**
   * With `setSubTimeStep` the engine keeps its own clock, and a body stands still in some frames. Cloth that pushes it
   * must keep that clock too, or it would deal a frame's impulse for no motion. Returns the milliseconds that the engine
   * has stepped since the last call, or nothing if cloth may follow the frames.
   */
  pace(scene: Scene): number | undefined {
    const { steps, watcher } = this;
    const length = this.coupled && scene.physicsEnabled && scene.getPhysicsEngine()?.getSubTimeStep();
    this.steps = 0;
    if (!length) return this.dispose();
    this.watcher ??= scene.onAfterPhysicsObservable.add(this.countStep);
    return watcher ? steps * length : undefined;
  }

  /** Stops watching the engine's steps. */
  dispose(): undefined {
    this.watcher?.remove();
    this.watcher = null;
  }

  /** Finds the bodies that a cloth's pins pull on. */
  readHolders({ node, input }: ClothHost, pins: PinReader): void {
    const version = this.version + pins.version;
    if (this.holders.get(pins)?.version !== version) {
      const nodes = [node.parent, ...pins.groups.map((group) => group.node ?? null)];
      this.holders.set(pins, { version, sources: nodes.map((each) => this.sourceOf(each)) });
    }
    const { sources } = this.holders.get(pins)!;
    for (let i = 0; i < sources.length; i++) {
      const source = sources[i];
      (i > 0 ? input.pins[i - 1] : input).body = source?.input.id ?? 0;
      if (source?.active && source.input.inverseMass) source.readVelocity(input.unitsPerMeter);
    }
  }

  write(outputs: readonly BodyOutput[], unitsPerMeter: number): void {
    for (let i = 0; i < outputs.length; i++) if (outputs[i].pushed) this.near[i].push(outputs[i], unitsPerMeter);
  }

  /** Returns whether it had anything to do. */
  update(engine: Engine | undefined): boolean {
    const { bodies, sources, tracker } = this;
    const present = engine?.getBodies?.() ?? engine?.getImpostors?.() ?? NONE;
    // Engines add at the end and keep the order, so any change shows in the length or the last body.
    if (!this.stale && present.length === bodies.length && present.at(-1) === bodies.at(-1)) return false;
    let kept = 0;
    for (let i = 0; i < bodies.length; i++) {
      const stays = bodies[i] === present[kept];
      const remade = stays && this.stale && sources[i].some((source) => source.stale);
      if (!stays || remade) for (const source of sources[i]) tracker.remove(source);
      if (!stays) continue;
      sources[kept] = remade ? this.track(bodies[i], engine!) : sources[i];
      bodies[kept++] = bodies[i];
    }
    bodies.length = sources.length = kept;
    for (let i = kept; i < present.length; i++) sources[bodies.push(present[i]) - 1] = this.track(present[i], engine!);
    this.stale = false;
    this.version++;
    return true;
  }

  /** The body on this node, or else on the nearest node above it that has one. */
  private sourceOf(node: Node | null): BodySource | undefined {
    for (; node; node = node.parent) {
      const at = node;
      const found = this.sources.find((list) => list.length === 1 && list[0].node === at);
      if (found) return found[0];
    }
  }

  private track(body: Body, engine: Engine): BodySource[] {
    const plugin = engine.getPhysicsPlugin();
    let sources: BodySource[] = [];
    if (!("transformNode" in body)) {
      if (!body.soft && isNode(body.object) && "getBoundingInfo" in body.object)
        sources = [new ImpostorSource(body, /Cannon/.test(plugin.name))];
    } else if (havokOf(plugin)) {
      const length = body.numInstances;
      sources = Array.from({ length: length || 1 }, (_, i) => new HavokSource(body, plugin, length ? i : undefined));
    }
    for (const source of sources) {
      source.onStale = this.noteStale;
      this.tracker.add(source);
    }
    return sources;
  }

  private readonly countStep = (): void => void this.steps++;

  private readonly noteStale = (): void => void (this.stale = true);
}
