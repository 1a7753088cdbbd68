import type { Behavior } from "@babylonjs/core/Behaviors/behavior.js";
import { EngineStore } from "@babylonjs/core/Engines/engineStore.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import { checkChoice, missingFeature } from "../checks.js";
import type { DrapeResult } from "../drape/options.js";
import { MODES, type Settings, resolveSettings } from "../simulation/settings.js";
import type { ClothStats } from "../simulation/stats.js";
import type { ClothMode } from "../solvers/solver.js";
import { Attachment } from "./attachment.js";
import type { BakeOptions, BakeResult } from "./authoring/bake/options.js";
import { features } from "./features.js";
import { FrameLoop } from "./frame-loop.js";
import { type ClothOptions, OPTION_NAMES, SCENE_DEFAULTS, checkOptions } from "./options.js";
import type { DrapeOptions } from "./options/drape.js";
import { MESH_DEFAULTS } from "./options/mesh.js";
import { type ClothPin, type PinGroup, type PinRule, isAutomatic, pinGroups } from "./options/pins.js";
import { findPrimitives } from "./read/primitives.js";
import { beginReading } from "./read/transforms.js";
import { cloneAsAuthored } from "./saving/authored.js";

/** The options that decide which sheet is simulated. */
const REBUILDING = [...Object.keys(MESH_DEFAULTS), "character"] as (keyof ClothOptions)[];

type SimpleSettings = Omit<Settings, "fabric">;

// Each option is a live property; the loop after the class defines them.
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export interface ClothComponent extends SimpleSettings, Omit<ClothOptions, keyof Settings> {
  /** Reads as the full set of values in use. To change one, assign `{ ...cloth.fabric, bend }`. */
  get fabric(): Settings["fabric"];
  set fabric(value: NonNullable<ClothOptions["fabric"]>);
}

/** Makes a mesh cloth: `mesh.addBehavior(new ClothComponent({ pin: "top" }))`. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export class ClothComponent implements Behavior<TransformNode> {
  readonly name: string = "Cloth";
  attachedNode: TransformNode | null = null;
  /** Why the cloth stopped, if it failed after attaching. Its mesh is then as it was before. */
  error: Error | null = null;
  /** @internal The options as they were given. Replaced whole on each change. */
  _options: Readonly<ClothOptions>;
  /** @internal */
  _settings: Readonly<Settings>;
  /** @internal */
  _attachment: Attachment | undefined = undefined;
  /** Pins from `addPin`, which outlive a rebuild. */
  private readonly _addedPins = new Set<PinGroup>();
  private _unhook: (() => void) | undefined = undefined;
  /** While a scene loads, Babylon lists a behavior at once and attaches it later. */
  private _pending: "awaited" | "cancelled" | undefined = undefined;

  /** Checks the options, and throws if one is wrong. Nothing moves until it is added to a mesh. */
  constructor(options: ClothOptions = {}) {
    checkOptions(options);
    this._settings = resolveSettings(options);
    this._options = { ...options };
  }

  /** A snapshot of the cloth's state and cost. Strain is measured when this is read. */
  get stats(): ClothStats {
    const idle = { particles: 0, substeps: 0, maxStrain: 0, meanStrain: 0, stepTime: 0, asleep: false, limitMet: true };
    return this._attachment?.stats ?? { mode: this.mode, ...idle };
  }

  /** Babylon calls this. */
  init(): void {
    this._pending = "awaited";
  }

  /** Babylon calls this from `addBehavior`. On an error the mesh is left as it was. */
  attach(node: TransformNode): void {
    // A deferred call must not throw, which would stop the load. Each `addBehavior` makes one, even if undone since.
    const deferred = node.behaviors.includes(this);
    if (deferred && this.attachedNode === node) return;
    if (deferred && this._pending === "cancelled") return void node.removeBehavior(this);
    this._pending = undefined;
    try {
      if (node.isDisposed()) throw new Error("The mesh is disposed. Attach cloth to a live one.");
      if (this.attachedNode) {
        throw new Error(`This component is already on "${this.attachedNode.name}". Make one component for each mesh.`);
      }
      const loop = FrameLoop.of(node.getScene());
      const meshes = findPrimitives(node);
      if (loop.cloths.some((other) => other._attachment!.binding.meshes.some((mesh) => meshes.includes(mesh))))
        throw new Error("The mesh is cloth already. Change that component's options, or dispose of it first.");
      const attachment = (this._attachment = new Attachment(loop, node, this._options, this._settings));
      loop.cloths.push(this);
      attachment.binding.takeOver();
    } catch (cause) {
      const error = named(node, cause);
      if (!deferred) throw error;
      Logger.Error((this.error = error).message);
      return;
    }
    this.attachedNode = node;
    this.error = null;
    features.trackMotion?.(node.getScene());
    this._unhook = features.attached?.(this) ?? cloneAsAuthored(this);
  }

  /** As `node.addBehavior(this)`, but spread over several frames, and cooked in a worker if `system.workers` is set. */
  async attachAsync(node: TransformNode): Promise<void> {
    if (!features.attachAsync) throw missingFeature("attachAsync()", "crowds");
    return features.attachAsync(this, node);
  }

  /** Babylon calls this from `removeBehavior`, and when the mesh is disposed. The mesh is given back as it was. */
  detach(): void {
    this._unhook?.();
    this._unhook = undefined;
    this._stop();
    this._addedPins.clear();
    this.attachedNode = null;
  }

  /** Removes the cloth from its mesh, which is given back as it was. */
  dispose(): void {
    if (this._pending === "awaited") {
      // Babylon has not said which node it is on. One outside its scene is let go of in `attach`.
      this._pending = "cancelled";
      for (const { meshes, transformNodes } of EngineStore.Instances.flatMap((engine) => engine.scenes))
        for (const node of [...meshes, ...transformNodes]) node.removeBehavior(this);
    }
    this.attachedNode?.removeBehavior(this);
    this.detach();
  }

  /** Changes several options at once. If one is refused, none changes. */
  configure(options: ClothOptions): void {
    checkOptions(options);
    const before = { options: this._options, settings: this._settings };
    const changed = new Set(Object.keys(options));
    const merged = { ...before.options, ...options };
    const settings = resolveSettings(merged);
    const attachment = this._attachment;
    const differs = (name: keyof ClothOptions): boolean =>
      name in options && (options[name] ?? SCENE_DEFAULTS[name] ?? null) !== (this[name] ?? null);
    if (attachment && (REBUILDING.some(differs) || isAutomatic(merged.pin) !== isAutomatic(before.options.pin))) {
      this._rebuild(merged, settings);
    } else if (attachment) {
      beginReading();
      attachment.send({ type: "configure", settings });
      try {
        attachment.configure(merged, settings, changed);
      } catch (cause) {
        attachment.send({ type: "configure", settings: before.settings });
        attachment.configure(before.options, before.settings, changed);
        throw named(attachment.node, cause);
      }
    }
    this._options = merged;
    this._settings = settings;
  }

  /** Puts the cloth back in the mesh's present pose, at rest. */
  reset(): void {
    beginReading();
    this._attachment?.reset();
    this._attachment?.write();
  }

  /** Does a mode's set-up now, so that a later swap to it does not stall a frame. */
  prepare(mode: ClothMode): void {
    this._attached("prepare").send({ type: "prepare", mode: checkChoice("mode", mode, MODES) });
  }

  /** Pins more vertices while running. They follow `node` from where they are, or without one glide to their place on the mesh. */
  addPin(vertices: PinRule, node?: Node): ClothPin {
    const [group] = pinGroups({ vertices, node });
    this._attached("addPin").pins.add(group);
    this._addedPins.add(group);
    return {
      moveTo: (position) => this._attachment?.pins.moveTo(group, position),
      release: () => {
        this._addedPins.delete(group);
        this._attachment?.pins.remove(group);
      },
    };
  }

  /** Strikes the cloth with an impulse in N·s, shared over what is within `radius` scene units of a point in the world. */
  applyImpulse(impulse: Vector3, point: Vector3, radius: number = 0): void {
    if (!features.ForceReader) throw missingFeature("applyImpulse()", "forces");
    features.ForceReader.applyImpulse(this._attached("applyImpulse"), impulse, point, radius);
  }

  /** Settles the cloth over its pins and obstacles at once, without simulating the fall. */
  async drape(options?: DrapeOptions): Promise<DrapeResult> {
    if (!features.drape) throw missingFeature("drape()");
    this._attachment?.detail.restore();
    return features.drape(this, options);
  }

  /** Records the cloth, with the scene's animation, as an animation that plays without a solver. */
  async bake(options: BakeOptions): Promise<BakeResult> {
    if (!features.bake) throw missingFeature("bake()");
    this._attachment?.detail.restore();
    return features.bake(this, options);
  }

  /** @internal The attachment, for a method that needs one. */
  _attached(method: string): Attachment {
    if (this._attachment) return this._attachment;
    const cure = "Call mesh.addBehavior(cloth) first; while the scene is loading, pass true as its second argument.";
    throw this.error ?? new Error(`${method}() needs an attached cloth. ${cure}`);
  }

  /** @internal Starts again from the mesh as it was given. If that fails, it goes on with the present options. */
  _rebuild(options = this._options, settings = this._settings): void {
    const { context, node } = this._attachment!;
    const build = (withOptions: Readonly<ClothOptions>, withSettings: Readonly<Settings>): void => {
      this._attachment!.dispose();
      this._attachment = new Attachment(context, node, withOptions, withSettings);
      for (const group of this._addedPins) this._attachment.pins.add(group);
      this._attachment.binding.takeOver();
    };
    try {
      build(options, settings);
    } catch (cause) {
      if (options === this._options) throw cause;
      build(this._options, this._settings);
      throw named(node, cause);
    }
  }

  /** @internal Stops this cloth and says why, so that the scene goes on. */
  _fail(cause: unknown): void {
    this.error = named(this.attachedNode!, cause);
    Logger.Error(this.error.message);
    this._stop();
  }

  private _stop(): void {
    const attachment = this._attachment;
    this._attachment = undefined;
    if (!attachment) return;
    const { cloths } = attachment.context as FrameLoop;
    cloths.splice(cloths.indexOf(this), 1);
    attachment.dispose();
  }
}

for (const name of OPTION_NAMES) {
  Object.defineProperty(ClothComponent.prototype, name, {
    configurable: true,
    get(this: ClothComponent): unknown {
      if (name in this._settings) return this._settings[name as keyof Settings];
      return this._options[name] === undefined ? SCENE_DEFAULTS[name] : this._options[name];
    },
    set(this: ClothComponent, value: unknown): void {
      this.configure({ [name]: value });
    },
  });
}

function named(node: Node, cause: unknown): Error {
  return new Error(`Cloth on "${node.name}": ${cause instanceof Error ? cause.message : String(cause)}`, { cause });
}
