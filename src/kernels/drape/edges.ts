import { accumulate, addMul, at, div, dot, mul, splat, sub, xyz } from "../common/vector";
import { ACROSS, BRAKE, DIRECTION, EDGE, IS_DIAGONAL, REST, SOFTEST, STIFFNESS } from "./layout";
import { addToParticle, openMatrix, products, setEdge, squares } from "./matrix";

function along(edge: usize, vectors: usize): v128 {
  return xyz(sub(v128.load(vectors + load<usize>(edge, 4)), v128.load(vectors + load<usize>(edge))));
}

function lengthOf(v: v128): f32 {
  return sqrt(f32x4.extract_lane(dot(v, v), 0) + 1e-20);
}

/**
 * Starts the matrix with the length rows, in the form of eq. 8 with all three axes in one row, and adds the weights in
 * `goals`.
 *
 * Gauss-Newton alone leaves out that an edge under tension T resists turning with T / length. Hanging cloth is held in
 * shape by nothing else, so without that term the step would have to be a small part of an edge.
 */
export function linearise(
  matrix: usize,
  position: usize,
  goals: usize,
  particles: u32,
  edges: usize,
  count: u32,
  bending: f32,
): void {
  openMatrix(matrix, particles);
  memory.fill(matrix, 0, 24 * particles);
  for (let p: usize = 0; p < at(0, particles); p += 16)
    addToParticle(p, xyz(v128.load32_splat(goals + p, 12)), splat(0));
  for (let e: u32 = 0, edge = edges; e < count; e++, edge += EDGE) {
    const vector = along(edge, position);
    const length = lengthOf(vector);
    const n = div(vector, splat(length));
    const stiffness = load<f32>(edge, STIFFNESS);
    const across = load<f32>(edge, BRAKE) + bending + stiffness * max<f32>(1 - load<f32>(edge, REST) / length, 0);
    v128.store(edge, n, DIRECTION);
    store<f32>(edge, across, ACROSS);
    const diagonal = squares(n, stiffness, across);
    const mixed = products(n, n, stiffness);
    addToParticle(load<usize>(edge), diagonal, mixed);
    addToParticle(load<usize>(edge, 4), diagonal, mixed);
    setEdge(e, f32x4.neg(diagonal), f32x4.neg(mixed));
  }
}

/**
 * Adds the edges' part of Lᵀb for the positions `trial`. Lengths are the true ones and directions are those of the
 * matrix, so that solving again takes back the stretch that turning caused. `lead` is the part of the step that is free of the brakes.
 */
export function pullEdges(force: usize, trial: usize, lead: usize, edges: usize, count: u32): void {
  for (let edge = edges; count > 0; count--, edge += EDGE) {
    const vector = along(edge, trial);
    const tension = load<f32>(edge, STIFFNESS) * (lengthOf(vector) - load<f32>(edge, REST));
    const braking = mul(sub(vector, along(edge, lead)), v128.load32_splat(edge, ACROSS));
    const pull = addMul(braking, v128.load(edge, DIRECTION), splat(tension));
    accumulate(force + load<usize>(edge), pull);
    accumulate(force + load<usize>(edge, 4), f32x4.neg(pull));
  }
}

/** Writes the largest change of length among the edges that have a row, as a fraction: for threads, then for diagonals. */
export function measureEdges(position: usize, edges: usize, count: u32, out: usize): void {
  let worst: f32 = 0;
  let worstDiagonal: f32 = 0;
  for (let edge = edges; count > 0; count--, edge += EDGE) {
    if (load<f32>(edge, STIFFNESS) == 0) continue;
    const strain = abs(lengthOf(along(edge, position)) / load<f32>(edge, REST) - 1);
    if (load<u32>(edge, IS_DIAGONAL)) worstDiagonal = max(worstDiagonal, strain);
    else worst = max(worst, strain);
  }
  store<f32>(out, worst);
  store<f32>(out, worstDiagonal, 4);
}

/**
 * Adapts each edge's weights to the step from `position` to `trial`. Its length row grows if it is strained by more than
 * `allowed`, and otherwise eases by up to `easing`: the paper's way out of locking, edge by edge. Its brake grows if it
 * turned by more than `turn` radians, and otherwise eases too.
 */
export function adaptEdges(
  position: usize,
  trial: usize,
  edges: usize,
  count: u32,
  allowed: f32,
  allowedAcross: f32,
  easing: f32,
  growth: f32,
  stiffest: f32,
  turn: f32,
  release: f32,
  leastBrake: f32,
): void {
  for (let edge = edges; count > 0; count--, edge += EDGE) {
    const vector = along(edge, trial);
    const rest = load<f32>(edge, REST);
    const strain = abs(lengthOf(vector) / rest - 1);
    const stiffness = load<f32>(edge, STIFFNESS);
    if (stiffness > 0) {
      const wanted =
        stiffness * min(max(strain / (load<u32>(edge, IS_DIAGONAL) ? allowedAcross : allowed), easing), growth);
      store<f32>(edge, min(max(wanted, load<f32>(edge, SOFTEST)), stiffest), STIFFNESS);
    }
    const turned = lengthOf(sub(vector, along(edge, position))) / (rest * turn);
    const brake = load<f32>(edge, BRAKE);
    const raised =
      turned > 1 ? (brake + 0.25 * load<f32>(edge, ACROSS)) * min<f32>(turned, 4) : brake * max(turned, release);
    store<f32>(edge, min(max(raised, leastBrake), stiffest), BRAKE);
  }
}
