import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { RigidBody } from "../../collision/rigid-body.js";
import type { Piece } from "./piece.js";
import { Source } from "./source.js";

/** What bodies of both physics versions offer. Version 1 ignores the instance. */
export interface Movable {
  getLinearVelocity(instance?: number): Vector3 | null;
  getAngularVelocity(instance?: number): Vector3 | null;
  setLinearVelocity(velocity: Vector3, instance?: number): void;
  setAngularVelocity(velocity: Vector3, instance?: number): void;
  wakeUp?(): unknown;
}

/** Asking an engine about a body allocates, so what seldom changes is asked once in this many frames. */
export const SELDOM = 20;

let vector: Vector3 | undefined;

/** A physics body, or one thin instance of it. */
export abstract class BodySource extends Source {
  readonly rigid = new RigidBody();
  /** Whether the body has changed so that its sources must be made again. */
  stale = false;
  onStale: (() => void) | undefined = undefined;
  protected abstract readonly body: Movable;
  protected instance: number | undefined = undefined;

  /** Brings `rigid`'s mass and axes to this frame. */
  abstract weigh(unitsPerMeter: number): void;

  readVelocity(unitsPerMeter: number): void {
    const { velocity } = this.rigid;
    this.body.getLinearVelocity(this.instance)?.toArray(velocity as never, 0);
    this.body.getAngularVelocity(this.instance)?.toArray(velocity as never, 3);
    for (let k = 0; k < 3; k++) velocity[k] /= unitsPerMeter;
  }

  /** Gives the engine's body what the cloth did to `rigid` in this frame. */
  push(seconds: number, unitsPerMeter: number): void {
    const { rigid, body } = this;
    rigid.finish(seconds);
    if (rigid.pushed && rigid.inverseMass > 0) {
      this.readVelocity(unitsPerMeter);
      rigid.applyKick();
      vector ??= new Vector3();
      body.wakeUp?.();
      body.setLinearVelocity(vector.fromArray(rigid.velocity as never).scaleInPlace(unitsPerMeter), this.instance);
      body.setAngularVelocity(vector.fromArray(rigid.velocity as never, 3), this.instance);
    }
    rigid.clear();
  }

  protected markStale(): void {
    this.stale = true;
    this.onStale!();
  }

  protected adopt(pieces: Piece[]): Piece[] {
    for (const { obstacle } of pieces) {
      obstacle.body = this.rigid;
      obstacle.mayEnclose = true;
    }
    return pieces;
  }
}
