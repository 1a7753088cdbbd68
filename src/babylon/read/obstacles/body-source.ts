import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { type BodyOutput, applyKick } from "../../../collision/rigid-body.js";
import type { BodyInput } from "../../../simulation/frame.js";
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

/** Babylon's name for the node of a character controller's body. */
const CONTROLLER = "CCTransformNode";

let count = 0;
let vector: Vector3 | undefined;

/** A physics body, or one thin instance of it. */
export abstract class BodySource extends Source {
  readonly input: BodyInput = {
    id: ++count,
    inverseMass: 0,
    inverseInertia: new Float64Array(3),
    boxInertia: false,
    axes: new Float64Array(16),
    velocity: new Float64Array(6),
  };
  /** Whether the body has changed so that its sources must be made again. */
  stale = false;
  onStale: (() => void) | undefined = undefined;
  protected abstract readonly body: Movable;
  protected instance: number | undefined = undefined;

  /** Brings `input`'s mass and axes to this frame. */
  abstract weigh(unitsPerMeter: number): void;

  readVelocity(unitsPerMeter: number): void {
    const { velocity } = this.input;
    this.body.getLinearVelocity(this.instance)?.toArray(velocity as never, 0);
    this.body.getAngularVelocity(this.instance)?.toArray(velocity as never, 3);
    for (let k = 0; k < 3; k++) velocity[k] /= unitsPerMeter;
  }

  /** Gives the engine's body what cloth did to it in this frame. */
  push(output: BodyOutput, unitsPerMeter: number): void {
    const { body } = this;
    const { velocity } = this.input;
    this.readVelocity(unitsPerMeter);
    applyKick(velocity, output);
    vector ??= new Vector3();
    body.wakeUp?.();
    body.setLinearVelocity(vector.fromArray(velocity as never).scaleInPlace(unitsPerMeter), this.instance);
    body.setAngularVelocity(vector.fromArray(velocity as never, 3), this.instance);
  }

  override carries(character: Node): boolean {
    return character === this.node || character.isDescendantOf(this.node!);
  }

  protected markStale(): void {
    this.stale = true;
    this.onStale!();
  }

  protected adopt(pieces: Piece[]): Piece[] {
    for (const { input } of pieces) {
      input.body = this.input.id;
      input.isController = this.node!.name === CONTROLLER;
    }
    return pieces;
  }
}
