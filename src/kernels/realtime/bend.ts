import { add, addMul, at, cross, div, dot, mul, splat, splatW, sub, subMul, xyz } from "../common/vector";

/**
 *     c      Let ĉ and d̂ be the unit vectors from the edge ab straight to each wing. While the cloth keeps its
 *   a───b    lengths they are fixed sums of the four points, and with e the unit edge and θ₀ the rest angle,
 *     d
 *                C = ĉ + d̂ − tan(θ₀ / 2) · e × (ĉ − d̂)
 *
 * has the length 2 sin((θ − θ₀) / 2) / cos(θ₀ / 2). So a hinge needs no square root and no arc tangent.
 *
 * A hinge is 36 bytes: offsets of a, b, c and d; the weights of b, c and d in ĉ + d̂; tan(θ₀ / 2) / |ab|; and a
 * stiffness. The weights are scaled so that a gain equal to the density removes the whole error in one pass.
 */
function relax(points: usize, hinge: usize, stiffness: v128, maxGain: v128): void {
  const atA = points + load<usize>(hinge);
  const atB = points + load<usize>(hinge, 4);
  const atC = points + load<usize>(hinge, 8);
  const atD = points + load<usize>(hinge, 12);
  const a = v128.load(atA);
  const b = v128.load(atB);
  const c = v128.load(atC);
  const d = v128.load(atD);
  const weightB = v128.load32_splat(hinge, 16);
  const weightC = v128.load32_splat(hinge, 20);
  const weightD = v128.load32_splat(hinge, 24);
  const edge = sub(b, a);
  const wingC = mul(sub(c, a), weightC);
  const wingD = mul(sub(d, a), weightD);
  let error = addMul(add(wingC, wingD), edge, weightB);
  if (load<u32>(hinge, 28)) {
    const tangent = v128.load32_splat(hinge, 28);
    // This term grows as the square of the stretch, so a hinge that is torn far apart would blow up.
    const excess = mul(dot(edge, edge), mul(mul(tangent, tangent), splat(0.125)));
    error = div(subMul(error, cross(edge, sub(wingC, wingD)), tangent), f32x4.pmax(excess, splat(1)));
  }
  const impulse = mul(xyz(error), f32x4.pmin(mul(stiffness, v128.load32_splat(hinge, 32)), maxGain));
  v128.store(atA, addMul(a, impulse, mul(add(add(weightB, weightC), weightD), splatW(a))));
  v128.store(atB, subMul(b, impulse, mul(weightB, splatW(b))));
  v128.store(atC, subMul(c, impulse, mul(weightC, splatW(c))));
  v128.store(atD, subMul(d, impulse, mul(weightD, splatW(d))));
}

/** One pass over the hinges. `stiffness` is the rigidity times h²; a `maxGain` of the density lets each straighten wholly. */
export function relaxHinges(points: usize, hinges: usize, count: u32, stiffness: f32, maxGain: f32): void {
  for (let hinge = hinges, last = hinges + 36 * count; hinge < last; hinge += 36)
    relax(points, hinge, splat(stiffness), splat(maxGain));
}

/** Writes where the particles will be in `seconds`. A force that is found there is implicit. */
export function lookAhead(ahead: usize, position: usize, velocity: usize, count: u32, seconds: f32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16)
    v128.store(ahead + i, addMul(v128.load(position + i), v128.load(velocity + i), splat(seconds)));
}

/** Adds the acceleration that does in `seconds` what has been done to `ahead` since `lookAhead`. */
export function accelerateTo(
  acceleration: usize,
  ahead: usize,
  position: usize,
  velocity: usize,
  count: u32,
  seconds: f32,
): void {
  const rate = splat(1 / (seconds * seconds));
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const moved = sub(v128.load(ahead + i), addMul(v128.load(position + i), v128.load(velocity + i), splat(seconds)));
    v128.store(acceleration + i, addMul(v128.load(acceleration + i), moved, rate));
  }
}
