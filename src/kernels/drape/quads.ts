// Shear, as the simulation has it: a row on Q = |c − a|² − |d − b|² − rest for each quad abcd. Unlike the lengths of the
// diagonals, Q lets a quad fold either way, so it does not lock. realtime/shear.ts says why a fold's part of Q is free.
import { accumulate, add, dot, mul, splat, sub, xyz } from "../common/vector";
import { ACROSS, EDGE, GRADIENTS, QUAD, QUAD_EDGES, QUAD_MAX_FOLD, QUAD_REST, QUAD_TWIST, QUAD_WEIGHT } from "./layout";
import { addToEdge, addToParticle, products } from "./matrix";

function diagonal(quad: usize, vectors: usize): v128 {
  return xyz(sub(v128.load(vectors + load<usize>(quad, 8)), v128.load(vectors + load<usize>(quad))));
}

function twistOf(quad: usize, vectors: usize): v128 {
  const first = add(v128.load(vectors + load<usize>(quad)), v128.load(vectors + load<usize>(quad, 8)));
  return xyz(sub(first, add(v128.load(vectors + load<usize>(quad, 4)), v128.load(vectors + load<usize>(quad, 12)))));
}

function foldOf(quad: usize, vectors: usize): f32 {
  const twist = twistOf(quad, vectors);
  return max<f32>(f32x4.extract_lane(dot(twist, twist), 0) - load<f32>(quad, QUAD_TWIST), 0);
}

function shearOf(quad: usize, vectors: usize): f32 {
  const first = diagonal(quad, vectors);
  const second = diagonal(quad + 4, vectors);
  const skew = f32x4.extract_lane(sub(dot(first, first), dot(second, second)), 0) - load<f32>(quad, QUAD_REST);
  return copysign<f32>(
    max<f32>(abs<f32>(skew) - min<f32>(foldOf(quad, vectors), load<f32>(quad, QUAD_MAX_FOLD)), 0),
    skew,
  );
}

/** Adds the quads' rows to the matrix that `linearise` started. */
export function lineariseQuads(quads: usize, count: u32, position: usize, edges: usize): void {
  for (let quad = quads; count > 0; count--, quad += QUAD) {
    const first = mul(diagonal(quad, position), splat(2));
    const second = mul(diagonal(quad + 4, position), splat(2));
    const weight = load<f32>(quad, QUAD_WEIGHT);
    const shear = shearOf(quad, position);
    const folded = foldOf(quad, position);
    const folds = shear != 0 && folded > 0 && folded < load<f32>(quad, QUAD_MAX_FOLD);
    const fold = mul(twistOf(quad, position), splat(folds ? copysign<f32>(2, shear) : 0));
    v128.store(quad, f32x4.neg(add(first, fold)), GRADIENTS);
    v128.store(quad, add(second, fold), GRADIENTS + 16);
    v128.store(quad, sub(first, fold), GRADIENTS + 32);
    v128.store(quad, sub(fold, second), GRADIENTS + 48);
    const tension = weight * shear * 2;
    for (let k: u32 = 0; k < 6; k++) {
      const from = k & 3;
      const to = (k < 4 ? k + 1 : k + 2) & 3;
      const u = v128.load(quad + 16 * from, GRADIENTS);
      const v = v128.load(quad + 16 * to, GRADIENTS);
      const e = load<u32>(quad + 4 * k, QUAD_EDGES);
      const edge = edges + EDGE * e;
      const forward = load<u32>(edge) == load<u32>(quad + 4 * from);
      if (k < 4) addToParticle(load<usize>(quad + 4 * k), mul(mul(u, u), splat(weight)), products(u, u, weight));
      // The diagonal that is pulled resists turning, as an edge does.
      const across: f32 = k < 4 ? 0 : max<f32>(k == 4 ? tension : -tension, 0);
      const identity = xyz(splat(across));
      store<f32>(edge, load<f32>(edge, ACROSS) + across, ACROSS);
      addToParticle(load<usize>(edge), identity, splat(0));
      addToParticle(load<usize>(edge, 4), identity, splat(0));
      const uv = products(u, v, weight);
      const vu = products(v, u, weight);
      addToEdge(e, sub(mul(mul(u, v), splat(weight)), identity), forward ? uv : vu, forward ? vu : uv);
    }
  }
}

/** Adds the quads' part of Lᵀb for the positions `trial`. */
export function pullQuads(force: usize, trial: usize, quads: usize, count: u32): void {
  for (let quad = quads; count > 0; count--, quad += QUAD) {
    const pull = splat(-load<f32>(quad, QUAD_WEIGHT) * shearOf(quad, trial));
    for (let k = 0; k < 4; k++)
      accumulate(force + load<usize>(quad + 4 * k), mul(v128.load(quad + 16 * k, GRADIENTS), pull));
  }
}
