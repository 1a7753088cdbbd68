import type { Node } from "@babylonjs/core/node.js";
import type { PhysicsImpostor } from "@babylonjs/core/Physics/v1/physicsImpostor.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { World } from "../../../simulation/world.js";
import { isNode } from "../transforms.js";
import { BodySource } from "./body-source.js";
import { HavokSource } from "./havok-body.js";
import type { HavokPlugin } from "./havok-shapes.js";
import { ImpostorSource } from "./impostor.js";
import type { PinPush } from "./pin-push.js";
import type { Tracker } from "./tracker.js";

type Body = PhysicsBody | PhysicsImpostor;

interface Engine {
  getBodies?(): Body[];
  getImpostors?(): Body[];
  getPhysicsPlugin(): Partial<HavokPlugin> & { name: string };
}

const NONE: Body[] = [];

/** Keeps a source for each body of the scene's physics engine, of either version. Neither tells of new bodies. */
export class PhysicsBodies {
  /** The cloths that push bodies in this frame. They list themselves as they are read. */
  readonly pushing: PinPush[] = [];
  /** Rises when bodies come or go. */
  version = 0;
  private readonly bodies: Body[] = [];
  private readonly sources: BodySource[][] = [];
  private stale = false;

  constructor(
    private readonly world: World,
    private readonly tracker: Tracker,
  ) {}

  read(engine: unknown, unitsPerMeter: number, reach: number): void {
    const { tracker } = this;
    const { cloths } = this.world;
    this.update(engine as Engine | undefined);
    tracker.read(unitsPerMeter, reach);
    // A body that was found to have a new shape must not be missing for a frame.
    if (this.update(engine as Engine | undefined)) tracker.read(unitsPerMeter, reach);
    let pushes = false;
    for (let i = 0; i < cloths.length; i++) pushes ||= cloths[i].settings.pushBodies;
    for (let i = 0; pushes && i < tracker.active.length; i++) {
      const source = tracker.active[i];
      if (source instanceof BodySource) source.weigh(unitsPerMeter);
    }
  }

  write(unitsPerMeter: number): void {
    const { active, seconds } = this.tracker;
    while (this.pushing.length > 0) this.pushing.pop()!.apply(seconds);
    for (let i = 0; seconds > 0 && i < active.length; i++) {
      const source = active[i];
      if (source instanceof BodySource) source.push(seconds, unitsPerMeter);
    }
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
  sourceOf(node: Node | null): BodySource | undefined {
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
    } else if (plugin._hknp) {
      const length = body.numInstances;
      sources = Array.from(
        { length: length || 1 },
        (_, i) => new HavokSource(body, plugin as HavokPlugin, length ? i : undefined),
      );
    }
    for (const source of sources) {
      source.onStale = this.noteStale;
      this.tracker.add(source);
    }
    return sources;
  }

  private readonly noteStale = (): void => void (this.stale = true);
}
