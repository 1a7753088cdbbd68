import {
  add,
  addMul,
  div,
  dotWide,
  lane0,
  lane1,
  lane2,
  lane3,
  mul,
  splat,
  splatW,
  splatX,
  splatY,
  splatZ,
  sub,
  subMul,
  xyz,
} from "../common/vector";
import { MAX_FOLD } from "../common/quads";

/** The most of a quad's error that one pass removes. */
const MAX_SHARE: f32 = 1;

/** The vector between two particles, with the sum of their inverse masses in w. */
function diagonal(position: usize, from: usize, to: usize): v128 {
  const negated = v128.xor(v128.load(position + load<usize>(from)), f32x4(-0.0, -0.0, -0.0, 0));
  return add(v128.load(position + load<usize>(to)), negated);
}

/** a − b + c − d: nothing for a parallelogram. */
function twist(position: usize, quad: usize): v128 {
  const first = add(v128.load(position + load<usize>(quad)), v128.load(position + load<usize>(quad, 8)));
  return sub(first, add(v128.load(position + load<usize>(quad, 4)), v128.load(position + load<usize>(quad, 12))));
}

/** Draws a diagonal's ends together by `impulse`, and moves both by `shift`. */
function shorten(from: usize, to: usize, impulse: v128, shift: v128): void {
  const p = v128.load(from);
  const q = v128.load(to);
  v128.store(from, addMul(p, add(shift, impulse), splatW(p)));
  v128.store(to, addMul(q, sub(shift, impulse), splatW(q)));
}

function square(position: usize, quad: usize, first: v128, second: v128, shift: v128, lambda: v128): void {
  const amount = xyz(lambda);
  shorten(position + load<usize>(quad), position + load<usize>(quad, 8), mul(first, amount), shift);
  shorten(position + load<usize>(quad, 12), position + load<usize>(quad, 4), mul(second, amount), f32x4.neg(shift));
}

/**
 *   d───c    One constraint a quad: Q = |c − a|² − |d − b|² − rest, which is 4 · area · the shear angle. The energy
 *   │   │    G · area · angle² / 2 gives Q the stiffness G / (16 · area).
 *   a───b
 *
 * Folding the quad along one diagonal shortens the other, which changes Q by |a − b + c − d|² with no shear at all. So Q
 * is free within that much. Otherwise cloth would shrink along every fold on the bias.
 *
 * Each group is the addresses of four cells, then their rest values, 1 / (8 · area), and |a − b + c − d|² at rest.
 * `stiffness` is G h². The force stops growing at a shear of `maxAngle` radians.
 */
export function solveShear(position: usize, groups: usize, count: u32, stiffness: f32, maxAngle: f32): void {
  for (let g = groups, end = groups + 64 * count; g < end; g += 64) {
    const c0 = load<usize>(g);
    const c1 = load<usize>(g, 4);
    const c2 = load<usize>(g, 8);
    const c3 = load<usize>(g, 12);
    const p0 = diagonal(position, c0, c0 + 8);
    const p1 = diagonal(position, c1, c1 + 8);
    const p2 = diagonal(position, c2, c2 + 8);
    const p3 = diagonal(position, c3, c3 + 8);
    let x = lane0(p0, p1, p2, p3);
    let y = lane1(p0, p1, p2, p3);
    let z = lane2(p0, p1, p2, p3);
    const first = dotWide(x, y, z, x, y, z);
    const firstW = lane3(p0, p1, p2, p3);
    const q0 = diagonal(position, c0 + 4, c0 + 12);
    const q1 = diagonal(position, c1 + 4, c1 + 12);
    const q2 = diagonal(position, c2 + 4, c2 + 12);
    const q3 = diagonal(position, c3 + 4, c3 + 12);
    x = lane0(q0, q1, q2, q3);
    y = lane1(q0, q1, q2, q3);
    z = lane2(q0, q1, q2, q3);
    const second = dotWide(x, y, z, x, y, z);
    const t0 = twist(position, c0);
    const t1 = twist(position, c1);
    const t2 = twist(position, c2);
    const t3 = twist(position, c3);
    x = lane0(t0, t1, t2, t3);
    y = lane1(t0, t1, t2, t3);
    z = lane2(t0, t1, t2, t3);
    const twisted = dotWide(x, y, z, x, y, z);
    const weight = addMul(
      addMul(splat(1e-20), add(first, twisted), firstW),
      add(second, twisted),
      lane3(q0, q1, q2, q3),
    );
    const skew = sub(sub(first, second), v128.load(g, 16));
    const whole = f32x4.pmax(sub(twisted, v128.load(g, 48)), splat(0));
    // The allowance levels off along a parabola. A corner there would make the force jump, and resting cloth chatter.
    const most = div(splat(<f32>MAX_FOLD / 8), add(v128.load(g, 32), splat(1e-9)));
    const past = f32x4.pmin(f32x4.pmax(sub(div(whole, most), splat(0.5)), splat(0)), splat(1));
    const fold = f32x4.pmin(subMul(whole, mul(past, past), mul(most, splat(0.5))), most);
    const error = sub(skew, f32x4.pmax(f32x4.pmin(skew, fold), f32x4.neg(fold)));
    const greatest = div(splat(maxAngle / 2), add(v128.load(g, 32), splat(1e-9)));
    const gain = f32x4.pmin(mul(splat(stiffness), v128.load(g, 32)), div(splat(MAX_SHARE / 2), weight));
    const lambda = mul(f32x4.pmax(f32x4.pmin(error, greatest), f32x4.neg(greatest)), gain);
    const folding = v128.and(mul(f32x4.abs(lambda), sub(splat(1), past)), f32x4.gt(fold, splat(0)));
    square(position, c0, p0, q0, mul(xyz(t0), splatX(folding)), splatX(lambda));
    square(position, c1, p1, q1, mul(xyz(t1), splatY(folding)), splatY(lambda));
    square(position, c2, p2, q2, mul(xyz(t2), splatZ(folding)), splatZ(lambda));
    square(position, c3, p3, q3, mul(xyz(t3), splatW(folding)), splatW(lambda));
  }
}
