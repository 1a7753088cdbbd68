import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { MAX_FRAME } from "../simulation/clock.js";
import type { FrameInput } from "../simulation/frame.js";
import { FrameRunner } from "../simulation/runner.js";
import { Weather } from "../simulation/weather.js";
import type { Attachment, SceneContext } from "./attachment.js";
import { features } from "./features.js";
import { Planner } from "./read/detail/planner.js";
import { SceneObstacles } from "./read/obstacles/scene-obstacles.js";
import { FrameReading, OWN, beginReading } from "./read/transforms.js";
import type { SceneWinds } from "./read/winds.js";
import type { Scheduler } from "./schedule/scheduler.js";
import type { WorkerPool } from "./schedule/worker-pool.js";

/** A component, as the loop sees it. */
interface Member {
  readonly _attachment: Attachment | undefined;
  _rebuild(): void;
  _fail(cause: unknown): void;
  dispose(): void;
}

const loops = new WeakMap<Scene, FrameLoop>();

/** Runs a scene's frames: read the scene, step the simulation, write the scene. `ClothSystem` is its public face. */
export class FrameLoop implements SceneContext {
  wind = new Vector3();
  gravity = new Vector3(0, -9.81, 0);
  autoStep = true;
  unitsPerMeter = 1;
  timeScale = 1;
  levelOfDetail: boolean | "auto" = "auto";
  readonly cloths: Member[] = [];
  /** Run before each step, even with no cloth attached. */
  readonly tasks: (() => void)[] = [];
  /** Run when the loop is disposed. */
  readonly cleanups: (() => void)[] = [];
  readonly runner = new FrameRunner();
  readonly input: FrameInput = { seconds: 0, weather: new Weather(), obstacles: [], bodies: [], cloths: [], winds: [] };
  readonly obstacles: SceneObstacles;
  readonly planner: Planner;
  readonly scheduler: Scheduler | undefined;
  /** Made when workers are first asked for. */
  pool: WorkerPool | undefined = undefined;
  /** Made with the first wind zone or blast. */
  winds: SceneWinds | undefined = undefined;
  /** Made with the first bone cloth. */
  bones: { readonly cloths: readonly object[]; read(seconds: number): void; write(): void } | undefined = undefined;
  private readonly reading = new FrameReading();
  private readonly unhook: () => void;
  private lastFrame = -1;
  /** The renders since the engine began its frame, or NaN outside one. */
  private renders = NaN;
  /** The engine's frame in which the scene was last animated, and whether cloth has been stepped since. */
  private animatedIn = -1;
  private caughtUp = false;
  /** Milliseconds spent since the meshes were last written. */
  private spent = 0;
  private warned = false;

  static of(scene: Scene): FrameLoop {
    if (!loops.has(scene)) loops.set(scene, new FrameLoop(scene));
    return loops.get(scene)!;
  }

  private constructor(readonly scene: Scene) {
    this.obstacles = new SceneObstacles(scene, this.runner, this.input, features);
    this.planner = new Planner(scene);
    this.scheduler = features.Scheduler && new features.Scheduler(this);
    const engine = scene.getEngine();
    const stepped = scene.onAfterStepObservable.add(() => {
      if (this.autoStep) this.advance((this.timeScale * engine.getTimeStep()) / 1000);
    });
    // This fires after animation, physics and every onBeforeRender observer, and before culling. It repeats for each camera.
    const rendering = scene.onBeforeRenderTargetsRenderObservable.add(() => {
      if (!this.autoStep || this.lastFrame === scene.getFrameId()) return;
      this.lastFrame = scene.getFrameId();
      // A second render in one frame, for a mirror or a map, has the same delta time, but no more time has passed.
      const repeats = this.renders++ > 0 || (this.caughtUp && this.animatedIn === engine.frameId);
      this.caughtUp = true;
      if (!repeats && !engine.isDeterministicLockStep()) {
        const milliseconds = scene.useConstantAnimationDeltaTime ? 16 : engine.getDeltaTime();
        const paced = this.obstacles.physics?.pace(scene);
        if (paced !== 0) this.advance((this.timeScale * (paced ?? milliseconds)) / 1000 || 0, true);
      }
      this.write();
    });
    rendering.scope = OWN;
    const evaluating = scene.onBeforeActiveMeshesEvaluationObservable.add(() =>
      this.reading.handOn(scene, !!this.bones?.cloths.length),
    );
    const begun = engine.onBeginFrameObservable.add(() => void (this.renders = 0));
    const ended = engine.onEndFrameObservable.add(() => void (this.renders = NaN));
    const animated = scene.onAfterAnimationsObservable.add(() => {
      this.animatedIn = engine.frameId;
      this.caughtUp = false;
    });
    const disposed = scene.onDisposeObservable.add(() => this.dispose());
    // Removal through the observable is deferred, so it is safe while that observable is notifying.
    this.unhook = () => {
      scene.onAfterStepObservable.remove(stepped);
      scene.onBeforeRenderTargetsRenderObservable.remove(rendering);
      scene.onBeforeActiveMeshesEvaluationObservable.remove(evaluating);
      engine.onBeginFrameObservable.remove(begun);
      engine.onEndFrameObservable.remove(ended);
      scene.onAfterAnimationsObservable.remove(animated);
      scene.onDisposeObservable.remove(disposed);
    };
  }

  /** Reads and steps. In lockstep, several of these may come before one `write`. Workers need a step that `mayLag`. */
  advance(seconds: number, mayLag = false): void {
    const { cloths, obstacles, scheduler } = this;
    this.reading.begin();
    for (let i = 0; i < this.tasks.length; i++) this.tasks[i]();
    // Blasts die away with no cloth too.
    if (cloths.length === 0 && !this.bones?.cloths.length && !scheduler?.hasWork)
      return this.winds?.read(seconds, this.unitsPerMeter);
    const start = performance.now();
    scheduler?.beginFrame(seconds, mayLag);
    try {
      this.read(seconds);
    } finally {
      beginReading();
    }
    const output = this.runner.step(this.input);
    obstacles.physics?.write(output.bodies, this.unitsPerMeter);
    for (let i = cloths.length - 1; i >= 0; i--) {
      const { failure } = cloths[i]._attachment!.output;
      if (failure) cloths[i]._fail(failure.cause);
    }
    scheduler?.endFrame(seconds);
    // Babylon would have prepared those skeletons to draw them. After any other step the game may pose them again.
    if (!mayLag) this.reading.begin();
    this.spent += performance.now() - start - this.reading.time;
  }

  write(): void {
    const { cloths } = this;
    if (cloths.length === 0 && !this.bones?.cloths.length) return;
    const start = performance.now();
    this.bones?.write();
    for (let i = 0; i < cloths.length; i++) {
      try {
        const attachment = cloths[i]._attachment!;
        if (attachment.needsWriting) attachment.write();
      } catch (error) {
        cloths[i--]._fail(error);
      }
    }
    this.planner.record(this.spent + performance.now() - start);
    this.spent = 0;
  }

  /** Reads one cloth's pose and character. It is built again first if it has a new scale or skeleton. */
  readCloth(component: Member): Attachment {
    const before = component._attachment!;
    before.readPose();
    const sameUnits = before.input.unitsPerMeter === this.unitsPerMeter;
    const goesOn = sameUnits && before.started && before.binding.rescaled && before.binding.meshPose.isResized;
    if (goesOn) before.send({ type: "saveMotion" });
    if (!sameUnits || before.binding.rescaled) component._rebuild();
    component._attachment!.read();
    if (goesOn) component._attachment!.send({ type: "takeMotion" });
    return component._attachment!;
  }

  fail(attachment: Attachment, cause: unknown): void {
    this.cloths.find((component) => component._attachment === attachment)?._fail(cause);
  }

  dispose(): void {
    if (loops.get(this.scene) !== this) return;
    for (const cloth of [...this.cloths]) cloth.dispose();
    this.obstacles.dispose();
    this.planner.presence.dispose();
    this.unhook();
    for (const cleanup of this.cleanups) cleanup();
    loops.delete(this.scene);
  }

  private read(seconds: number): void {
    const { cloths, input, obstacles } = this;
    const byCamera = this.autoStep && !this.scene.getEngine().isDeterministicLockStep();
    this.planner.plan(this.levelOfDetail === "auto" ? byCamera : this.levelOfDetail, seconds);
    beginReading(this.reading);
    input.seconds = seconds;
    this.readVector("wind", this.wind, input.weather.wind);
    this.readVector("gravity", this.gravity, input.weather.gravity);
    this.winds?.read(seconds, this.unitsPerMeter);
    let pushes = false;
    for (let i = 0; i < cloths.length; i++) pushes ||= cloths[i]._attachment!.settings.pushBodies;
    obstacles.read(this.unitsPerMeter, pushes);
    obstacles.tracker.seconds = Math.min(seconds, MAX_FRAME);
    for (let i = 0; i < cloths.length; i++) {
      try {
        const { input, busy, detail, handover } = cloths[i]._attachment!;
        if ((input.paused = busy || !detail.beginFrame(seconds))) continue;
        if (handover?.readToDraw(seconds)) continue;
        const attachment = this.readCloth(cloths[i]);
        obstacles.choose(attachment, attachment.binding.meshes, attachment.options);
        if (attachment.settings.pushBodies) obstacles.physics?.readHolders(attachment, attachment.pins);
      } catch (error) {
        cloths[i--]._fail(error);
      }
    }
    this.bones?.read(seconds);
  }

  private readVector(name: string, from: Vector3, to: Float64Array): void {
    if (Math.abs(from.x) + Math.abs(from.y) + Math.abs(from.z) < 1e4) {
      to[0] = from.x;
      to[1] = from.y;
      to[2] = from.z;
    } else if (!this.warned) {
      this.warned = true;
      Logger.Warn(
        `ClothSystem.${name} is ${from.toString()}, so its last good value is used. Give finite values in SI units.`,
      );
    }
  }
}
