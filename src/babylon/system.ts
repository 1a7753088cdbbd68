import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { badValue, checkNumber } from "../checks.js";
import { World } from "../simulation/world.js";
import type { Attachment } from "./attachment.js";
import type { ClothComponent } from "./component.js";
import { Planner } from "./read/detail/planner.js";
import { extensions } from "./extensions.js";
import { type ClothCollider, type ClothColliderOptions, SceneObstacles } from "./read/obstacles/scene-obstacles.js";
import { beginReading } from "./read/transforms.js";

const systems = new WeakMap<Scene, ClothSystem>();

/** Steps all of a scene's cloth, and holds what it shares: wind, gravity and obstacles. */
export class ClothSystem {
  /** The wind's velocity, in m/s. */
  wind = new Vector3();
  /** In m/s², whatever the scene's units. */
  gravity = new Vector3(0, -9.81, 0);
  /** Whether the cloth steps as the scene renders. Turn it off to call `step` yourself. */
  autoStep = true;
  /** @internal */
  readonly _world = new World();
  /** @internal */
  readonly _obstacles: SceneObstacles;
  /** @internal */
  readonly _planner: Planner;
  private readonly _cloths: ClothComponent[] = [];
  private readonly _unhook: () => void;
  private _unitsPerMeter = 1;
  private _timeScale = 1;
  private _levelOfDetail: boolean | "auto" = "auto";
  private _lastFrame = -1;
  /** Milliseconds spent since the meshes were last written. */
  private _spent = 0;
  private _warned = false;

  /** The scene's one system, made on first use. */
  static of(scene: Scene): ClothSystem {
    let system = systems.get(scene);
    if (!system) systems.set(scene, (system = new ClothSystem(scene)));
    return system;
  }

  private constructor(readonly scene: Scene) {
    this._obstacles = new SceneObstacles(scene, this._world);
    this._planner = new Planner(scene);
    this._world.onFailure = (cloth, error) =>
      this._cloths.find((component) => component._attachment?.cloth === cloth)?._fail(error);
    const engine = scene.getEngine();
    const stepped = scene.onAfterStepObservable.add(() => {
      if (this.autoStep) this._advance((this._timeScale * engine.getTimeStep()) / 1000);
    });
    // This fires after animation, physics and every onBeforeRender observer, and before culling. It repeats for each camera.
    const rendering = scene.onBeforeRenderTargetsRenderObservable.add(() => {
      if (!this.autoStep || this._lastFrame === scene.getFrameId()) return;
      this._lastFrame = scene.getFrameId();
      const milliseconds = scene.useConstantAnimationDeltaTime ? 16 : engine.getDeltaTime();
      if (!engine.isDeterministicLockStep()) this._advance((this._timeScale * milliseconds) / 1000 || 0);
      this._write();
    });
    const disposed = scene.onDisposeObservable.add(() => this.dispose());
    // Removal through the observable is deferred, so it is safe while that observable is notifying.
    this._unhook = () => {
      scene.onAfterStepObservable.remove(stepped);
      scene.onBeforeRenderTargetsRenderObservable.remove(rendering);
      scene.onDisposeObservable.remove(disposed);
    };
  }

  /** The attached cloths. */
  get cloths(): readonly ClothComponent[] {
    return this._cloths;
  }

  /** Scene units in a metre: 100 for a scene in centimetres. Changing it restarts every cloth. Default 1. */
  get unitsPerMeter(): number {
    return this._unitsPerMeter;
  }

  set unitsPerMeter(value: number) {
    this._unitsPerMeter = checkNumber("unitsPerMeter", value, 1e-6, 1e6);
  }

  /** The speed of automatic stepping: 0 pauses, 0.25 is slow motion. Default 1. */
  get timeScale(): number {
    return this._timeScale;
  }

  set timeScale(value: number) {
    this._timeScale = checkNumber("timeScale", value, 0, 10);
  }

  /** How much the wind swells and drops over seconds, as a share of its speed. Default 0.25. */
  get gusts(): number {
    return this._world.weather.gusts;
  }

  set gusts(value: number) {
    this._world.weather.gusts = checkNumber("gusts", value, 0, 2);
  }

  /** The speed of the eddies that make cloth flutter, as a share of the wind's. Default 0.3. */
  get turbulence(): number {
    return this._world.weather.turbulence;
  }

  set turbulence(value: number) {
    this._world.weather.turbulence = checkNumber("turbulence", value, 0, 2);
  }

  /** Whether the scene's physics bodies are obstacles. Default true. */
  get usePhysics(): boolean {
    return this._obstacles.usePhysics;
  }

  set usePhysics(value: boolean) {
    this._obstacles.usePhysics = value;
  }

  /**
   * Whether unseen cloth pauses, small cloth gets less work, and `frameBudget` and `closeUp` apply. The default, `"auto"`,
   * is on unless you step by hand or in lockstep, where the result should not depend on a camera.
   */
  get levelOfDetail(): boolean | "auto" {
    return this._levelOfDetail;
  }

  set levelOfDetail(value: boolean | "auto") {
    if (value !== "auto" && typeof value !== "boolean") throw badValue("levelOfDetail", value, 'true, false or "auto"');
    this._levelOfDetail = value;
  }

  /** Milliseconds that all cloth may take in a frame. The least visible gives way first. Default Infinity. */
  get frameBudget(): number {
    return this._planner.budget;
  }

  set frameBudget(value: number) {
    this._planner.budget = checkNumber("frameBudget", value, 0, Infinity, "milliseconds");
  }

  /** Milliseconds that all cloth takes in a frame, reading and writing included, averaged over about 15. */
  get frameTime(): number {
    return this._planner.frameTime;
  }

  /** Adds an obstacle for all cloth, in scene units. */
  addCollider(options: ClothColliderOptions): ClothCollider {
    return this._obstacles.add(options);
  }

  /** Reads the scene, advances all cloth, and writes the meshes. A step over 0.1 s is cut to that. */
  step(seconds: number): void {
    this._advance(checkNumber("The step", seconds, 0, Infinity, "seconds"));
    this._write();
  }

  /** Removes all cloth, giving the meshes back, and all colliders. Disposing of the scene calls it. */
  dispose(): void {
    if (systems.get(this.scene) !== this) return;
    for (const cloth of [...this._cloths]) cloth.dispose();
    this._obstacles.dispose();
    this._unhook();
    systems.delete(this.scene);
  }

  /** @internal Disposes of the attachment if it throws. */
  _add(component: ClothComponent, attachment: Attachment): void {
    const { meshes } = attachment.binding;
    if (this._cloths.some((other) => other._attachment!.binding.meshes.some((mesh) => meshes.includes(mesh)))) {
      attachment.dispose();
      throw new Error("The mesh is cloth already. Change that component's options, or dispose of it first.");
    }
    this._cloths.push(component);
  }

  /** @internal */
  _remove(component: ClothComponent): void {
    this._cloths.splice(this._cloths.indexOf(component), 1);
  }

  private _advance(seconds: number): void {
    const cloths = this._cloths;
    extensions.beforeStep?.(this);
    if (cloths.length === 0) return;
    const start = performance.now();
    const byCamera = this.autoStep && !this.scene.getEngine().isDeterministicLockStep();
    this._planner.plan(this._levelOfDetail === "auto" ? byCamera : this._levelOfDetail, seconds);
    beginReading();
    this._readVector("wind", this.wind, this._world.weather.wind);
    this._readVector("gravity", this.gravity, this._world.weather.gravity);
    this._obstacles.read(this._unitsPerMeter);
    for (let i = 0; i < cloths.length; i++) {
      try {
        this._read(cloths[i], seconds);
      } catch (error) {
        cloths[i--]._fail(error);
      }
    }
    this._world.step(seconds);
    this._obstacles.write(this._unitsPerMeter);
    this._spent += performance.now() - start;
  }

  private _read(component: ClothComponent, seconds: number): void {
    let attachment = component._attachment!;
    attachment.cloth.paused = attachment.busy || !attachment.detail.beginFrame(seconds);
    if (attachment.cloth.paused) return;
    attachment.binding.read();
    attachment.stale ||= attachment.binding.moved;
    if (attachment.unitsPerMeter !== this._unitsPerMeter || attachment.binding.rescaled) {
      component._rebuild();
      attachment = component._attachment!;
    } else if (!attachment.started) {
      attachment.reset();
      attachment.pins.grab();
    }
    attachment.started = true;
    attachment.read(seconds);
  }

  private _write(): void {
    const cloths = this._cloths;
    if (cloths.length === 0) return;
    const start = performance.now();
    for (let i = 0; i < cloths.length; i++) {
      try {
        const attachment = cloths[i]._attachment!;
        if (attachment.needsWriting) attachment.write();
      } catch (error) {
        cloths[i--]._fail(error);
      }
    }
    this._planner.record(this._spent + performance.now() - start);
    this._spent = 0;
  }

  private _readVector(name: string, from: Vector3, to: Float64Array): void {
    if (Math.abs(from.x) + Math.abs(from.y) + Math.abs(from.z) < 1e4) {
      to[0] = from.x;
      to[1] = from.y;
      to[2] = from.z;
    } else if (!this._warned) {
      this._warned = true;
      Logger.Warn(
        `ClothSystem.${name} is ${from.toString()}, so its last good value is used. Give finite values in SI units.`,
      );
    }
  }
}
