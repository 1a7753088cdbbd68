import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { RigidBody } from "../../../collision/rigid-body.js";
import type { Simulation } from "../../../simulation/simulation.js";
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
/** How far outside a controller's capsule its own character's pins may be, in metres. */
const SHOULDER = 0.05;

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

  /** Whether this is the body that moves the cloth's wearer about, which is far wider than the wearer. */
  carries({ pins, origin }: Simulation, character: Node | null | undefined): boolean {
    const node = this.node!;
    if (character && (character === node || character.isDescendantOf(node))) return true;
    if (node.name !== CONTROLLER) return false;
    // A controller is tied to no mesh. It is the wearer's if the middle of the pins is in it or beside it.
    const { pose, box } = this.pieces[0].obstacle;
    const targets = pins.targets.f32;
    const count = pins.particles.length;
    for (let k = 0; k < 3; k++) {
      let middle = origin[k] - pose[k];
      for (let i = 0; i < count; i++) middle += targets[4 * i + k] / count;
      if (!(middle > box[k] - SHOULDER && middle < box[3 + k] + (k === 1 ? 0 : SHOULDER))) return false;
    }
    return count > 0;
  }

  protected markStale(): void {
    this.stale = true;
    this.onStale!();
  }

  protected adopt(pieces: Piece[]): Piece[] {
    for (const { obstacle } of pieces) {
      obstacle.body = this.rigid;
      obstacle.source = this;
      obstacle.mayEnclose = true;
    }
    return pieces;
  }
}
