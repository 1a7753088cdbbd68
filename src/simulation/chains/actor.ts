import { InertiaFrame } from "../character/inertia-frame.js";
import { MAX_FRAME } from "../clock.js";
import { Forces } from "../forces/forces.js";
import type { FrameInput } from "../frame.js";
import type { Scenery } from "../scenery.js";
import type { Weather } from "../weather.js";
import { ChainCloth } from "./chain-cloth.js";
import type { ChainCommand, ChainInput, ChainOutput, ChainRig, ChainSettings } from "./frame.js";

/** A number of the pose that has changed this much wakes the cloth. */
const POSE_SLACK = 5e-5;
/** A turn of 60° changes some number of a quaternion or a matrix by more than this. */
const SNAP_CHANGE = 0.25;

/** A bone cloth that is driven by inputs and commands, as `ClothActor` drives a mesh. */
export class ChainActor {
  readonly cloth: ChainCloth;
  readonly output: ChainOutput;
  private readonly inertia: InertiaFrame;
  /** Made when it is first needed. */
  private forces: Forces | undefined = undefined;
  /** Whether it feels all of its carrier's motion. */
  private isExact = false;
  /** False until it has been put in a finite pose. */
  private isPlaced = false;
  /** Whether it had an obstacle or a character in the last frame. Most avatars' springs never do. */
  private mayTouch = false;
  /** A view of the job's rotations. */
  private rotations: Float32Array = new Float32Array(0);

  constructor(
    world: { readonly weather: Weather },
    rig: ChainRig,
    settings: ChainSettings,
    private readonly input: ChainInput,
    seed: number,
  ) {
    const cloth = (this.cloth = new ChainCloth(world, rig, settings, seed));
    this.inertia = new InertiaFrame(cloth, { anchors: [], followMesh: true, read: () => cloth.load(this.input) });
    this.output = {
      id: input.id,
      rotations: Float32Array.from({ length: 4 * rig.joints.length }, (_, i) => Number(i % 4 === 3)),
      revision: 0,
      bounds: new Float64Array(6),
      asleep: false,
      failure: undefined,
    };
  }

  execute(command: ChainCommand): void {
    if (command.type === "impulse") return (this.forces ??= new Forces(this.cloth)).strike(command);
    if ("settings" in command) {
      const { inertia, teleportDistance } = command.settings;
      const { linear, angular, maxSpeed, maxAcceleration, maxTurnRate } = inertia;
      this.isExact = linear + angular === 2 && Math.min(maxSpeed, maxAcceleration, maxTurnRate) === Infinity;
      this.inertia.configure({ type: "inertia", inertia, teleportDistance });
      this.cloth.configure(command.settings);
    }
    if (command.type !== "configure") this.place(command.type === "resume");
  }

  step({ seconds: elapsed, winds }: FrameInput, scenery: Scenery): void {
    const { cloth, inertia, input } = this;
    if (input.paused) return;
    const { sleep, space, contacts, settings } = cloth;
    const seconds = Math.min(elapsed, MAX_FRAME);
    if (!this.isPlaced) this.place(false);
    if (!this.isPlaced) return;
    if (input.forces || winds.length > 0) this.forces ??= new Forces(cloth);
    const { forces } = this;
    space.recentre();
    forces?.readWeather(input);
    forces?.reference.carry(input, cloth, inertia);
    cloth.load(input);
    // Fitting a rigid motion to the pins costs more than a spring's whole step, so it waits for a reason.
    const isOrdinary = cloth.change < SNAP_CHANGE && !cloth.pins.moved(settings.teleportDistance / 2);
    if (this.isExact && isOrdinary && elapsed > 0 && elapsed <= MAX_FRAME) inertia.pass(input, elapsed);
    else inertia.read(input, elapsed);
    if (elapsed > MAX_FRAME && !space.wasCarried) space.followPins(1 - MAX_FRAME / elapsed);
    forces?.readWinds(winds);
    if (seconds > 0) forces?.applyImpulses();
    const mayTouch = input.obstacles.length > 0 || !!input.character;
    const looks = mayTouch || this.mayTouch;
    this.mayTouch = mayTouch;
    if (looks) {
      scenery.choose(input.obstacles, cloth, contacts.scenery);
      contacts.gather(input, seconds);
    }
    if (sleep.asleep) {
      if (cloth.change > POSE_SLACK || (looks && contacts.neighbourhood.disturbed)) sleep.wake();
      else sleep.check();
    }
    if (looks) contacts.write();
    if (sleep.asleep) cloth.rest(seconds);
    else {
      // A spring has a gravity of its own, in place of the scene's.
      const feelsGravity = !cloth.isSprings || !!input.forces?.gravity;
      if ((this.isPlaced = cloth.step(seconds, input.lodScale, feelsGravity))) this.publish();
    }
    space.endFrame();
    this.output.asleep = sleep.asleep;
  }

  dispose(): void {
    this.forces?.dispose();
    this.cloth.dispose();
  }

  private place(keepsSwing: boolean): void {
    const { input, inertia } = this;
    if (!(this.isPlaced = this.cloth.place(input, keepsSwing && this.isPlaced))) return;
    inertia.reset();
    inertia.read(input, 0);
    this.forces?.reference.reset(input);
    this.forces?.dropImpulses();
    this.output.asleep = false;
    this.publish();
  }

  private publish(): void {
    const { output } = this;
    const { job, bounds, origin } = this.cloth;
    const box = bounds.f32;
    // Growing the kernels' memory empties every view of it.
    if (this.rotations.length === 0)
      this.rotations = job.f32.subarray(job.rotationsAt, job.rotationsAt + output.rotations.length);
    output.rotations.set(this.rotations);
    output.revision = (output.revision + 1) & 0xfffffff;
    for (let k = 0; k < 3; k++) {
      output.bounds[k] = origin[k] + box[k];
      output.bounds[3 + k] = origin[k] + box[4 + k];
    }
  }
}
