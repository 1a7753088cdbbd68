import { type Sheet, distance, triangleArea } from "../../cooking/sheet.js";

/** Added to the inertia, in masses times the particle spacing squared, so that a straight patch does not spin about its own line. */
const LEAST_INERTIA = 1e-5;

const moments = /* @__PURE__ */ new Float64Array(9);
const turn = /* @__PURE__ */ new Float64Array(6);

/** Particles that move as one body. Matrices are three columns of three. */
export class RigidPatch {
  /** Each particle's weight in the next `fit`. */
  readonly weights: Float64Array;
  /** From the latest `fit`: the body's axes, then the place of its particles' plain mean. */
  readonly frame = new Float64Array(12);
  /** From the latest `fit`: the weighted centre in the body's axes, then the total weight. */
  readonly centre = new Float64Array(4);
  /** From the latest `fit`, about `centre` and in the body's axes. */
  readonly inverseInertia = new Float64Array(9);
  /** x, y, z of each particle in the body's frame. */
  readonly shape: Float64Array;
  /** In kg, pins included. */
  mass = 0;
  private readonly corners: number[];

  constructor(
    private readonly sheet: Sheet,
    readonly particles: Uint32Array,
  ) {
    const { rest } = sheet;
    const { frame } = this;
    this.weights = new Float64Array(particles.length);
    this.shape = new Float64Array(3 * particles.length);
    this.corners = findCorners(sheet, particles);
    this.guessAxes(rest, 3);
    for (const p of particles) for (let k = 0; k < 3; k++) frame[9 + k] += rest[3 * p + k] / particles.length;
    for (let i = 0; i < this.shape.length; i++) {
      const p = particles[Math.floor(i / 3)];
      for (let k = 0; k < 3; k++) this.shape[i] += frame[3 * (i % 3) + k] * (rest[3 * p + k] - frame[9 + k]);
    }
  }

  /**
   * Finds the rigid pose nearest to `points`, which has four floats a particle: shape matching (Liu, ch. 4).
   *
   * The thesis takes the rotation from a polar decomposition, which is singular for a flat patch. Here three corners give
   * a first guess, and the body is turned by I⁻¹ τ until the moves have no torque τ. That needs only the inertia.
   * The body is `scale` times its size.
   */
  fit(points: Float32Array, scale = 1): void {
    const { particles, weights, shape, frame, centre } = this;
    centre.fill(0);
    frame.fill(0);
    for (let i = 0; i < particles.length; i++) centre[3] += weights[i];
    for (let i = 0; i < particles.length; i++) {
      const share = weights[i] / centre[3];
      for (let k = 0; k < 3; k++) {
        centre[k] += share * shape[3 * i + k];
        frame[9 + k] += share * points[4 * particles[i] + k];
      }
    }
    this.sumMoments(points);
    this.guessAxes(points, 4);
    for (let round = 0; round < 3; round++) this.removeTorque();
    for (let k = 0; k < 3; k++)
      frame[9 + k] -= scale * (frame[k] * centre[0] + frame[3 + k] * centre[1] + frame[6 + k] * centre[2]);
  }

  /** Puts the particles where the latest `fit` has them, all but the pins. */
  place(points: Float32Array, scale = 1): void {
    const { particles, shape, frame } = this;
    for (let i = 0; i < particles.length; i++) {
      const at = 4 * particles[i];
      if (points[at + 3] === 0) continue;
      const x = scale * shape[3 * i];
      const y = scale * shape[3 * i + 1];
      const z = scale * shape[3 * i + 2];
      for (let k = 0; k < 3; k++) points[at + k] = frame[9 + k] + frame[k] * x + frame[3 + k] * y + frame[6 + k] * z;
    }
  }

  /** Leaves Σ w x rᵀ in `moments`, and inverts the inertia. */
  private sumMoments(points: Float32Array): void {
    const { particles, weights, shape, frame, centre, inverseInertia: out } = this;
    let xx = LEAST_INERTIA * this.mass * this.sheet.spacing * this.sheet.spacing;
    let yy = xx;
    let zz = xx;
    let xy = 0;
    let yz = 0;
    let zx = 0;
    let spread = 0;
    moments.fill(0);
    for (let i = 0; i < particles.length; i++) {
      const w = weights[i];
      const x = shape[3 * i] - centre[0];
      const y = shape[3 * i + 1] - centre[1];
      const z = shape[3 * i + 2] - centre[2];
      xx += w * (y * y + z * z);
      yy += w * (z * z + x * x);
      zz += w * (x * x + y * y);
      xy -= w * x * y;
      yz -= w * y * z;
      zx -= w * z * x;
      for (let k = 0; k < 3; k++) {
        const arm = points[4 * particles[i] + k] - frame[9 + k];
        const moment = w * arm;
        spread += moment * arm;
        moments[k] += moment * x;
        moments[3 + k] += moment * y;
        moments[6 + k] += moment * z;
      }
    }
    // Points that are spread wider than the body give a torque that would turn it too far, and then further each round.
    const size = Math.sqrt(Math.max((2 * spread) / (xx + yy + zz), 1));
    for (let k = 0; k < 9; k++) moments[k] /= size;
    out[0] = yy * zz - yz * yz;
    out[4] = zz * xx - zx * zx;
    out[8] = xx * yy - xy * xy;
    out[1] = out[3] = yz * zx - xy * zz;
    out[2] = out[6] = xy * yz - zx * yy;
    out[5] = out[7] = xy * zx - yz * xx;
    const determinant = xx * out[0] + xy * out[1] + zx * out[2];
    for (let k = 0; k < 9; k++) out[k] /= determinant;
  }

  private guessAxes(points: Float32Array, stride: number): void {
    const { frame, corners } = this;
    for (let k = 0; k < 6; k++)
      frame[k] = points[stride * corners[k < 3 ? 1 : 2] + (k % 3)] - points[stride * corners[0] + (k % 3)];
    // The nudges give axes even to corners that have been crushed together.
    frame[0] += 1e-12;
    frame[4] += 1e-12;
    frame[5] += 2e-12;
    straighten(frame);
  }

  private removeTorque(): void {
    const { frame, inverseInertia } = this;
    turn.fill(0);
    for (let k = 0; k < 3; k++) {
      turn[0] += frame[6 + k] * moments[3 + k] - frame[3 + k] * moments[6 + k];
      turn[1] += frame[k] * moments[6 + k] - frame[6 + k] * moments[k];
      turn[2] += frame[3 + k] * moments[k] - frame[k] * moments[3 + k];
    }
    for (let k = 0; k < 9; k++) turn[3 + (k % 3)] += inverseInertia[k] * turn[Math.floor(k / 3)];
    for (let k = 0; k < 3; k++) {
      const first = frame[k];
      frame[k] += turn[5] * frame[3 + k] - turn[4] * frame[6 + k];
      frame[3 + k] += turn[3] * frame[6 + k] - turn[5] * first;
    }
    straighten(frame);
  }
}

/** Makes a rotation of the first two columns, keeping the first's direction. */
function straighten(axes: Float64Array): void {
  for (let column = 0; column < 3; column++) {
    // The third from the first two, the second from the other two, then the first again.
    const at = 6 - 3 * column;
    const a = (at + 3) % 9;
    const b = (at + 6) % 9;
    const x = axes[a + 1] * axes[b + 2] - axes[a + 2] * axes[b + 1];
    const y = axes[a + 2] * axes[b] - axes[a] * axes[b + 2];
    const z = axes[a] * axes[b + 1] - axes[a + 1] * axes[b];
    const scale = 1 / Math.sqrt(x * x + y * y + z * z);
    axes[at] = x * scale;
    axes[at + 1] = y * scale;
    axes[at + 2] = z * scale;
  }
}

/** Three particles that are far from a line. A point or a straight patch borrows neighbours, so it twists with the cloth. */
function findCorners({ rest, triangles }: Sheet, particles: Uint32Array): number[] {
  const best = (from: Iterable<number>, score: (p: number) => number): number =>
    [...from].reduce((a, b) => (score(b) > score(a) ? b : a));
  const a = best(particles, (p) => distance(rest, particles[0], p));
  const neighbours = (): Uint32Array => {
    const corner = triangles.indexOf(a);
    return triangles.subarray(corner - (corner % 3), corner - (corner % 3) + 3);
  };
  const b = best(particles.length > 1 ? particles : neighbours(), (p) => distance(rest, a, p));
  const width = (p: number): number => triangleArea(rest, a, b, p);
  const c = best(particles, width);
  const length = distance(rest, a, b);
  return [a, b, width(c) > 1e-4 * length * length ? c : best(neighbours(), width)];
}
