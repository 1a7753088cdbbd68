import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { badValue, checkNumber, missingFeature } from "../checks.js";
import type { BoneClothComponent } from "./bones/component.js";
import type { ClothComponent } from "./component.js";
import { features } from "./features.js";
import { FrameLoop } from "./frame-loop.js";
import type { ClothColliderOptions } from "./options/collider.js";
import type { BlastOptions, WindZoneOptions } from "./options/forces.js";
import type { ClothCollider } from "./read/obstacles/collider.js";
import type { SceneWinds, WindZone } from "./read/winds.js";

const systems = new WeakMap<FrameLoop, ClothSystem>();

function windsOf(loop: FrameLoop, method: string): SceneWinds {
  if (!features.SceneWinds) throw missingFeature(method, "forces");
  return (loop.winds ??= new features.SceneWinds(loop.input.winds));
}

/** Steps all of a scene's cloth, and holds what it shares: wind, gravity and obstacles. */
export class ClothSystem {
  /** @internal */
  readonly _loop: FrameLoop;

  /** The scene's one system, made on first use. */
  static of(scene: Scene): ClothSystem {
    const loop = FrameLoop.of(scene);
    if (!systems.has(loop)) systems.set(loop, new ClothSystem(scene));
    return systems.get(loop)!;
  }

  private constructor(
    /** The scene whose cloth it steps. */
    readonly scene: Scene,
  ) {
    this._loop = FrameLoop.of(scene);
  }

  /** The wind's velocity, in m/s. */
  get wind(): Vector3 {
    return this._loop.wind;
  }

  set wind(value: Vector3) {
    this._loop.wind = value;
  }

  /** In m/s², whatever the scene's units. */
  get gravity(): Vector3 {
    return this._loop.gravity;
  }

  set gravity(value: Vector3) {
    this._loop.gravity = value;
  }

  /** Whether the cloth steps as the scene renders. Turn it off to call `step` yourself. */
  get autoStep(): boolean {
    return this._loop.autoStep;
  }

  set autoStep(value: boolean) {
    this._loop.autoStep = value;
  }

  /** The attached cloths. */
  get cloths(): readonly ClothComponent[] {
    return this._loop.cloths as ClothComponent[];
  }

  /** The attached bone cloths. */
  get boneCloths(): readonly BoneClothComponent[] {
    return (this._loop.bones?.cloths ?? []) as BoneClothComponent[];
  }

  /** Scene units in a metre: 100 for a scene in centimetres. Changing it restarts every cloth. Default 1. */
  get unitsPerMeter(): number {
    return this._loop.unitsPerMeter;
  }

  set unitsPerMeter(value: number) {
    this._loop.unitsPerMeter = checkNumber("unitsPerMeter", value, 1e-6, 1e6);
  }

  /** The speed of automatic stepping: 0 pauses, 0.25 is slow motion. Default 1. */
  get timeScale(): number {
    return this._loop.timeScale;
  }

  set timeScale(value: number) {
    this._loop.timeScale = checkNumber("timeScale", value, 0, 10);
  }

  /** How much the wind swells and drops over seconds, as a share of its speed. Default 0.25. */
  get gusts(): number {
    return this._loop.input.weather.gusts;
  }

  set gusts(value: number) {
    this._loop.input.weather.gusts = checkNumber("gusts", value, 0, 2);
  }

  /** The speed of the eddies that make cloth flutter, as a share of the wind's. Default 0.3. */
  get turbulence(): number {
    return this._loop.input.weather.turbulence;
  }

  set turbulence(value: number) {
    this._loop.input.weather.turbulence = checkNumber("turbulence", value, 0, 2);
  }

  /** Whether the scene's physics bodies are obstacles. Default true. */
  get usePhysics(): boolean {
    return this._loop.obstacles.usePhysics;
  }

  set usePhysics(value: boolean) {
    this._loop.obstacles.usePhysics = value;
  }

  /**
   * Whether unseen cloth pauses, small cloth gets less work, and `frameBudget` and `closeUp` apply. The default, `"auto"`,
   * is on unless you step by hand or in lockstep, where the result should not depend on a camera.
   */
  get levelOfDetail(): boolean | "auto" {
    return this._loop.levelOfDetail;
  }

  set levelOfDetail(value: boolean | "auto") {
    if (value !== "auto" && typeof value !== "boolean") throw badValue("levelOfDetail", value, 'true, false or "auto"');
    this._loop.levelOfDetail = value;
  }

  /** Milliseconds that all cloth may take in a frame. The least visible gives way first. Default Infinity. */
  get frameBudget(): number {
    return this._loop.planner.budget;
  }

  set frameBudget(value: number) {
    this._loop.planner.budget = checkNumber("frameBudget", value, 0, Infinity, "milliseconds");
  }

  /** Milliseconds that all cloth takes in a frame, reading and writing included, averaged over about 15. */
  get frameTime(): number {
    return this._loop.planner.frameTime;
  }

  /**
   * How many Web Workers step the cloth; `"auto"` goes by the number of cores. Their results are a frame old, and are drawn on
   * this frame's bones. Lockstep, `step()` and cloth with `pushBodies` stay in the main thread. Default 0.
   */
  get workers(): number | "auto" {
    return this._loop.pool?.setting ?? 0;
  }

  set workers(value: number | "auto") {
    if (value === 0 && !this._loop.pool) return;
    if (!this._loop.scheduler) throw missingFeature("workers", "crowds");
    (this._loop.pool ??= new features.WorkerPool!(this._loop.scheduler, this._loop.cleanups)).resize(value);
  }

  /** Adds an obstacle for all cloth, in scene units. */
  addCollider(options: ClothColliderOptions): ClothCollider {
    return this._loop.obstacles.add(options);
  }

  /** Adds a place with a wind of its own, such as a fan's stream or an updraught. */
  addWindZone(options: WindZoneOptions): WindZone {
    return windsOf(this._loop, "addWindZone()").addZone(options);
  }

  /** Blows one outward gust at all cloth in reach. It dies away in 0.3 s. */
  blast(options: BlastOptions): void {
    windsOf(this._loop, "blast()").blast(options);
  }

  /** Reads the scene, advances all cloth, and writes the meshes. A step over 0.1 s is cut to that. */
  step(seconds: number): void {
    this._loop.advance(checkNumber("The step", seconds, 0, Infinity, "seconds"));
    this._loop.write();
  }

  /** Removes all cloth, giving the meshes back, and all colliders. Disposing of the scene calls it. */
  dispose(): void {
    this._loop.dispose();
  }
}
