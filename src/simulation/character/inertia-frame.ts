import { appendMap, poseToMap, rotate } from "../../collision/pose.js";
import { addScaled, dot, norm } from "../../cooking/points.js";
import { MAX_FRAME } from "../clock.js";
import type { ClothBody } from "../cloth-body.js";
import type { ClothCommand, CarrierInput, Inertia } from "../frame.js";
import type { PinSet } from "../pin-set.js";
import { RigidMotion } from "./rigid-motion.js";
import { TickFilter } from "./tick-filter.js";

/** The sine of half the turn in 1/60 s that counts as a teleport: 60°. */
const SNAP_TURN = 0.5;
/** Nothing that wears cloth goes faster, in m/s. Below it, a jump that repeats is taken for travel. */
const TOP_SPEED = 200;
/** Less motion than this in a frame is rounding, in metres or radians. */
const NOISE = 1e-5;

const motion = /* @__PURE__ */ new RigidMotion();
const world = /* @__PURE__ */ new Float64Array(16);
const change = /* @__PURE__ */ new Float64Array(3);
/** The turn that the cloth does not feel, as a pose and as a map. */
const unfelt = /* @__PURE__ */ new Float64Array(7);
const map = /* @__PURE__ */ new Float64Array(16);

/** Shortens a vector to at most a length. */
function cap(vector: Float64Array, most: number): void {
  const length = norm(vector);
  for (let k = 0; length > most && k < 3; k++) vector[k] *= most / length;
}

/**
 * Decides how much of its carrier's motion a cloth feels, and moves it rigidly by the rest.
 *
 * The carrier is whatever the pins are fixed to. Their motion includes a clip's root motion and the cut between two
 * clips, which the character's root node knows nothing of.
 */
export class InertiaFrame {
  /** Whether the latest frame was a teleport or a snap turn. */
  teleported = false;
  /** The velocity that the cloth felt in the last frame, and the one that the carrier had, in m/s. */
  readonly felt = new Float64Array(3);
  readonly velocity = new Float64Array(3);
  private inertia!: Required<Inertia>;
  private teleportDistance = 0.5;
  /** What `lastWorld` is the matrix of: an anchor, a character's id, or 0 for the mesh. */
  private source: unknown = undefined;
  private readonly ticks = new TickFilter();
  private readonly lastWorld = new Float64Array(16);

  constructor(
    private readonly cloth: ClothBody,
    private readonly pins: Pick<PinSet, "anchors" | "followMesh" | "read">,
  ) {}

  configure({ inertia, teleportDistance }: ClothCommand & { type: "inertia" }): void {
    this.inertia = inertia;
    this.teleportDistance = teleportDistance;
  }

  /** The cloth is at rest where the carrier is now. */
  reset(): void {
    this.felt.fill(0);
    this.velocity.fill(0);
    this.ticks.reset();
    this.source = undefined;
  }

  /** The cloth has been carried by this map of the world, in scene units, so that much of the carrier's motion is done. */
  discount(carried: Float64Array): void {
    appendMap(this.lastWorld, carried);
  }

  /** In place of `read`, for a frame that is felt in full and is too small a move to be a teleport. */
  pass({ character, mesh, unitsPerMeter }: CarrierInput, seconds: number): void {
    const { lastWorld, velocity, felt } = this;
    const now = character?.root ?? mesh;
    for (let k = 0; k < 3; k++) felt[k] = velocity[k] = (now[12 + k] - lastWorld[12 + k]) / (unitsPerMeter * seconds);
    for (let i = 0; i < 15; i++) lastWorld[i] = now[i];
    this.cloth.air.draught.fill(0);
  }

  /** The pins must have been read. It writes the air's `draught`. */
  read({ character, mesh, unitsPerMeter }: CarrierInput, seconds: number): void {
    const { cloth, pins, lastWorld, velocity, inertia, felt } = this;
    // A node stands in for the pins where they are too few to show a turn.
    const node = pins.anchors[0]?.node;
    const source = node ? pins.anchors[0] : (character?.id ?? 0);
    cloth.air.draught.fill(0);
    world.set(node ?? character?.root ?? mesh);
    if (source !== this.source) lastWorld.set(world);
    this.source = source;
    if (seconds > 0 && (pins.anchors.length === 1 || pins.followMesh)) this.smoothTicks(seconds, unitsPerMeter);
    motion.measure(cloth, lastWorld, world, unitsPerMeter);
    const { shift, turn } = motion;
    const teleported = (this.teleported = this.isTeleport(seconds));
    for (let k = 0; seconds > 0 && k < 3; k++) velocity[k] = shift[k] * (1 / seconds);
    if (teleported) {
      // The origin takes the long way, in doubles. What is left is then measured precisely.
      cloth.space.teleport(shift[0], shift[1], shift[2]);
      for (let k = 0; k < 3; k++) lastWorld[12 + k] = world[12 + k];
      pins.read(0);
      motion.measure(cloth, lastWorld, world, unitsPerMeter);
      unfelt.set(turn);
    } else if (seconds > 0) {
      for (let k = 0; k < 3; k++) change[k] = velocity[k] * inertia.linear;
      cap(change, inertia.maxSpeed);
      addScaled(change, 0, felt, 0, -1);
      cap(change, inertia.maxAcceleration * seconds);
      addScaled(felt, 0, change, 0, 1);
      this.findUnfeltTurn(seconds);
      this.capWind();
    } else unfelt.fill(0)[6] = 1;
    lastWorld.set(world);
    if (!Number.isFinite(norm(shift) + norm(felt) + unfelt[6])) return this.reset();
    const isExact = inertia.linear + inertia.angular === 2 && !(teleported || this.isCapped());
    // The world spares cloth the motion of a stall, but only if nothing has carried it yet.
    const stalled = seconds > MAX_FRAME && cloth.space.wasCarried;
    if ((!isExact || stalled) && (seconds > 0 || teleported)) this.carry(seconds, teleported);
  }

  /** Carries the cloth by the difference between a carrier's jerks and its steady travel, so that it feels the latter. */
  private smoothTicks(seconds: number, unitsPerMeter: number): void {
    const { lastWorld, ticks } = this;
    for (let k = 0; k < 3; k++) change[k] = (world[12 + k] - lastWorld[12 + k]) / unitsPerMeter;
    if (!ticks.read(change, seconds, this.teleportDistance) || !(norm(ticks.velocity) < TOP_SPEED)) return;
    map.fill(0);
    for (let k = 0; k < 3; k++) {
      map[5 * k] = 1;
      map[12 + k] = change[k] - ticks.velocity[k] * seconds;
      lastWorld[12 + k] += map[12 + k] * unitsPerMeter;
    }
    this.cloth.space.carry(map);
  }

  /**
   * Speed that is capped away still outruns a wind from behind. Without this, a cape that sails as fast as the wind would
   * be blown ahead.
   */
  private capWind(): void {
    const { weather, air } = this.cloth;
    for (let k = 0; k < 3; k++) change[k] = this.velocity[k] * this.inertia.linear - this.felt[k];
    const along = dot(change, 0, weather.wind, 0);
    if (along > 0 && this.isCapped())
      addScaled(air.draught, 0, change, 0, -Math.min(1, along / dot(change, 0, change, 0)));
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
    const distance = norm(shift);
    for (let k = 0; k < 3; k++) change[k] = this.velocity[k] * seconds - shift[k];
    const surprise = norm(change);
    // If some pins stayed behind, the cloth is being pulled and not moved.
    const jumped = distance > limit && least > distance / 2 && (surprise > limit || distance > TOP_SPEED * seconds);
    return jumped || norm(turn, 1) > SNAP_TURN * frames;
  }

  /** Shares are taken of the sine of half the turn, which needs no trigonometry and is as good as the angle. */
  private findUnfeltTurn(seconds: number): void {
    const { turn } = motion;
    const sine = norm(turn, 1);
    const cut = Math.min(1, MAX_FRAME / seconds);
    const feltSine = cut * Math.min(this.inertia.angular * sine, (this.inertia.maxTurnRate * seconds) / 2);
    const feltCosine = Math.sqrt(Math.max(0, 1 - feltSine * feltSine));
    const scale = sine > 0 ? feltCosine - (turn[6] * feltSine) / sine : 0;
    for (let k = 3; k < 6; k++) unfelt[k] = turn[k] * scale;
    unfelt[6] = turn[6] * feltCosine + sine * feltSine;
  }

  /** Turns the cloth by `unfelt` about the pins, and moves it by all of their travel that is not felt. */
  private carry(seconds: number, teleported: boolean): void {
    const { cloth, felt } = this;
    const { shift, centre } = motion;
    poseToMap(unfelt, map);
    // Carrying turns the cloth's velocities, so the one that it goes on feeling after a teleport turns with them.
    if (teleported) rotate(felt, unfelt, felt);
    addScaled(shift, 0, felt, 0, -Math.min(seconds, MAX_FRAME));
    if (norm(shift) + Math.abs(unfelt[3]) + Math.abs(unfelt[4]) + Math.abs(unfelt[5]) < NOISE) return;
    rotate(centre, unfelt, change);
    for (let k = 0; k < 3; k++) map[12 + k] = shift[k] + centre[k] - change[k];
    cloth.space.carry(map);
    cloth.sleep.wake();
  }
}
