import {
  add,
  addMul,
  at,
  div,
  dotWide,
  lane0,
  lane1,
  lane2,
  lane3,
  mul,
  splat,
  splatW,
  sub,
  subMul,
} from "../common/vector";

/** The most of a hinge's error that one pass removes. More is unstable when the result is held as an acceleration. */
const MAX_SHARE: f32 = 0.5;

function gather(points: usize, offset: usize): v128 {
  return v128.load(points + load<usize>(offset));
}

function nudge(address: usize, impulse: v128): void {
  const p = v128.load(address);
  v128.store(address, addMul(p, impulse, splatW(p)));
}

function scatter(points: usize, offsets: usize, x: v128, y: v128, z: v128): void {
  const zero = splat(0);
  nudge(points + load<usize>(offsets), lane0(x, y, z, zero));
  nudge(points + load<usize>(offsets, 4), lane1(x, y, z, zero));
  nudge(points + load<usize>(offsets, 8), lane2(x, y, z, zero));
  nudge(points + load<usize>(offsets, 12), lane3(x, y, z, zero));
}

/**
 *     c       Four hinges, with the energy k (θ − θ₀)² / 2. The gradient of θ at a wing is its triangle's normal over
 *   a───b     its height; the ends of the edge balance both.
 *     d       A group holds four offsets each for a, b, c and d, then tan(θ₀ / 2), then k / B.
 */
function bendGroup(points: usize, g: usize, stiffness: v128): void {
  const one = splat(1);
  let p0 = gather(points, g);
  let p1 = gather(points, g + 4);
  let p2 = gather(points, g + 8);
  let p3 = gather(points, g + 12);
  const ax = lane0(p0, p1, p2, p3);
  const ay = lane1(p0, p1, p2, p3);
  const az = lane2(p0, p1, p2, p3);
  const wa = lane3(p0, p1, p2, p3);
  p0 = gather(points, g + 16);
  p1 = gather(points, g + 20);
  p2 = gather(points, g + 24);
  p3 = gather(points, g + 28);
  const ex = sub(lane0(p0, p1, p2, p3), ax);
  const ey = sub(lane1(p0, p1, p2, p3), ay);
  const ez = sub(lane2(p0, p1, p2, p3), az);
  const wb = lane3(p0, p1, p2, p3);
  const lengthSquared = add(dotWide(ex, ey, ez, ex, ey, ez), splat(1e-18));
  const perLengthSquared = div(one, lengthSquared);

  // Each wing is split into its share along the edge and its perpendicular.
  p0 = gather(points, g + 32);
  p1 = gather(points, g + 36);
  p2 = gather(points, g + 40);
  p3 = gather(points, g + 44);
  let cx = sub(lane0(p0, p1, p2, p3), ax);
  let cy = sub(lane1(p0, p1, p2, p3), ay);
  let cz = sub(lane2(p0, p1, p2, p3), az);
  const wc = lane3(p0, p1, p2, p3);
  const alongC = mul(dotWide(cx, cy, cz, ex, ey, ez), perLengthSquared);
  cx = subMul(cx, ex, alongC);
  cy = subMul(cy, ey, alongC);
  cz = subMul(cz, ez, alongC);
  p0 = gather(points, g + 48);
  p1 = gather(points, g + 52);
  p2 = gather(points, g + 56);
  p3 = gather(points, g + 60);
  let dx = sub(lane0(p0, p1, p2, p3), ax);
  let dy = sub(lane1(p0, p1, p2, p3), ay);
  let dz = sub(lane2(p0, p1, p2, p3), az);
  const wd = lane3(p0, p1, p2, p3);
  const alongD = mul(dotWide(dx, dy, dz, ex, ey, ez), perLengthSquared);
  dx = subMul(dx, ex, alongD);
  dy = subMul(dy, ey, alongD);
  dz = subMul(dz, ez, alongD);
  const floor = mul(lengthSquared, splat(1e-6));
  const perC = div(one, add(dotWide(cx, cy, cz, cx, cy, cz), floor));
  const perD = div(one, add(dotWide(dx, dy, dz, dx, dy, dz), floor));
  const perLength = f32x4.sqrt(perLengthSquared);
  const perHeights = f32x4.sqrt(mul(perC, perD));

  // Normals, of length edge · height.
  let nx = subMul(mul(ey, cz), ez, cy);
  let ny = subMul(mul(ez, cx), ex, cz);
  let nz = subMul(mul(ex, cy), ey, cx);
  let mx = subMul(mul(dy, ez), dz, ey);
  let my = subMul(mul(dz, ex), dx, ez);
  let mz = subMul(mul(dx, ey), dy, ex);
  const sine = mul(mul(dotWide(nx, ny, nz, dx, dy, dz), perLength), perHeights);
  const cosine = f32x4.neg(mul(dotWide(cx, cy, cz, dx, dy, dz), perHeights));
  // With t = tan(θ₀ / 2), θ₀ has the sine 2t / (1 + t²) and the cosine (1 − t²) / (1 + t²).
  const t = v128.load(g, 64);
  const restSine = add(t, t);
  const restCosine = subMul(one, t, t);
  const restScale = addMul(one, t, t);
  const errorSine = subMul(mul(sine, restCosine), cosine, restSine);
  const errorCosine = addMul(mul(cosine, restCosine), sine, restSine);
  // 3 sin / (2 + cos) follows the angle to fifth order, and needs no arc tangent.
  const error = div(mul(errorSine, splat(3)), add(add(restScale, restScale), errorCosine));

  const backC = sub(one, alongC);
  const backD = sub(one, alongD);
  // A bound on Σ w |∇θ|² that is exact when the hinge is flat.
  const shared = mul(
    add(perHeights, perHeights),
    addMul(mul(wa, f32x4.abs(mul(backC, backD))), wb, f32x4.abs(mul(alongC, alongD))),
  );
  const weightC = mul(perC, addMul(addMul(wc, wa, mul(backC, backC)), wb, mul(alongC, alongC)));
  const weightD = mul(perD, addMul(addMul(wd, wa, mul(backD, backD)), wb, mul(alongD, alongD)));
  const limit = div(splat(MAX_SHARE), add(add(weightC, weightD), add(shared, splat(1e-9))));
  const lambda = f32x4.neg(mul(mul(error, perLength), f32x4.pmin(mul(stiffness, v128.load(g, 80)), limit)));
  const scaleC = mul(lambda, perC);
  const scaleD = mul(lambda, perD);
  nx = mul(nx, scaleC);
  ny = mul(ny, scaleC);
  nz = mul(nz, scaleC);
  mx = mul(mx, scaleD);
  my = mul(my, scaleD);
  mz = mul(mz, scaleD);
  scatter(points, g + 32, nx, ny, nz);
  scatter(points, g + 48, mx, my, mz);
  const bx = f32x4.neg(addMul(mul(nx, alongC), mx, alongD));
  const by = f32x4.neg(addMul(mul(ny, alongC), my, alongD));
  const bz = f32x4.neg(addMul(mul(nz, alongC), mz, alongD));
  scatter(points, g + 16, bx, by, bz);
  scatter(points, g, f32x4.neg(add(add(nx, mx), bx)), f32x4.neg(add(add(ny, my), by)), f32x4.neg(add(add(nz, mz), bz)));
}

/**
 * Adds bending to `acceleration`, to be held for `seconds`. The hinges are relaxed where the particles will be at the
 * end of that time, which makes the force implicit. `work` needs a vector for each particle.
 */
export function bend(
  acceleration: usize,
  position: usize,
  velocity: usize,
  particles: u32,
  groups: usize,
  count: u32,
  rigidity: f32,
  seconds: f32,
  work: usize,
): void {
  const h = splat(seconds);
  const end = at(0, particles);
  for (let i: usize = 0; i < end; i += 16)
    v128.store(work + i, addMul(v128.load(position + i), v128.load(velocity + i), h));
  const stiffness = splat(rigidity * seconds * seconds);
  for (let g = groups, last = groups + 96 * count; g < last; g += 96) bendGroup(work, g, stiffness);
  const rate = splat(1 / (seconds * seconds));
  for (let i: usize = 0; i < end; i += 16) {
    const moved = sub(v128.load(work + i), addMul(v128.load(position + i), v128.load(velocity + i), h));
    v128.store(acceleration + i, addMul(v128.load(acceleration + i), moved, rate));
  }
}
