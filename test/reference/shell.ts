// The shell's kernels in plain TypeScript, on the same memory, so that the solver can run on either. They are written
// from the equations, one number at a time, and allocate nothing, so that timing them is fair.
import { heapMemory } from "../../src/kernels/heap.js";
import { solveConjugateGradients } from "./conjugate-gradients.js";

let f = new Float32Array(0);
let u = new Uint32Array(0);
let doubles = new Float64Array(0);

function view() {
  if (f.length > 0) return;
  const { buffer } = heapMemory();
  [f, u, doubles] = [new Float32Array(buffer), new Uint32Array(buffer), new Float64Array(buffer)];
}

const triple = () => new Float64Array(3);
const [value, n, r1, r2, stress, moment, stretch, bend, gamma1, gamma2, p] = Array.from({ length: 11 }, triple);
/** The second derivatives 11, 22 and 12, then the tangents. */
const derivatives = Array.from({ length: 5 }, triple);
const [along1, along2] = [new Float64Array(9), new Float64Array(9)];
const dot = (a: Float64Array, b: Float64Array) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function planeStress(out: Float64Array, e11: number, e22: number, e12: number, stiffness: number, poisson: number) {
  out[0] = stiffness * (e11 + poisson * e22);
  out[1] = stiffness * (e22 + poisson * e11);
  out[2] = (stiffness * (1 - poisson) * e12) / 2;
}

function evaluateElements(
  records: number,
  count: number,
  controls: number,
  material: number,
  relaxed: number,
  strains: number,
  frames: number,
  force: number,
  energy: number,
) {
  const poisson = f[(material >> 2) + 2];
  const f1 = derivatives[3];
  const f2 = derivatives[4];
  for (let e = 0, at = records >> 2; e < count; e++, at += 6 + 6 * u[at + 5]) {
    const end = at + 6 + 6 * u[at + 5];
    for (let d = 0; d < 5; d++) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let node = at + 6; node < end; node += 6) {
        const point = (controls + u[node + 5]) >> 2;
        const origin = (controls + u[at + 11]) >> 2;
        x += f[node + d] * (f[point] - f[origin]);
        y += f[node + d] * (f[point + 1] - f[origin + 1]);
        z += f[node + d] * (f[point + 2] - f[origin + 2]);
      }
      derivatives[d][0] = x;
      derivatives[d][1] = y;
      derivatives[d][2] = z;
    }
    // U = √(FᵀF), V = U⁻¹ and R = F V (eq. 31).
    const c11 = dot(f1, f1);
    const c22 = dot(f2, f2);
    const c12 = dot(f1, f2);
    const det = Math.sqrt(c11 * c22 - c12 * c12);
    const trace = Math.sqrt(c11 + c22 + 2 * det);
    const u11 = (c11 + det) / trace;
    const u22 = (c22 + det) / trace;
    const u12 = c12 / trace;
    const v11 = u22 / det;
    const v22 = u11 / det;
    const v12 = -u12 / det;
    for (let k = 0; k < 3; k++) {
      r1[k] = f1[k] * v11 + f2[k] * v12;
      r2[k] = f1[k] * v12 + f2[k] * v22;
    }
    for (let k = 0; k < 3; k++) n[k] = r1[(k + 1) % 3] * r2[(k + 2) % 3] - r1[(k + 2) % 3] * r2[(k + 1) % 3];
    const strain = (strains >> 2) + 8 * e;
    const frame = (frames >> 2) + 24 * e;
    for (let k = 0; k < 3; k++) {
      const x = derivatives[k];
      stretch[k] = (f[strain + k] = k === 0 ? u11 - 1 : k === 1 ? u22 - 1 : 2 * u12) - f[(relaxed >> 2) + 8 * e + k];
      bend[k] = (f[strain + 4 + k] = dot(n, x) - f[at + k]) - f[(relaxed >> 2) + 8 * e + 4 + k];
      f[frame + k] = r1[k];
      f[frame + 4 + k] = r2[k];
      f[frame + 8 + k] = n[k];
      f[frame + 12 + k] = gamma1[k] = v11 * dot(r1, x) + v12 * dot(r2, x);
      f[frame + 16 + k] = gamma2[k] = v12 * dot(r1, x) + v22 * dot(r2, x);
    }
    planeStress(stress, stretch[0], stretch[1], stretch[2], f[at + 4] * f[material >> 2], poisson);
    planeStress(moment, bend[0], bend[1], bend[2], f[at + 4] * f[(material >> 2) + 1], poisson);
    doubles[energy >> 3] += (dot(stress, stretch) + dot(moment, bend)) / 2;

    const s11 = stress[0];
    const s22 = stress[1];
    const s12 = stress[2];
    const skew = (u12 * (s22 - s11) + s12 * (u11 - u22)) / trace;
    const moment1 = dot(moment, gamma1);
    const moment2 = dot(moment, gamma2);
    for (let node = at + 6; node < end; node += 6) {
      const g1 = f[node + 3];
      const g2 = f[node + 4];
      const first = s11 * g1 + (s12 + skew) * g2;
      const second = (s12 - skew) * g1 + s22 * g2;
      const normal =
        moment[0] * f[node] + moment[1] * f[node + 1] + moment[2] * f[node + 2] - moment1 * g1 - moment2 * g2;
      for (let k = 0; k < 3; k++) f[((force + u[node + 5]) >> 2) + k] -= first * r1[k] + second * r2[k] + normal * n[k];
    }

    // The symmetric part of σ V, by eigenvalues, without the negative ones.
    const a = s11 * v11 + s12 * v12;
    const b = s22 * v22 + s12 * v12;
    const c = (v12 * (s11 + s22) + s12 * (v11 + v22)) / 2;
    const radius = Math.sqrt(((a - b) * (a - b)) / 4 + c * c) + 1e-30;
    const high = Math.max((a + b) / 2 + radius, 0);
    const low = Math.max((a + b) / 2 - radius, 0);
    f[frame + 20] = (high + low) / 2 + ((high - low) * (a - b)) / (4 * radius);
    f[frame + 21] = (high + low) / 2 - ((high - low) * (a - b)) / (4 * radius);
    f[frame + 22] = ((high - low) * c) / (2 * radius);
    f[frame + 23] = Math.max((s11 + s22) / trace, 0);
  }
}

function addElementStiffness(
  records: number,
  count: number,
  pairs: number,
  material: number,
  frames: number,
  matrix: number,
) {
  const poisson = f[(material >> 2) + 2];
  for (let e = 0, at = records >> 2, pair = pairs >> 2; e < count; e++, at += 6 + 6 * u[at + 5]) {
    const frame = (frames >> 2) + 24 * e;
    const lambda = f[at + 4] * f[material >> 2] * poisson;
    const mu = (f[at + 4] * f[material >> 2] * (1 - poisson)) / 2;
    const turn = f[frame + 23];
    for (let k = 0; k < 3; k++) {
      r1[k] = f[frame + k];
      r2[k] = f[frame + 4 + k];
      n[k] = f[frame + 8 + k];
      gamma1[k] = f[frame + 12 + k];
      gamma2[k] = f[frame + 16 + k];
    }
    for (let i = at + 6, end = i + 6 * u[at + 5]; i < end; i += 6) {
      const g1 = f[i + 3];
      const g2 = f[i + 4];
      for (let k = 0; k < 3; k++) {
        p[k] = g1 * r1[k] + g2 * r2[k];
        bend[k] = f[i + k] - g1 * gamma1[k] - g2 * gamma2[k];
      }
      planeStress(moment, bend[0], bend[1], bend[2], f[at + 4] * f[(material >> 2) + 1], poisson);
      const tilt1 = g1 * f[frame + 20] + g2 * f[frame + 22] - dot(moment, gamma1);
      const tilt2 = g1 * f[frame + 22] + g2 * f[frame + 21] - dot(moment, gamma2);
      for (let c = 0; c < 3; c++) {
        for (let r = 0; r < 3; r++) {
          const normal = n[r] * n[c];
          const plane = (mu + turn) * (r1[r] * r1[c] + r2[r] * r2[c]);
          along1[3 * c + r] = lambda * p[r] * r1[c] + (mu - turn) * r1[r] * p[c] + g1 * plane + tilt1 * normal;
          along2[3 * c + r] = lambda * p[r] * r2[c] + (mu - turn) * r2[r] * p[c] + g2 * plane + tilt2 * normal;
        }
      }
      for (let j = at + 6; j <= i; j += 6) {
        const block = (matrix + u[pair++]) >> 2;
        const bending = moment[0] * f[j] + moment[1] * f[j + 1] + moment[2] * f[j + 2];
        const h1 = f[j + 3];
        const h2 = f[j + 4];
        for (let c = 0; c < 3; c++) {
          const normal = bending * n[c];
          f[block + 4 * c] += h1 * along1[3 * c] + h2 * along2[3 * c] + normal * n[0];
          f[block + 4 * c + 1] += h1 * along1[3 * c + 1] + h2 * along2[3 * c + 1] + normal * n[1];
          f[block + 4 * c + 2] += h1 * along1[3 * c + 2] + h2 * along2[3 * c + 2] + normal * n[2];
        }
      }
    }
  }
}

const after = (sum: number) => sum + 1 + 2 * u[sum];

/** Leaves the sum in `value`. */
function addUp(sum: number, controls: number) {
  value[0] = value[1] = value[2] = 0;
  for (let term = sum + 1, end = after(sum); term < end; term += 2) {
    for (let k = 0; k < 3; k++) value[k] += f[term + 1] * f[((controls + u[term]) >> 2) + k];
  }
}

function interpolate(sums: number, count: number, controls: number, out: number) {
  for (let i = 0, sum = sums >> 2; i < count; i++, sum = after(sum)) {
    addUp(sum, controls);
    for (let k = 0; k < 3; k++) f[(out >> 2) + 4 * i + k] = value[k];
  }
}

function fitControls(sums: number, count: number, points: number, controls: number) {
  f.fill(0, controls >> 2, (controls >> 2) + 4 * count);
  for (let sweep = 0; sweep < 40; sweep++) {
    for (let i = 0, sum = sums >> 2; i < count; i++, sum = after(sum)) {
      addUp(sum, controls);
      for (let k = 0; k < 3; k++)
        f[(controls >> 2) + 4 * i + k] += (f[(points >> 2) + 4 * i + k] - value[k]) / f[sum + 2];
    }
  }
}

function evaluateTies(
  sums: number,
  count: number,
  controls: number,
  targets: number,
  stiffness: number,
  force: number,
  energy: number,
) {
  for (let i = 0, sum = sums >> 2; i < count; i++, sum = after(sum)) {
    addUp(sum, controls);
    for (let k = 0; k < 3; k++) {
      const miss = f[(targets >> 2) + 4 * i + k] - value[k];
      const pull = miss * f[(stiffness >> 2) + 4 * i + k];
      doubles[energy >> 3] += (pull * miss) / 2;
      for (let term = sum + 1, end = after(sum); term < end; term += 2)
        f[((force + u[term]) >> 2) + k] += pull * f[term + 1];
    }
  }
}

function addTieStiffness(sums: number, count: number, pairs: number, stiffness: number, matrix: number) {
  for (let tie = 0, sum = sums >> 2, pair = pairs >> 2; tie < count; tie++, sum = after(sum)) {
    for (let i = sum + 1, end = after(sum); i < end; i += 2) {
      for (let j = sum + 1; j <= i; j += 2) {
        const block = (matrix + u[pair++]) >> 2;
        for (let k = 0; k < 3; k++) f[block + 5 * k] += f[(stiffness >> 2) + 4 * tie + k] * f[i + 1] * f[j + 1];
      }
    }
  }
}

function addScaled(out: number, a: number, aScale: number, b: number, bScale: number, count: number) {
  for (let i = 0; i < 4 * count; i++) f[(out >> 2) + i] = aScale * f[(a >> 2) + i] + bScale * f[(b >> 2) + i];
}

const viewing =
  (kernel: (...parameters: number[]) => void) =>
  (...parameters: number[]) => {
    view();
    kernel(...parameters);
  };

export const plainKernels = {
  solveConjugateGradients,
  evaluateElements: viewing(evaluateElements),
  addElementStiffness: viewing(addElementStiffness),
  interpolate: viewing(interpolate),
  fitControls: viewing(fitControls),
  evaluateTies: viewing(evaluateTies),
  addTieStiffness: viewing(addTieStiffness),
  addScaled: viewing(addScaled),
};
