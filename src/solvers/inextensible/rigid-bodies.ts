import type { Block } from "../../kernels/heap.js";
import { CONTACT_COMPLIANCE, PLANE_GAP, PLANE_PARTICLE } from "../../kernels/projection/layout.js";
import type { Ornaments } from "../common/ornaments.js";
import type { Planes } from "./planes.js";
import type { Rows } from "./rows.js";

/** Where a body's state has its twist and its centre. */
const TWIST = 36;
const CENTRE = 42;

/**
 * Ornaments in the global solve. Each is one body with six degrees of freedom, and does for its 6×6 mobility what the
 * kernels do for a particle's. The thesis averages a projection and a shape match, which leaves both unmet.
 */
export class RigidBodies {
  /** For each body: W, then its twist (move and turn), then its centre. */
  private readonly states: Float64Array[];
  /** For each end on each body: its gradient g with respect to the twist, then W g. */
  private readonly gradients: Float64Array[];
  private readonly bodyOf: Int32Array;
  private readonly contact = new Float64Array(12);

  constructor(
    readonly ornaments: Ornaments,
    private readonly rows: Rows,
    particles: number,
  ) {
    this.states = ornaments.bodies.map(() => new Float64Array(CENTRE + 3));
    this.gradients = rows.bodyEnds.map(({ length }) => new Float64Array(12 * length));
    this.bodyOf = new Int32Array(particles).fill(-1);
    ornaments.bodies.forEach((body, b) => body.particles.forEach((p) => (this.bodyOf[p] = b)));
  }

  /** Finds each body's mobility with its contacts, and takes away its particles' own. */
  weigh(position: Block, mobility: Block, planes: Planes): void {
    const points = position.f32;
    for (let b = 0; b < this.states.length; b++) {
      const { particles, frame, centre, inverseInertia } = this.ornaments.fit(b, points);
      const state = this.states[b].fill(0);
      for (let i = 0; i < particles.length; i++) mobility.f32.fill(0, 12 * particles[i], 12 * particles[i] + 12);
      for (let i = 0; i < 3; i++) {
        state[7 * i] = 1 / centre[3];
        state[CENTRE + i] = frame[9 + i] + frame[i] * centre[0] + frame[3 + i] * centre[1] + frame[6 + i] * centre[2];
        for (let j = 0; j < 3; j++)
          for (let k = 0; k < 9; k++)
            state[21 + 6 * i + j] += frame[3 * (k % 3) + i] * inverseInertia[k] * frame[k - (k % 3) + j];
      }
    }
    const { f32, u32 } = planes.data;
    const { contact } = this;
    for (let at = 0; at < 8 * planes.count; at += 8) {
      const p = u32[at + PLANE_PARTICLE / 4] >> 4;
      let gap = f32[at + PLANE_GAP / 4];
      if (gap > 0 || this.bodyOf[p] < 0) continue;
      const state = this.states[this.bodyOf[p]];
      writeGradient(contact, 0, state, points, p, f32, at);
      let compliance = CONTACT_COMPLIANCE / this.ornaments.bodies[this.bodyOf[p]].mass;
      for (let k = 0; k < 6; k++) {
        compliance += contact[k] * contact[6 + k];
        gap += contact[k] * state[TWIST + k];
      }
      for (let i = 0; i < 6; i++) {
        state[TWIST + i] -= (contact[6 + i] * gap) / compliance;
        for (let j = 0; j < 6; j++) state[6 * i + j] -= (contact[6 + i] * contact[6 + j]) / compliance;
      }
    }
  }

  /** Adds the bodies' part to the matrix and the right-hand side. */
  assemble(position: Block, ends: Block, matrix: Block, errors: Block): void {
    const { bodyEnds, data, count, pairCount } = this.rows;
    const values = matrix.f32;
    let pair = count + pairCount;
    for (let b = 0; b < bodyEnds.length; b++) {
      const state = this.states[b];
      const g = this.gradients[b];
      for (let i = 0; i < bodyEnds[b].length; i++) {
        const end = bodyEnds[b][i];
        const row = end >> 1;
        writeGradient(g, 12 * i, state, position.f32, data.u32[4 * row + (end & 1)] >> 4, ends.f32, 8 * end);
        let shift = 0;
        for (let k = 0; k < 6; k++) shift += g[12 * i + k] * state[TWIST + k];
        errors.f32[row] += shift;
        for (let j = 0; j <= i; j++) {
          let value = 0;
          for (let k = 0; k < 6; k++) value += g[12 * i + k] * g[12 * j + 6 + k];
          if (j < i) values[pair++] = value;
          else values[row] += value;
        }
      }
    }
  }

  /** Writes the moves of the bodies' particles, given the solution. */
  gatherMoves(position: Block, pulls: Block, out: Block): void {
    const points = position.f32;
    const moves = out.f32;
    for (let b = 0; b < this.states.length; b++) {
      const state = this.states[b];
      const ends = this.rows.bodyEnds[b];
      const { particles } = this.ornaments.bodies[b];
      for (let i = 0; i < ends.length; i++)
        for (let k = 0; k < 6; k++) state[TWIST + k] -= this.gradients[b][12 * i + 6 + k] * pulls.f32[ends[i] >> 1];
      for (let i = 0; i < particles.length; i++) {
        const at = 4 * particles[i];
        for (let k = 0; k < 3 && points[at + 3] > 0; k++) {
          const m = (k + 1) % 3;
          const n = (k + 2) % 3;
          moves[at + k] =
            state[TWIST + k] +
            state[TWIST + 3 + m] * (points[at + n] - state[CENTRE + n]) -
            state[TWIST + 3 + n] * (points[at + m] - state[CENTRE + m]);
        }
      }
    }
  }
}

/** Writes g = (n, r × n) for a direction n at particle p, and then W g. */
function writeGradient(
  out: Float64Array,
  at: number,
  state: Float64Array,
  points: Float32Array,
  p: number,
  directions: Float32Array,
  direction: number,
): void {
  for (let k = 0; k < 3; k++) {
    const m = (k + 1) % 3;
    const n = (k + 2) % 3;
    out[at + k] = directions[direction + k];
    out[at + 3 + k] =
      (points[4 * p + m] - state[CENTRE + m]) * directions[direction + n] -
      (points[4 * p + n] - state[CENTRE + n]) * directions[direction + m];
  }
  for (let i = 0; i < 6; i++) {
    let sum = 0;
    for (let j = 0; j < 6; j++) sum += state[6 * i + j] * out[at + j];
    out[at + 6 + i] = sum;
  }
}
