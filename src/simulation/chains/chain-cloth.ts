import { toClothSpace } from "../../collision/pose.js";
import { Particles } from "../../cooking/particles.js";
import { distance } from "../../cooking/sheet.js";
import * as layout from "../../kernels/chains/layout.js";
import { baseKernels } from "../../kernels/generated/base.js";
import { chainsKernels } from "../../kernels/generated/chains.js";
import { Block } from "../../kernels/heap.js";
import { Airflow, HALF_AIR_DENSITY, SKIN_FRICTION } from "../air.js";
import { TOP_FREQUENCY, automaticStiffness } from "../character/shape-stiffness.js";
import { Clock } from "../clock.js";
import type { ClothBody } from "../cloth-body.js";
import { Pins } from "../pins.js";
import { Sleep } from "../sleep.js";
import { ClothSpace } from "../space.js";
import type { Weather } from "../weather.js";
import { ChainContacts } from "./contacts.js";
import type { ChainInput, ChainRig, ChainSettings } from "./frame.js";
import { ChainJob, headsOf } from "./job.js";

/** Substeps per 1/60 s. Springs are authored for one, and a sprinting leg must not cross its own radius in one of cloth's. */
const SPRING_SUBSTEPS = 1;
const CLOTH_SUBSTEPS = 6;
/** The size is taken again when the square of the scale has changed by this factor. */
const RESIZED = 1.2;

/** The chains of one bone cloth: what `Simulation` is to a mesh, with the same clock, space, pins, air and sleep. */
export class ChainCloth implements ClothBody {
  readonly particles: Particles;
  readonly drawn: Block;
  readonly job: ChainJob;
  readonly bounds = new Block(48);
  readonly mass: Float32Array;
  /** The particles as they were at the latest reset, and the mean length of a bone. */
  readonly sheet: { count: number; spacing: number; rest: Float32Array };
  readonly space = new ClothSpace(this);
  /** The heads of the chains that start from a node that does not swing. */
  readonly pins: Pins;
  readonly air: Airflow;
  readonly sleep = new Sleep(this);
  readonly clock = new Clock();
  readonly contacts: ChainContacts;
  weather: Weather;
  jumped = true;
  /** The most that any number of the pose has changed since the last frame that was simulated. */
  change = 0.5;
  private readonly kernels = chainsKernels();
  readonly isSprings: boolean;
  /** For each joint, the particle at its head. */
  readonly heads: number[];
  private readonly map = new Float32Array(16);
  /** The square of the rig's scale when its size was last taken. */
  private sizedFor = 0.5;
  /** The wind is found once in 1/60 s. */
  private untilWind = 0;
  /** Makes the next substep only take up overlap: the cloth gains no speed in it. */
  private calming = true;

  constructor(
    readonly world: { readonly weather: Weather },
    readonly rig: ChainRig,
    public settings: Readonly<ChainSettings>,
    seed: number,
  ) {
    const { joints, parents } = rig;
    const heads = (this.heads = headsOf(rig));
    const count = Math.max(...heads) + 1;
    this.isSprings = !!joints[0].spring;
    this.particles = new Particles(count);
    this.particles.position.f32.fill(1, 0, 4 * joints.length);
    this.drawn = new Block(16 * this.particles.padded);
    this.job = new ChainJob(rig, this.particles, this.drawn);
    this.mass = new Float32Array(count);
    this.sheet = { count, spacing: 0.1, rest: new Float32Array(3 * count) };
    const roots = heads.filter((_, j) => parents[joints[j].node] < joints[0].node);
    this.pins = new Pins(Uint32Array.from(roots), this.drawn);
    this.weather = world.weather;
    this.air = new Airflow(this, seed);
    this.contacts = new ChainContacts(this, this.job);
  }

  get origin(): Float64Array {
    return this.space.origin;
  }

  get carried(): Block {
    return this.space.carried;
  }

  get pinned(): Uint32Array {
    return this.pins.particles;
  }

  /** Substeps per 1/60 s at full detail. */
  get fullSubsteps(): number {
    const { substeps } = this.settings;
    return substeps !== "auto" ? substeps : this.isSprings ? SPRING_SUBSTEPS : CLOTH_SUBSTEPS;
  }

  configure(settings: Readonly<ChainSettings>): void {
    const { job, sheet, heads } = this;
    const { fabric, thickness, shapeStiffness, maxAngleCosine } = (this.settings = settings);
    const floats = job.f32;
    floats[layout.THICKNESS / 4] = thickness;
    floats[layout.COSINE / 4] = maxAngleCosine > -1 ? maxAngleCosine : -2;
    floats[layout.SINE / 4] = Math.sqrt(1 - maxAngleCosine * maxAngleCosine);
    floats[layout.FACE_DRAG / 4] = (HALF_AIR_DENSITY * fabric.drag) / fabric.density;
    floats[layout.SKIN_DRAG / 4] = SKIN_FRICTION * floats[layout.FACE_DRAG / 4];
    const drops: number[] = [];
    for (let j = 0; j < heads.length; j++) drops[j] = (drops[heads[j]] ?? 0) + distance(sheet.rest, j, heads[j]);
    sheet.spacing = drops.reduce((sum, drop, j) => sum + drop - (drops[heads[j]] ?? 0), 1e-6) / heads.length;
    // Each tip stands for a square of cloth as wide as a bone is long.
    this.mass.fill(fabric.density * sheet.spacing * sheet.spacing);
    for (let j = 0; j < heads.length && !this.isSprings; j++) {
      const stiffness = shapeStiffness === "auto" ? automaticStiffness(drops[j]) : shapeStiffness;
      floats[job.jointField(j, layout.JOINT_RATE)] = TOP_FREQUENCY * stiffness * stiffness;
    }
    this.contacts.reset();
    this.sleep.wake();
  }

  /** Takes in a frame's pose, and writes the pins' targets. */
  load({ bases, locals, unitsPerMeter }: ChainInput): void {
    const { job, map } = this;
    const floats = job.f32;
    for (let i = 0; i < bases.length; i++) {
      toClothSpace(bases[i], unitsPerMeter, this.space.origin, map);
      for (let k = 0; k < 16; k++) floats[job.inputAt + 16 * i + k] = map[k];
    }
    floats.set(locals, job.inputAt + 16 * bases.length);
    this.change = this.kernels.readRoots(job.ptr, this.pins.targets.ptr);
  }

  /** Puts the chains at rest in a pose, or turned from it as they were. False if the pose is not finite. */
  place(input: ChainInput, keepsSwing: boolean): boolean {
    const { job } = this;
    for (let k = 0; k < 3; k++) this.origin[k] = Math.round(input.mesh[12 + k] / input.unitsPerMeter);
    if (!keepsSwing) job.straighten();
    this.load(input);
    this.kernels.place(job.ptr);
    this.pins.endFrame();
    this.space.endFrame();
    this.air.reset();
    this.sleep.wake();
    this.clock.behind = this.untilWind = 0;
    this.jumped = true;
    // VRM's springs are thrown by what they start inside, and may come to rest elsewhere if they are not.
    this.calming = keepsSwing || !this.isSprings;
    job.u32[layout.STARTING / 4] = Number(!this.calming);
    if (!this.measure()) return false;
    if (!keepsSwing) this.takeSize();
    return true;
  }

  /** Moves all that is kept in cloth space. `ClothSpace` calls it. */
  transform(matrix: Block): void {
    const { pins } = this;
    this.kernels.carry(this.job.ptr, matrix.ptr);
    baseKernels().transform(pins.lastTargets.ptr, pins.particles.length, matrix.ptr, true);
    this.measure();
  }

  /** Simulates a frame, and leaves the rotations for its end in the job. False if the state is no longer finite. */
  step(seconds: number, lodScale: number, feelsGravity: boolean): boolean {
    const { clock, kernels, job, weather } = this;
    const substeps = Math.ceil(lodScale * this.fullSubsteps);
    const { step } = clock;
    const floats = job.f32;
    floats[layout.SECONDS / 4] = step.seconds = 1 / (60 * substeps);
    for (let k = 0; k < 3; k++) floats[layout.GRAVITY / 4 + k] = feelsGravity ? weather.gravity[k] : 0;
    clock.beginFrame(seconds, false);
    const taken = clock.remaining;
    let moved = 0;
    while (clock.remaining > 0) {
      clock.next();
      this.blow(substeps);
      kernels.step(job.ptr, step.from, step.to, 1);
      moved = Math.max(moved, kernels.accept(this.calming ? 0 : 1));
      this.calming = false;
    }
    // What is left of the frame is simulated too, but only to be drawn.
    if (taken === 0 || clock.behind > 0)
      kernels.step(job.ptr, seconds > 0 ? 1 - clock.behind / seconds : 1, 1, clock.behind / step.seconds);
    kernels.endFrame(job.ptr);
    this.pins.endFrame();
    this.jumped = false;
    if (taken > 0) this.sleep.observe(taken * moved, taken * step.seconds);
    if (!this.measure()) return false;
    const scale = this.squaredScale;
    if (scale > RESIZED * this.sizedFor || RESIZED * scale < this.sizedFor) this.takeSize();
    return true;
  }

  /** In place of `step` while asleep. The clock runs on, so that substeps fall at the same times at any frame rate. */
  rest(seconds: number): void {
    const { clock } = this;
    for (clock.beginFrame(seconds, false); clock.remaining > 0;) clock.next();
  }

  dispose(): void {
    for (const part of [this.contacts, this.air, this.pins, this.space, this.particles]) part.dispose();
    for (const block of [this.job, this.drawn, this.bounds]) block.free();
  }

  /** A spring's own drag stands for the still air that it moves through, so it takes no eddies from its own motion. */
  private blow(substeps: number): void {
    const { air, job } = this;
    const { wind } = this.weather;
    if (this.isSprings && !air.field && wind[0] === 0 && wind[1] === 0 && wind[2] === 0) {
      job.u32[layout.WIND / 4] = this.untilWind = 0;
      return;
    }
    air.advance(this.clock.step);
    if (--this.untilWind > 0) return;
    this.untilWind = substeps;
    job.u32[layout.WIND / 4] = job.winds;
    this.kernels.blow(job.ptr, air.parameters.ptr, air.writeWeather(), air.field);
  }

  private get squaredScale(): number {
    const { f32, inputAt } = this.job;
    return (
      f32[inputAt + 4] * f32[inputAt + 4] + f32[inputAt + 5] * f32[inputAt + 5] + f32[inputAt + 6] * f32[inputAt + 6]
    );
  }

  /** Masses and automatic stiffness depend on the bones' lengths. */
  private takeSize(): void {
    const { rest } = this.sheet;
    for (let i = 0; i < rest.length; i++) rest[i] = this.drawn.f32[i + Math.floor(i / 3)];
    this.sizedFor = this.squaredScale;
    this.configure(this.settings);
  }

  private measure(): boolean {
    const { velocity, count } = this.particles;
    return !!baseKernels().measureBounds(this.bounds.ptr, this.drawn.ptr, velocity.ptr, count);
  }
}
