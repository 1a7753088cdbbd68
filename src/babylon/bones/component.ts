import type { Behavior } from "@babylonjs/core/Behaviors/behavior.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import { checkKeys } from "../../checks.js";
import type { ChainSettings } from "../../simulation/chains/frame.js";
import type { ClothStats } from "../../simulation/stats.js";
import { features } from "../features.js";
import { FrameLoop } from "../frame-loop.js";
import { ForceReader } from "../read/forces.js";
import { BoneAttachment } from "./attachment.js";
import { dressClonedRigs } from "./cloning.js";
import { BoneLoop } from "./loop.js";
import {
  BONE_DEFAULTS,
  BONE_OPTION_NAMES,
  type BoneClothOptions,
  resolveBoneOptions,
  withoutDisposed,
} from "./options.js";

/** The options that decide which nodes are simulated. */
const REBUILDING = ["roots", "link", "tipLength", "springs", "springColliders"] as const;

// Each option is a live property; the loop after the class defines them.
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export interface BoneClothComponent extends Omit<BoneClothOptions, "fabric"> {
  /** Reads as the full set of values in use. Chains take their density and drag from it. */
  get fabric(): ChainSettings["fabric"];
  set fabric(value: NonNullable<BoneClothOptions["fabric"]>);
}

/** Makes chains of bones swing: `root.addBehavior(new BoneClothComponent({ roots: [left, right], link: "open" }))`. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export class BoneClothComponent implements Behavior<TransformNode> {
  /** For `getBehaviorByName`. */
  readonly name: string = "BoneCloth";
  /** The node that it was added to. */
  attachedNode: TransformNode | null = null;
  /** Why it stopped, if it failed after attaching. Its bones are then back in their pose. */
  error: Error | null = null;
  /** @internal The options as they were given. Replaced whole on each change. */
  _options: Readonly<BoneClothOptions>;
  /** @internal */
  _settings: ChainSettings;
  /** @internal */
  _attachment: BoneAttachment | undefined = undefined;
  private _unhooks: ((() => void) | undefined)[] = [];
  private _bones: BoneLoop | undefined = undefined;
  /** While a scene loads, Babylon lists a behavior at once and attaches it later. */
  private _cancelled = false;

  /** Checks the options, and throws if one is wrong. Nothing moves until it is added to a node. */
  constructor(options: BoneClothOptions) {
    this._settings = resolveBoneOptions(options);
    this._options = { ...options };
  }

  /** A snapshot of its state. A particle is the tip of a bone, or the head of a chain. */
  get stats(): Pick<ClothStats, "particles" | "substeps" | "asleep"> {
    const attachment = this._attachment;
    if (!attachment) return { particles: 0, substeps: 0, asleep: false };
    const { particles, fullSubsteps, sleep } = attachment.actor.cloth;
    return {
      particles: particles.count,
      substeps: Math.ceil(attachment.detail.lodScale * fullSubsteps),
      asleep: sleep.asleep,
    };
  }

  /** Babylon calls this. */
  init(): void {
    this._cancelled = false;
  }

  /** Babylon calls this from `addBehavior`. On an error the bones are left as they were. */
  attach(node: TransformNode): void {
    // A deferred call must not throw, which would stop the load.
    const deferred = node.behaviors.includes(this);
    if (deferred && this.attachedNode === node) return;
    if (deferred && this._cancelled) return void node.removeBehavior(this);
    try {
      if (node.isDisposed()) throw new Error("The node is disposed. Attach bone cloth to a live one.");
      if (this.attachedNode)
        throw new Error(`This component is already on "${this.attachedNode.name}". Make one for each character.`);
      const loop = FrameLoop.of(node.getScene());
      const bones = (this._bones = BoneLoop.of(loop));
      this._attachment = new BoneAttachment(loop, bones.runner, node, this._options, this._settings);
      bones.cloths.push(this);
    } catch (cause) {
      const error = named(node, cause);
      if (!deferred) throw error;
      Logger.Error((this.error = error).message);
      return;
    }
    this.attachedNode = node;
    this.error = null;
    const Component = this.constructor as typeof BoneClothComponent;
    this._unhooks = [dressClonedRigs(this, (options) => new Component(options)), features.boneClothAttached?.(this)];
  }

  /** Babylon calls this from `removeBehavior`, and when the node is disposed. The bones go back to their pose. */
  detach(): void {
    for (const unhook of this._unhooks.splice(0).reverse()) unhook?.();
    this._stop();
    this.attachedNode = null;
  }

  /** Removes the component from its node. The bones go back to their pose. */
  dispose(): void {
    this._cancelled = true;
    this.attachedNode?.removeBehavior(this);
    this.detach();
  }

  /** Changes several options at once. If one is refused, none changes. */
  configure(options: BoneClothOptions): void {
    checkKeys("the bone cloth's options", options, BONE_OPTION_NAMES);
    const merged = { ...this._options, ...options };
    const settings = resolveBoneOptions(merged);
    const attachment = this._attachment;
    try {
      if (attachment && REBUILDING.some((name) => name in options && options[name] !== this[name]))
        this._build(merged, settings);
      else attachment?.configure(merged, settings);
    } catch (cause) {
      throw named(attachment!.node, cause);
    }
    this._options = merged;
    this._settings = settings;
  }

  /** Puts the chains back in their animated pose, at rest. */
  reset(): void {
    this._attachment?.reset();
  }

  /** Strikes the chains with an impulse in N·s, shared over the tips within `radius` scene units of a point in the world. */
  applyImpulse(impulse: Vector3, point: Vector3, radius: number = 0): void {
    const attachment = this._attachment;
    if (!attachment)
      throw this.error ?? new Error("applyImpulse() needs attached bone cloth. Call root.addBehavior(cloth) first.");
    attachment.begin();
    ForceReader.applyImpulse(attachment, impulse, point, radius);
  }

  /** @internal Starts again after the rig has changed. Chains that were disposed are dropped. */
  _rebuild(): void {
    const options = withoutDisposed(this._options);
    if (!options.roots?.length && !options.springs?.length) return this.dispose();
    this._build(options, this._settings);
    this._options = options;
  }

  /** @internal Stops this cloth and says why, so that the scene goes on. */
  _fail(cause: unknown): void {
    this.error = named(this.attachedNode!, cause);
    Logger.Error(this.error.message);
    this._stop();
  }

  /** If the new options are refused, it goes on with the present ones. */
  private _build(options: Readonly<BoneClothOptions>, settings: ChainSettings): void {
    const before = this._attachment!;
    before.release();
    try {
      this._attachment = new BoneAttachment(before.loop, this._bones!.runner, before.node, options, settings);
    } catch (error) {
      before.claim();
      throw error;
    }
    before.dispose();
    this._attachment.claim();
  }

  private _stop(): void {
    const attachment = this._attachment;
    this._attachment = undefined;
    if (!attachment) return;
    const { cloths } = this._bones!;
    cloths.splice(cloths.indexOf(this), 1);
    attachment.dispose();
  }
}

for (const name of BONE_OPTION_NAMES) {
  Object.defineProperty(BoneClothComponent.prototype, name, {
    configurable: true,
    get(this: BoneClothComponent): unknown {
      if (!(name in BONE_DEFAULTS)) return this._settings[name as keyof ChainSettings];
      return this._options[name] === undefined ? BONE_DEFAULTS[name] : this._options[name];
    },
    set(this: BoneClothComponent, value: unknown): void {
      this.configure({ [name]: value });
    },
  });
}

function named(node: Node, cause: unknown): Error {
  return new Error(`Bone cloth on "${node.name}": ${cause instanceof Error ? cause.message : String(cause)}`, {
    cause,
  });
}
