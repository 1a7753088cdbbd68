import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { ChainActor } from "../../simulation/chains/actor.js";
import type { ChainCommand, ChainInput, ChainOutput, ChainSettings } from "../../simulation/chains/frame.js";
import type { ChainRunner } from "../../simulation/chains/runner.js";
import { ClothCharacter } from "../character.js";
import type { FrameLoop } from "../frame-loop.js";
import { resolveInertia } from "../options/character.js";
import { clothJoints } from "../read/body-surface.js";
import { ForceReader } from "../read/forces.js";
import { beginReading } from "../read/transforms.js";
import { BoneDetail } from "./detail.js";
import { ancestorsOf, rigNodeOf } from "./nodes.js";
import type { BoneClothOptions } from "./options.js";
import { RigPose } from "./pose.js";
import { type BoneRig, buildRig } from "./rig.js";

let lastId = 0;

/** A bone cloth's live state on a node: what reads its input from the scene, and turns its bones. */
export class BoneAttachment {
  readonly input: ChainInput;
  readonly output: ChainOutput;
  readonly rig: BoneRig;
  readonly detail: BoneDetail;
  /** While true the system leaves it alone. */
  busy = false;
  /** Whether it has been stepped. Until then it follows wherever the rig is put. */
  started = false;
  /** The character that it meets, be it given or the default. */
  character: ClothCharacter | undefined = undefined;
  private readonly pose: RigPose;
  private readonly obstacleRules: Pick<BoneClothOptions, "character" | "collisionFilter"> = {};
  private forces: ForceReader | undefined = undefined;
  /** The output's revision when the bones were last written. */
  private written = -1;

  /** Leaves the bones as they are, whether or not it throws. */
  constructor(
    readonly loop: FrameLoop,
    private readonly runner: ChainRunner,
    readonly node: TransformNode,
    public options: Readonly<BoneClothOptions>,
    settings: ChainSettings,
  ) {
    beginReading();
    const { unitsPerMeter } = loop;
    const { joints, skinned, data } = (this.rig = buildRig(node, options, unitsPerMeter));
    const taken = joints.find((joint) => clothJoints.has(joint));
    if (taken) throw new Error(`"${taken.name}" is in another bone cloth. Dispose of that, or leave the bone out.`);
    const { bases, locals } = (this.pose = new RigPose(this.rig));
    const tops = joints.filter((_, j) => data.parents[data.joints[j].node] < data.joints[0].node);
    const above = new Set(tops.flatMap(ancestorsOf));
    const bones = skinned.flatMap(({ skeleton }) => skeleton!.bones.filter((bone) => above.has(rigNodeOf(bone))));
    this.input = {
      id: ++lastId,
      unitsPerMeter,
      paused: true,
      lodScale: 1,
      bases,
      mesh: bases[0],
      locals,
      carriers: [...above, ...bones].map(({ uniqueId }) => uniqueId),
      character: undefined,
      forces: undefined,
      obstacles: [],
    };
    this.pose.read();
    this.send({ type: "add", rig: data, settings: this.adopt(options, settings) });
    this.output = this.actor.output;
    this.claim();
    const { bounds } = this.output;
    const size = Math.hypot(bounds[3] - bounds[0], bounds[4] - bounds[1], bounds[5] - bounds[2]);
    this.detail = new BoneDetail(loop.planner, node, this.rig, size * unitsPerMeter);
  }

  /** The simulation itself, for stats and the debug view. */
  get actor(): ChainActor {
    return this.runner.actors.get(this.input.id)!;
  }

  send(command: ChainCommand): void {
    this.runner.change(command, this.input);
  }

  /** For options that leave the rig as it is. */
  configure(options: Readonly<BoneClothOptions>, settings: ChainSettings): void {
    this.send({ type: "configure", settings: this.adopt(options, settings) });
  }

  /** Reads a frame's input. Returns false if the rig must be built again first. */
  read(seconds: number): boolean {
    const { input, loop, detail } = this;
    const wasPaused = input.paused;
    detail.choose(this.started && this.options.levelOfDetail !== false, seconds);
    if ((input.paused = this.busy || detail.lodScale === 0)) return true;
    if (input.unitsPerMeter !== loop.unitsPerMeter || !this.readPose()) return false;
    input.lodScale = detail.lodScale;
    if (this.character?.root.isDisposed()) this.character = undefined;
    input.character = this.character?._read();
    if (wasPaused) this.send({ type: this.started ? "resume" : "reset" });
    this.started = true;
    if (loop.input.obstacles.length + input.obstacles.length > 0)
      loop.obstacles.choose(this, detail.meshes, this.obstacleRules);
    return true;
  }

  /** Starts it where the rig is now, unless it has started, so that the first step keeps what is done to it before. */
  begin(): void {
    if (this.started) return;
    this.reset();
    this.started = true;
    this.input.paused = false;
  }

  /** Puts the chains, at rest, in their present pose. */
  reset(): void {
    beginReading();
    if (this.readPose()) this.send({ type: "reset" });
    this.giveBack();
  }

  write(): void {
    const { pose, output } = this;
    if (this.input.paused || this.busy || (!pose.overwritten && this.written === output.revision)) return;
    this.written = output.revision;
    pose.write(output.rotations);
  }

  /** Puts the bones in their animated pose, until the next write. */
  giveBack(): void {
    this.pose.giveBack();
  }

  /** Marks the joints as this cloth's, which keeps them out of other bone cloth and of a character's body. */
  claim(): void {
    for (const joint of this.rig.joints) clothJoints.add(joint);
  }

  /** Gives the bones back, and leaves them free for another cloth. */
  release(): void {
    this.giveBack();
    for (const joint of this.rig.joints) clothJoints.delete(joint);
    if (this.character) this.character._stale = true;
  }

  dispose(): void {
    this.release();
    this.detail.dispose();
    this.send({ type: "remove" });
  }

  private readPose(): boolean {
    this.forces?.read(this.options);
    return this.pose.read();
  }

  /** Takes on options. Returns the settings with the inertia that suits the character. */
  private adopt(options: Readonly<BoneClothOptions>, settings: ChainSettings): ChainSettings {
    const { node, obstacleRules } = this;
    const isWorn = (): boolean =>
      !options.springs?.length && this.rig.skinned.some((mesh) => mesh === node || mesh.isDescendantOf(node));
    const root = options.character === undefined && isWorn() ? node : options.character;
    if (root && root !== this.obstacleRules.character && (root.isDisposed() || root.getScene() !== node.getScene()))
      throw new Error(`The character "${root.name}" is disposed or in another scene. Give a live one, or null.`);
    const character = root && !root.isDisposed() ? ClothCharacter.of(root) : undefined;
    if (character && character !== this.character) character._stale = true;
    this.character = character;
    this.options = options;
    obstacleRules.character = root ?? node;
    obstacleRules.collisionFilter = options.collisionFilter;
    if (options.wind ?? options.gravity ?? options.reference) this.forces ??= new ForceReader(this);
    this.forces?.read(options);
    return { ...settings, inertia: resolveInertia({ inertia: options.inertia, character: root }) };
  }
}
