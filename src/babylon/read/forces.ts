import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { ClothCommand, ClothInput, ForceInput } from "../../simulation/frame.js";
import { type ForceOptions, STRONGEST, checkForceOptions, checkImpulse, isWithin } from "../options/forces.js";
import { frameAlong, placeRigidly } from "./obstacles/placement.js";
import { worldMatrixOf } from "./transforms.js";

const IDENTITY = /* @__PURE__ */ frameAlong();
const warned = new WeakSet<Vector3>();

/** Copies a vector that the game may have changed in place. If it has gone bad, `to` keeps its last good value. */
export function readForce(name: string, from: Vector3, to: Float64Array): Float64Array {
  if (isWithin(from, STRONGEST)) from.toArray(to as never);
  else if (!warned.has(from)) {
    warned.add(from);
    Logger.Warn(`${name} is ${from.toString()}, so its last good value is used. Give finite values in SI units.`);
  }
  return to;
}

interface Host {
  readonly input: Pick<ClothInput, "unitsPerMeter" | "paused" | "forces">;
  readonly started: boolean;
  send(command: ClothCommand & { type: "impulse" }): void;
}

/** Reads a cloth's own wind, gravity and reference. */
export class ForceReader {
  static readonly check = checkForceOptions;

  static applyImpulse(host: Host & { reset(): void }, impulse: Vector3, point: Vector3, radius: number): void {
    const { unitsPerMeter, paused } = host.input;
    checkImpulse(impulse, point, radius);
    if (paused) return;
    if (!host.started) host.reset();
    host.send({
      type: "impulse",
      impulse: Float64Array.from(impulse.asArray()),
      point: Float64Array.from(point.asArray(), (part) => part / unitsPerMeter),
      radius: radius / unitsPerMeter,
    });
  }

  private readonly input: ForceInput = { wind: undefined, gravity: undefined, reference: 0, pose: new Float64Array(7) };

  constructor(private readonly host: Host) {}

  read({ wind, gravity, reference }: ForceOptions): void {
    const { input, host } = this;
    input.wind = wind ? readForce("A cloth's wind", wind, input.wind ?? new Float64Array(3)) : undefined;
    input.gravity = gravity ? readForce("A cloth's gravity", gravity, input.gravity ?? new Float64Array(3)) : undefined;
    input.reference = reference && !reference.isDisposed() ? reference.uniqueId + 1 : 0;
    if (input.reference) placeRigidly(IDENTITY, worldMatrixOf(reference!).m, host.input.unitsPerMeter, input.pose);
    host.input.forces = input;
  }
}
