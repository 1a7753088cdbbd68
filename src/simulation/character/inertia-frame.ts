import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { MAX_FRAME } from "../clock.js";
import type { Attachment } from "../../babylon/attachment.js";
import type { Part } from "../../babylon/part.js";
import { worldMatrixOf } from "../../babylon/read/transforms.js";
import {
  CHARACTER_DEFAULTS,
  type CharacterOptions,
  type Inertia,
  resolveInertia,
} from "../../babylon/options/character.js";
import { RigidMotion } from "./rigid-motion.js";

/** The sine of half the turn in 1/60 s that counts as a teleport: 60°. */
const SNAP_TURN = 0.5;
/** Nothing that wears cloth goes faster, in m/s. Below it, a jump that repeats is taken for travel. */
const TOP_SPEED = 200;
/** Less motion than this in a frame is rounding, in metres or radians. */
const NOISE = 1e-5;

const motion = /* @__PURE__ */ new RigidMotion();
const world = /* @__PURE__ */ new Float64Array(16);
const change = /* @__PURE__ */ new Vector3();
const unfelt = /* @__PURE__ */ new Quaternion();
const matrix = /* @__PURE__ */ new Matrix();

/**
 * Decides how much of its carrier's motion a cloth feels, and moves it rigidly by the rest.
 *
 * The carrier is whatever the pins are fixed to. Their motion includes a clip's root motion and the cut between two
 * clips, which the character's root node knows nothing of.
 */
export class InertiaFrame implements Part {
  private inertia!: Required<Inertia>;
  private teleportDistance = 0.5;
  private character: Node | null | undefined = undefined;
  /** What `lastWorld` is the matrix of. */
  private node: Node | undefined = undefined;
  /** The velocity that the cloth felt in the last frame, and the one that the carrier had, in m/s. */
  private readonly felt = new Vector3();
  private readonly velocity = new Vector3();
  private readonly lastWorld = new Float64Array(16);

  constructor(private readonly attachment: Attachment) {}

  configure(options: Readonly<CharacterOptions>): void {
    this.inertia = resolveInertia(options);
    this.teleportDistance = options.teleportDistance ?? CHARACTER_DEFAULTS.teleportDistance;
    this.character = options.character;
  }

  /** The cloth is at rest where the carrier is now. */
  reset(): void {
    this.felt.setAll(0);
    this.velocity.setAll(0);
    this.node = undefined;
  }

  resume(): void {
    this.reset();
  }

  dispose(): void {}

  /** The pins must have been read. */
  read(seconds: number): void {
    const { binding, cloth, pins, unitsPerMeter } = this.attachment;
    const { lastWorld, velocity, inertia, felt } = this;
    // It stands in for the pins where they are too few to show a turn.
    const node = pins.anchors[0]?.node ?? this.character ?? binding.meshes[0];
    world.set(node.isDisposed() ? lastWorld : worldMatrixOf(node).m);
    if (node !== this.node) lastWorld.set(world);
    this.node = node;
    motion.measure(cloth, lastWorld, world, unitsPerMeter);
    const { shift, turn } = motion;
    const teleported = this.isTeleport(seconds);
    if (seconds > 0) shift.scaleToRef(1 / seconds, velocity);
    if (teleported) {
      // The origin takes the long way, in doubles. What is left is then measured precisely.
      cloth.space.teleport(shift.x, shift.y, shift.z);
      for (let k = 0; k < 3; k++) lastWorld[12 + k] = world[12 + k];
      pins.read(0);
      motion.measure(cloth, lastWorld, world, unitsPerMeter);
      unfelt.copyFrom(turn);
    } else if (seconds > 0) {
      change.copyFrom(velocity).scaleInPlace(inertia.linear);
      if (change.length() > inertia.maxSpeed) change.scaleInPlace(inertia.maxSpeed / change.length());
      const most = inertia.maxAcceleration * seconds;
      if (change.subtractInPlace(felt).length() > most) change.scaleInPlace(most / change.length());
      felt.addInPlace(change);
      this.findUnfeltTurn(seconds);
    } else unfelt.set(0, 0, 0, 1);
    lastWorld.set(world);
    if (!Number.isFinite(shift.length() + felt.length() + unfelt.w)) return this.reset();
    const isExact = inertia.linear + inertia.angular === 2 && !(teleported || this.isCapped());
    if (!isExact && (seconds > 0 || teleported)) this.carry(seconds, teleported);
  }

  private isCapped(): boolean {
    const { maxSpeed, maxAcceleration, maxTurnRate } = this.inertia;
    return Math.min(maxSpeed, maxAcceleration, maxTurnRate) < Infinity;
  }

  private isTeleport(seconds: number): boolean {
    if (this.teleportDistance === Infinity) return false;
    const { shift, turn, least } = motion;
    // A long frame may rightly cover more ground, and in a frame of no length all motion is a jump.
    const frames = seconds > 0 ? Math.max(1, 60 * seconds) : 1e-4;
    const limit = this.teleportDistance * frames;
    const distance = shift.length();
    const surprise = change.copyFrom(this.velocity).scaleInPlace(seconds).subtractInPlace(shift).length();
    // If some pins stayed behind, the cloth is being pulled and not moved.
    const jumped = distance > limit && least > distance / 2 && (surprise > limit || distance > TOP_SPEED * seconds);
    return jumped || Math.sqrt(turn.x * turn.x + turn.y * turn.y + turn.z * turn.z) > SNAP_TURN * frames;
  }

  /** Shares are taken of the sine of half the turn, which needs no trigonometry and is as good as the angle. */
  private findUnfeltTurn(seconds: number): void {
    const { x, y, z, w } = motion.turn;
    const sine = Math.sqrt(x * x + y * y + z * z);
    const cut = Math.min(1, MAX_FRAME / seconds);
    const feltSine = cut * Math.min(this.inertia.angular * sine, (this.inertia.maxTurnRate * seconds) / 2);
    const feltCosine = Math.sqrt(Math.max(0, 1 - feltSine * feltSine));
    const scale = sine > 0 ? feltCosine - (w * feltSine) / sine : 0;
    unfelt.set(x * scale, y * scale, z * scale, w * feltCosine + sine * feltSine).normalize();
  }

  /** Turns the cloth by `unfelt` about the pins, and moves it by all of their travel that is not felt. */
  private carry(seconds: number, teleported: boolean): void {
    const { cloth } = this.attachment;
    const { felt } = this;
    const { shift, centre } = motion;
    // Carrying turns the cloth's velocities, so the one that it goes on feeling after a teleport turns with them.
    if (teleported) felt.applyRotationQuaternionInPlace(unfelt);
    felt.scaleAndAddToRef(-Math.min(seconds, MAX_FRAME), shift);
    if (shift.length() + Math.abs(unfelt.x) + Math.abs(unfelt.y) + Math.abs(unfelt.z) < NOISE) return;
    shift.addInPlace(centre).subtractInPlace(centre.applyRotationQuaternionToRef(unfelt, change));
    cloth.space.carry(unfelt.toRotationMatrix(matrix).setTranslation(shift).m);
    cloth.sleep.wake();
  }
}
