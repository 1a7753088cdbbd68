import { ObstacleSet } from "../collision/obstacle.js";
import type { ClothAsset } from "../cooking/asset.js";
import { type Block, scratch } from "../kernels/heap.js";
import type { Garment } from "./character/garment.js";
import { InertiaFrame } from "./character/inertia-frame.js";
import { features } from "./features.js";
import type { Forces } from "./forces/forces.js";
import type { ClothCommand, ClothInput, ClothOutput, WindInput } from "./frame.js";
import type { Orientation } from "./orientation.js";
import { PinSet } from "./pin-set.js";
import type { PinPush, PushedBodies } from "./pushed-bodies.js";
import type { Settings } from "./settings.js";
import type { Simulation } from "./simulation.js";
import { SkinnedPose } from "./skinned-pose.js";
import { Stillness } from "./stillness.js";
import type { World } from "./world.js";

/** Cloth whose pins have changed their layout by more than this many edges starts again from the mesh's pose. */
const MAX_GAP = 4;

/** A cloth's state, apart from its size. Offsets are from its pose; both lists have four floats a particle. */
export interface ClothMotion {
  offsets: Float32Array;
  velocities: Float32Array;
  spacing: number;
  vertexOf: ClothAsset["vertexOf"];
  felt: Float64Array;
  velocity: Float64Array;
  reference: Forces["reference"] | undefined;
}

/** A simulation that is driven by inputs and commands: its pose, its pins, and the character that wears it. */
export class ClothActor {
  readonly output: ClothOutput;
  readonly cloth: Simulation;
  readonly pins: PinSet;
  /** Absent where characters are not enabled. */
  readonly garment: Garment | undefined;
  /** The world's obstacles that it meets. */
  readonly obstacles = new ObstacleSet();
  /** Scales the input's `lodScale`: a coarse sheet needs fewer substeps than the full one. */
  substepShare = 1;
  readonly pose: SkinnedPose;
  readonly inertia: InertiaFrame;
  private readonly orientation: Orientation | undefined;
  /** Made when it is first needed. */
  private forces: Forces | undefined = undefined;
  private readonly stillness = new Stillness();
  private push: PinPush | undefined = undefined;
  /** The frames in which it must still be checked for a wall between it and its pins. */
  private wallChecks = 0;

  constructor(world: World, asset: ClothAsset, settings: Settings, input: ClothInput) {
    const pose = (this.pose = new SkinnedPose(asset, input));
    try {
      this.cloth = world.add(pose.loaded.sheet, settings);
    } catch (error) {
      pose.dispose();
      throw error;
    }
    const { cloth } = this;
    cloth.contacts.sets[0] = this.obstacles;
    this.pins = new PinSet(cloth, pose);
    this.inertia = new InertiaFrame(cloth, this.pins);
    this.garment = features.Garment && new features.Garment(cloth, pose, this.pins, world.obstacleSets);
    this.orientation = features.Orientation && new features.Orientation(cloth, pose);
    this.output = {
      id: input.id,
      positions: new Float32Array(4 * cloth.particles.padded),
      origin: new Float64Array(3),
      revision: -1,
      bounds: new Float64Array(6),
      followsMesh: false,
      asleep: false,
      stepped: false,
      stepTime: 0,
      linearSubsteps: 0,
      failure: undefined,
    };
  }

  execute(command: ClothCommand, input: ClothInput): void {
    const { cloth, pins } = this;
    this.stillness.forget();
    this.pose.load(input);
    switch (command.type) {
      case "add":
        this.reset(false);
        return pins.hold(new Uint32Array());
      case "configure":
        return cloth.configure(command.settings);
      case "prepare":
        return cloth.prepare(command.mode);
      case "reset":
        return this.reset(command.started);
      case "resume":
        return this.resume();
      case "follow":
        pins.read(0);
        return void (cloth.pins.moved(1e-3) && cloth.space.catchUp());
      case "pin":
        pins.splice(command.start, command.count, command.groups);
        return this.orientation?.read();
      case "movePin":
        return pins.groups[command.group].moveTo(command.point);
      case "impulse":
        return (this.forces ??= new features.Forces!(cloth)).strike(command);
      case "inertia":
        return this.inertia.configure(command);
      case "limit":
        return this.garment!.limit(command);
      case "ornaments":
        // A patch laid over a fold snaps flat.
        cloth.calming ||= command.started && command.patches.length > 0;
        return cloth.setOrnaments(command.patches);
    }
  }

  /** Takes in a frame's input. The world's step comes next. */
  beginFrame(input: ClothInput, seconds: number, winds: readonly WindInput[] = []): void {
    if (input.forces || winds.length > 0) this.forces ??= new features.Forces!(this.cloth);
    const { forces, stillness } = this;
    this.cloth.lodScale = input.lodScale * this.substepShare;
    if (!this.cloth.sleep.asleep || forces || this.garment?.isOutdated(input)) stillness.forget();
    else if (stillness.holds(input)) return;
    this.pose.load(input);
    this.cloth.space.recentre();
    forces?.readWeather(input);
    forces?.reference.carry(input, this.cloth, this.inertia);
    this.pins.read(seconds);
    // This takes its motion from the pins, and may then move the origin that the rest work about.
    this.inertia.read(input, seconds);
    forces?.readWinds(winds);
    if (seconds > 0 && forces?.applyImpulses()) this.push?.balance.reset();
    // The obstacles at the end of a long teleport are listed a frame later.
    if (this.inertia.teleported) this.wallChecks = 2;
    this.garment?.beginFrame(input, seconds);
    this.orientation?.read();
  }

  endFrame(seconds: number, bodies: PushedBodies | undefined): void {
    const { cloth, output } = this;
    this.push = bodies && cloth.settings.pushBodies ? (this.push ?? bodies.pinPush(cloth, this.pins)) : undefined;
    if (seconds > 0) this.push?.apply(this.pose.input, seconds);
    this.garment?.endFrame();
    if (this.wallChecks > 0) this.leaveWalls();
    if (cloth.stepped) output.linearSubsteps = cloth.solver.linearCost ? cloth.fullSubsteps : 0;
  }

  /** Brings `output` up to date. */
  publish(): void {
    const { cloth, output } = this;
    const { origin } = cloth;
    const box = cloth.bounds.f32;
    if (output.revision !== cloth.revision) output.positions.set(cloth.drawn.f32);
    output.revision = cloth.revision;
    for (let k = 0; k < 3; k++) {
      output.origin[k] = origin[k];
      output.bounds[k] = origin[k] + box[k];
      output.bounds[3 + k] = origin[k] + box[4 + k];
    }
    output.followsMesh = this.pins.followMesh;
    output.asleep = cloth.sleep.asleep;
    output.stepped = cloth.stepped;
    output.stepTime = cloth.stepTime;
  }

  dispose(): void {
    for (const part of [this.forces, this.garment, this.pins, this.orientation, this.cloth, this.pose]) part?.dispose();
  }

  /** How it moves now, for the cloth that replaces it at another scale. */
  saveMotion(input: ClothInput): ClothMotion {
    const { cloth, inertia } = this;
    this.pose.load(input);
    const pose = this.writePose().f32;
    return {
      offsets: cloth.drawn.f32.map((value, i) => value - pose[i]),
      velocities: cloth.particles.velocity.f32.slice(),
      spacing: cloth.sheet.spacing,
      vertexOf: this.pose.asset.vertexOf,
      felt: inertia.felt.slice(),
      velocity: inertia.velocity.slice(),
      reference: this.forces?.reference,
    };
  }

  /** Goes on with the motion of the cloth that it replaces, if that had the same particles. */
  takeMotion({ offsets, velocities, spacing, vertexOf, felt, velocity, reference }: ClothMotion): void {
    const { cloth, inertia } = this;
    const own = this.pose.asset.vertexOf;
    if (own.length !== vertexOf.length || own.some((vertex, p) => vertex !== vertexOf[p])) return;
    const points = this.writePose().f32;
    for (let i = 0; i < offsets.length; i++) points[i] += (offsets[i] * cloth.sheet.spacing) / spacing;
    cloth.reset(points, 4);
    cloth.particles.velocity.f32.set(velocities);
    inertia.felt.set(felt);
    inertia.velocity.set(velocity);
    this.wallChecks = 1;
    if (reference) (this.forces ??= new features.Forces!(cloth)).reference = reference;
  }

  /** The mesh's pose in cloth space, in working memory. */
  private writePose(): Block {
    const out = scratch(16 * this.cloth.particles.padded);
    this.pose.write(out.ptr, this.cloth.origin);
    return out;
  }

  /** Cloth that has been put through a wall starts again from its pose, on the side of its pins. */
  private leaveWalls(): void {
    const { cloth, obstacles, pins } = this;
    const { bringBeforeWalls } = features;
    this.wallChecks--;
    if (!bringBeforeWalls || !(pins.followMesh || pins.anchors.length === 1) || obstacles.items.length === 0) return;
    const pulled = cloth.drawn.f32.slice();
    if (!bringBeforeWalls(cloth, obstacles, pulled)) return;
    // Pins on a node have no pose to go back to.
    const points = pins.followMesh ? this.writePose().f32 : pulled;
    bringBeforeWalls(cloth, obstacles, points);
    cloth.reset(points, 4);
    cloth.calming = true;
    this.wallChecks = 0;
    for (const part of [this.inertia, this.garment, this.push?.balance]) part?.reset();
  }

  private reset(started: boolean): void {
    const { pose, cloth, pins } = this;
    const { origin, sheet, particles } = cloth;
    const out = scratch(16 * particles.padded);
    const points = out.f32.fill(0, 0, 4 * particles.padded);
    // The first pose finds the cloth, which may be far from its mesh's origin; the second is precise.
    for (let k = 0; k < 3; k++) origin[k] = pose.input.mesh[12 + k] / pose.input.unitsPerMeter;
    pose.write(out.ptr, origin);
    for (let k = 0; k < 3; k++) origin[k] += Math.round(points[4 * (sheet.count >> 1) + k]);
    pose.write(out.ptr, origin);
    if (!points.subarray(0, 4 * sheet.count).every(Number.isFinite)) {
      throw new Error("The mesh's transform or skeleton holds NaN or Infinity. Fix the value that was assigned to it.");
    }
    cloth.reset(points, 4);
    for (const part of [pins, this.inertia, this.garment, this.push?.balance]) part?.reset();
    this.forces?.reference.reset(pose.input);
    if (started) this.forces?.dropImpulses();
    if (!started) pins.grab();
    // Pins on a node keep their hold, wherever the mesh's own pose is.
    else if (!pins.followMesh) this.resume();
  }

  private resume(): void {
    const { cloth, pins } = this;
    pins.read(0);
    const gap = cloth.space.catchUp();
    this.forces?.reference.reset(this.pose.input);
    if (gap > MAX_GAP * cloth.sheet.spacing && pins.followMesh) return this.reset(true);
    cloth.calming = gap > 1e-3;
    for (const part of [this.inertia, this.garment?.limits, this.push?.balance]) part?.reset();
  }
}
