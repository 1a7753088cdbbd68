// How many Jacobi passes a step needs. All turns on one ratio, s = (h² K + h C) / m, for the stiffness K and damping C
// that hold a particle of mass m: a plain pass leaves s / (1 + s) of the error in the cloth's overall motion.
import type { Sheet } from "../../cooking/sheet.js";
import type { Springs } from "./springs.js";

/** The most passes that are chosen automatically. */
const MAX_PASSES = 63;
/** The share of the first guess's error that the passes may leave. Over 1/7, a guess from the last step is unstable. */
const RESIDUE = 0.1;
/** The largest ratio that `MAX_PASSES` bring down to `RESIDUE`. */
export const MAX_RATIO = 900;
/** The share of the particles that must converge. The rest, on slivers, follow their neighbours. */
const TYPICAL = 0.9;

/** K / m for each particle in its stiffest direction, in 1/s². It is 0 for a pin. `position` has 1 / m in w. */
export function squaredRates(sheet: Sheet, springs: Springs, taut: Float64Array, position: Float32Array): Float64Array {
  const { rest, count } = sheet;
  const { ends, lengths } = springs;
  const blocks = new Float64Array(9 * count);
  for (let end = 0; end < ends.length; end++) {
    const from = 3 * ends[end];
    const to = 3 * ends[end ^ 1];
    const scale = taut[end >> 1] / (lengths[end >> 1] * lengths[end >> 1]) || 0;
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++)
        blocks[3 * (from + i) + j] += scale * (rest[to + i] - rest[from + i]) * (rest[to + j] - rest[from + j]);
    }
  }
  return new Float64Array(count).map((_, p) => {
    const trace = blocks[9 * p] + blocks[9 * p + 4] + blocks[9 * p + 8];
    let squares = 0;
    for (let i = 9 * p; i < 9 * p + 9; i++) squares += blocks[i] * blocks[i];
    // The larger eigenvalue of a block of rank two.
    return (position[4 * p + 3] * (trace + Math.sqrt(Math.max(0, 2 * squares - trace * trace)))) / 2;
  });
}

export function typical(values: Float64Array): number {
  const free = values.filter((value) => value > 0).sort();
  return free.length > 0 ? free[Math.floor(TYPICAL * free.length)] : 0;
}

/**
 * Chebyshev's weights for the first guess and for an odd number of passes after it: enough to leave `RESIDUE` at this
 * ratio. They need about 2√s passes where plain ones need 2.3 s.
 */
export function chebyshevWeights(ratio: number): number[] {
  const radius = ratio / (1 + ratio);
  const weights = [1];
  let residue = radius;
  for (let weight = 2; weights.length % 2 === 1 || (residue > RESIDUE && weights.length <= MAX_PASSES);) {
    weight = 1 / (1 - (radius * radius * weight) / 4);
    weights.push(weight);
    residue *= (weight * radius) / 2;
  }
  return weights;
}

/** The paper's own iteration. An even count is raised by one: it would overshoot the stiffest vibrations (§4.2). */
export function plainWeights(passes: number): number[] {
  return new Array<number>((passes | 1) + 1).fill(1);
}
