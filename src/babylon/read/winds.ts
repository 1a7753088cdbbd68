import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { appendMap } from "../../collision/pose.js";
import { norm } from "../../cooking/points.js";
import { MAX_FRAME } from "../../simulation/clock.js";
import type { WindInput } from "../../simulation/frame.js";
import { type BlastOptions, type WindZoneOptions, checkBlast, checkWindZone } from "../options/forces.js";
import { readForce } from "./forces.js";
import { worldMatrixOf } from "./transforms.js";

/** A place with a wind of its own, from `ClothSystem.addWindZone`. */
export interface WindZone {
  /** What it was made from. To move a zone, give it a `node`. To change its wind, change that vector in place. */
  readonly options: Readonly<WindZoneOptions>;
  /** It does not blow while this is false. */
  enabled: boolean;
  /** Removes it. Disposing of its node does so too. */
  dispose(): void;
}

/** A blast dies away evenly over this many seconds. */
const BLAST_TIME = 0.3;

interface Source {
  /** From the unit shape to its node's space, or to the world, in scene units. */
  frame: Float64Array;
  input: WindInput;
}

function sourceOf(kind: WindInput["kind"], [x, y, z]: number[], center: Vector3 | undefined): Source {
  return {
    frame: Float64Array.of(x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, ...(center?.asArray() ?? [0, 0, 0]), 0),
    input: { kind, map: new Float64Array(16), velocity: new Float64Array(3) },
  };
}

/** Keeps a scene's wind zones and blasts, and lists them in `FrameInput.winds`. */
export class SceneWinds {
  readonly zones: (WindZone & Source & { wind: Float64Array })[] = [];
  private readonly blasts: (Source & { speed: number; left: number })[] = [];

  constructor(private readonly inputs: WindInput[]) {}

  addZone(options: WindZoneOptions): WindZone {
    checkWindZone(options);
    const { zones } = this;
    const { size, radius } = options as { size?: Vector3; radius: number };
    const zone = {
      ...sourceOf(options.shape, size?.scale(0.5).asArray() ?? [radius, radius, radius], options.center),
      options: { ...options },
      wind: Float64Array.from(options.wind.asArray()),
      enabled: true,
      dispose(): void {
        if (zones.includes(zone)) zones.splice(zones.indexOf(zone), 1);
      },
    };
    zones.push(zone);
    return zone;
  }

  blast(options: BlastOptions): void {
    checkBlast(options);
    const { center, radius, speed } = options;
    this.blasts.push({ ...sourceOf("blast", [radius, radius, radius], center), speed, left: BLAST_TIME });
  }

  read(elapsed: number, unitsPerMeter: number): void {
    const { zones, blasts, inputs } = this;
    const seconds = Math.min(elapsed, MAX_FRAME);
    let count = 0;
    for (let i = zones.length - 1; i >= 0; i--) {
      const { options, enabled, frame, input, wind } = zones[i];
      if (options.node?.isDisposed()) zones.splice(i, 1);
      else if (enabled) {
        input.map.set(frame);
        input.velocity.set(readForce("A wind zone's wind", options.wind, wind));
        if (options.node) follow(input, worldMatrixOf(options.node).m, wind);
        inputs[count++] = input;
      }
    }
    for (let i = blasts.length - 1; i >= 0; i--) {
      const { left, speed, frame, input } = blasts[i];
      const spent = Math.min(left, seconds);
      input.map.set(frame);
      // Its mean over the frame.
      input.velocity[0] = spent && (speed * (left - spent / 2) * spent) / (BLAST_TIME * seconds);
      inputs[count++] = input;
      if ((blasts[i].left -= spent) === 0) blasts.splice(i, 1);
    }
    inputs.length = count;
    for (let i = 0; i < count; i++) for (let k = 0; k < 16; k++) inputs[i].map[k] /= unitsPerMeter;
  }
}

/** Takes a zone from its node's space to the world. Its wind turns, and keeps its speed. */
function follow({ map, velocity }: WindInput, world: ArrayLike<number>, wind: Float64Array): void {
  appendMap(map, world);
  velocity.fill(0);
  for (let i = 0; i < 12; i += 4) {
    const scale = Math.sqrt(world[i] * world[i] + world[i + 1] * world[i + 1] + world[i + 2] * world[i + 2]);
    for (let k = 0; k < 3; k++) velocity[k] += (wind[i / 4] * world[i + k]) / scale;
  }
  if (!(norm(velocity) < Infinity)) velocity.fill(0);
}
