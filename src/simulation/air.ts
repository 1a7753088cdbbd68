import type { Substep } from "../collision/constraint.js";
import { baseKernels } from "../kernels/generated/base.js";
import { Block, scratch } from "../kernels/heap.js";
import { cells } from "../cooking/cells.js";
import { type Sheet, distance } from "../cooking/sheet.js";
import type { SolverHost } from "../solvers/solver.js";
import type { Weather } from "./weather.js";

/** Half the density of air, in kg/m³. */
export const HALF_AIR_DENSITY = 0.6;
/** Drag along the surface, as a share of drag face on. It makes a flag stream out. */
export const SKIN_FRICTION = 0.06;
/**
 * The share of its weight that pushes cloth along its normal. It stands for the flaws of real cloth: without any, a flat
 * sheet that is loaded in its own plane never buckles.
 */
const IMBALANCE = 1e-4;
/** Eddies drift at this share of the wind's speed, so they travel along a flag as its waves do. */
const EDDY_DRIFT = 0.55;
/** The time over which the pins' velocity is averaged, in seconds. */
const SMOOTHING = 0.2;

/**
 * Waves per length of the cloth downwind, sideways and upward; then sideways and upward speed. No two share a period. A
 * flag sheds its own eddies, so they scale with it: the first makes a flag of length L flap at 0.46 U / L in a wind U.
 */
const EDDIES = [
  [0.83, 0.11, -0.37, 0.8, 0.1],
  [1.51, -0.47, 0.53, 0.65, -0.3],
  [0.29, 0.31, 0.13, 0.4, 0.35],
  [2.39, 0.91, -1.13, 0.35, 0.45],
];

/** Follows sin 2πt, in arithmetic that gives the same bits in every JavaScript engine. */
function wave(turns: number): number {
  const t = turns - Math.round(turns);
  return t * (8 - 16 * Math.abs(t));
}

/** The furthest that a particle is from its nearest pin at rest, or from the first particle if nothing is pinned. */
function reachFrom({ rest, count, spacing }: AirflowHost["sheet"], pinned: Uint32Array): number {
  let reach = spacing;
  // Neighbouring particles have the same pin near them, so the search goes on from the last one's and mostly ends at once.
  for (let p = 0, pin = 0; p < count; p++) {
    let nearest = distance(rest, p, pinned[pin] ?? 0);
    for (let tries = 1; tries < pinned.length && nearest > reach; tries++) {
      pin = (pin + 1) % pinned.length;
      nearest = Math.min(nearest, distance(rest, p, pinned[pin]));
    }
    reach = Math.max(reach, nearest);
  }
  return reach;
}

interface AirflowHost extends Pick<SolverHost, "pinned" | "particles"> {
  readonly sheet: Pick<Sheet, "rest" | "count" | "spacing">;
  readonly weather: Weather;
}

/** The wind about one cloth, with its gusts and eddies. */
export class Airflow<Host extends AirflowHost = AirflowHost> {
  /** The speed of the wind past the pins, in m/s. */
  speed = 0;
  /** Wind that does not swell with the gusts, on top of the weather's, in m/s. */
  readonly draught = new Float64Array(3);
  /** The address of more wind for each particle, or 0. */
  field = 0;
  /** Laid out as kernels/base/air.ts describes. */
  readonly parameters = new Block(64 + 32 * EDDIES.length);
  private readonly pinVelocity = new Float64Array(3);
  /** How far the cloth reaches from the pins in `measuredFor`, in metres. */
  private length = 1;
  private measuredFor: Uint32Array | undefined = undefined;
  /** How far the eddies have drifted, in lengths. */
  private drift = 0;
  private time = 0;

  /** Cloths with different seeds flutter out of step. */
  constructor(
    protected readonly cloth: Host,
    private readonly seed: number,
  ) {}

  reset(): void {
    this.pinVelocity.fill(0);
    this.speed = this.drift = this.time = 0;
  }

  /** Moves the gusts and eddies on. */
  advance({ seconds }: Substep): void {
    const { pinned, particles } = this.cloth;
    const velocity = particles.velocity.f32;
    const share = seconds / (seconds + SMOOTHING);
    let squared = 0;
    for (let k = 0; k < 3; k++) {
      const pin = pinned.length > 0 ? velocity[4 * pinned[pinned.length >> 1] + k] : 0;
      this.pinVelocity[k] += (pin - this.pinVelocity[k]) * share;
      const relative = this.cloth.weather.wind[k] + this.draught[k] - this.pinVelocity[k];
      squared += relative * relative;
    }
    this.speed = Math.sqrt(squared);
    if (this.measuredFor !== pinned) this.length = reachFrom(this.cloth.sheet, (this.measuredFor = pinned));
    this.drift += (EDDY_DRIFT * this.speed * seconds) / this.length;
    this.time += seconds;
  }

  /** Writes the gravity, the wind and the eddies into `parameters`. Returns the number of eddies. */
  writeWeather(): number {
    const { gravity, wind, gusts, turbulence } = this.cloth.weather;
    const parameters = this.parameters.f32;
    const swell = 1 + gusts * (0.6 * wave(0.137 * this.time) + 0.4 * wave(0.353 * this.time));
    for (let k = 0; k < 3; k++) {
      parameters[k] = gravity[k];
      parameters[4 + k] = wind[k] * swell + this.draught[k];
    }
    return this.speed * turbulence > 0.01 ? this.writeEddies() : 0;
  }

  /** Eddies are laid out from a pin, in the frame of the wind that passes it, so a running cape flutters as a flag does. */
  private writeEddies(): number {
    const { pinned, particles } = this.cloth;
    const { wind, turbulence } = this.cloth.weather;
    const { draught } = this;
    const out = this.parameters.f32;
    const position = particles.position.f32;
    const anchor = pinned.length > 0 ? 4 * pinned[pinned.length >> 1] : 0;
    const downX = (wind[0] + draught[0] - this.pinVelocity[0]) / this.speed;
    const downY = (wind[1] + draught[1] - this.pinVelocity[1]) / this.speed;
    const downZ = (wind[2] + draught[2] - this.pinVelocity[2]) / this.speed;
    const level = Math.sqrt(downX * downX + downZ * downZ);
    const sideX = level > 1e-6 ? -downZ / level : 1;
    const sideZ = level > 1e-6 ? downX / level : 0;
    const upX = -sideZ * downY;
    const upY = sideZ * downX - sideX * downZ;
    const upZ = sideX * downY;
    const strength = turbulence * this.speed;
    for (let e = 0, at = 16; e < EDDIES.length; e++, at += 8) {
      const eddy = EDDIES[e];
      out[at] = (eddy[0] * downX + eddy[1] * sideX + eddy[2] * upX) / this.length;
      out[at + 1] = (eddy[0] * downY + eddy[2] * upY) / this.length;
      out[at + 2] = (eddy[0] * downZ + eddy[1] * sideZ + eddy[2] * upZ) / this.length;
      const atAnchor =
        out[at] * position[anchor] + out[at + 1] * position[anchor + 1] + out[at + 2] * position[anchor + 2];
      out[at + 3] = (eddy[0] * (7.3 * this.seed - this.drift) - atAnchor) % 1;
      out[at + 4] = strength * (eddy[3] * sideX + eddy[4] * upX);
      out[at + 5] = strength * eddy[4] * upY;
      out[at + 6] = strength * (eddy[3] * sideZ + eddy[4] * upZ);
    }
    return EDDIES.length;
  }

  dispose(): void {
    this.parameters.free();
  }
}

/** Computes one cloth's external accelerations. */
export class Air extends Airflow<SolverHost & { readonly weather: Weather }> {
  accelerate(seconds: number, damped: boolean): void {
    const { particles, sheet, settings } = this.cloth;
    const { position, velocity, acceleration, normal, padded } = particles;
    const { drag, lift, damping } = settings.fabric;
    const { gravity } = this.cloth.weather;
    const { data, quads, count } = sheet.derive(cells);
    const flow = scratch(16 * padded);
    const parameters = this.parameters.f32;
    parameters[3] = seconds;
    parameters[7] = damped ? damping : 0;
    parameters[8] = HALF_AIR_DENSITY * drag;
    parameters[9] = HALF_AIR_DENSITY * lift;
    parameters[10] = HALF_AIR_DENSITY * drag * SKIN_FRICTION;
    parameters[11] = drag;
    parameters[12] = IMBALANCE * Math.sqrt(gravity[0] * gravity[0] + gravity[1] * gravity[1] + gravity[2] * gravity[2]);
    const eddies = this.writeWeather();

    const kernels = baseKernels();
    flow.f32.fill(0, 0, 4 * padded);
    kernels.clearNormals(normal.ptr, padded);
    kernels.sumCells(normal.ptr, flow.ptr, position.ptr, velocity.ptr, data.ptr, quads, count);
    kernels.normalize(normal.ptr, padded);
    kernels.accelerate(
      acceleration.ptr,
      position.ptr,
      velocity.ptr,
      normal.ptr,
      flow.ptr,
      padded,
      this.parameters.ptr,
      eddies,
      this.field,
    );
  }
}
