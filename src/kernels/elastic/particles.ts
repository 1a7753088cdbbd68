import { accumulate, add, addMul, at, div, mul, splat, splatW, sub, subMul, sum3, withW, xyz } from "../common/vector";
import { yzx, zxy } from "./block";

/** With less than half of the last change as the first guess, a step is stable however few its passes. */
const LEAST_TRUST: f32 = 0.4;

/**
 * Follows `predict`, which left v + h a in `velocity`. Replaces that by the first guess at u, and starts `impulse` at
 * m (v + h a − u). `history` comes with the last step's change of velocity, and in w the share of it to expect again.
 * It leaves with v.
 */
export function beginStep(
  position: usize,
  previous: usize,
  velocity: usize,
  acceleration: usize,
  history: usize,
  impulse: usize,
  sums: usize,
  change: usize,
  count: u32,
  seconds: f32,
): void {
  const h = splat(seconds);
  const zero = splat(0);
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const x = v128.load(position + i);
    const free = f32x4.gt(splatW(x), zero);
    const unforced = v128.load(velocity + i);
    const v = subMul(unforced, v128.load(acceleration + i), h);
    const last = v128.load(history + i);
    const pinned = div(sub(x, v128.load(previous + i)), h);
    const u = xyz(v128.bitselect(addMul(v, last, splatW(last)), pinned, free));
    v128.store(velocity + i, u);
    v128.store(history + i, v);
    v128.store(impulse + i, v128.and(div(sub(unforced, u), splatW(x)), free));
    v128.store(change + i, zero);
    v128.store(sums + 2 * i, zero);
    v128.store(sums + 2 * i, zero, 16);
  }
}

/**
 * Replaces each particle's Σ S by W⁻¹ = (m I + Σ S)⁻¹ (eq. 18), which is 0 for a pin. The next first guess is trusted
 * in full where the norm of Σ S / m is under `trusted`.
 */
export function invertBlocks(position: usize, sums: usize, history: usize, count: u32, trusted: f32): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16, sums += 32) {
    const w = splatW(v128.load(position + i));
    const stiffness = mul(v128.load(sums), w);
    const o = mul(v128.load(sums, 16), w);
    const norm = f32x4.sqrt(sum3(addMul(mul(stiffness, stiffness), o, add(o, o))));
    const least = splat(trusted > 0 ? LEAST_TRUST : 0);
    const trust = f32x4.pmax(f32x4.pmin(div(splat(trusted), add(norm, splat(1e-9))), splat(1)), least);
    v128.store(history + i, withW(v128.load(history + i), trust));

    // Blocks with one stiff direction lose their small terms to rounding, which this share makes up for.
    const d = add(stiffness, addMul(splat(1), norm, splat(1e-6)));
    // Elimination, as L D Lᵀ with D = (xx, second, third), is stable where cofactors are not.
    const xx = f32x4.extract_lane(d, 0);
    const xy = f32x4.extract_lane(o, 0);
    const zx = f32x4.extract_lane(o, 2);
    const yFromX = xy / xx;
    const zFromX = zx / xx;
    const second = f32x4.extract_lane(d, 1) - yFromX * xy;
    const yz = f32x4.extract_lane(o, 1) - zFromX * xy;
    const zFromY = yz / second;
    const third = f32x4.extract_lane(d, 2) - zFromX * zx - zFromY * yz;
    v128.store(sums, xyz(div(w, f32x4(xx, second, third, 1))));
    v128.store(sums, f32x4(-yFromX, -zFromY, yFromX * zFromY - zFromX, 0), 16);
  }
}

/** One Jacobi pass (eq. 19), over-relaxed by `weight`. `impulse` is what the equations still lack. */
export function relaxParticles(
  velocity: usize,
  change: usize,
  impulse: usize,
  inverses: usize,
  mass: usize,
  count: u32,
  weight: f32,
): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16, inverses += 32, mass += 4) {
    const r = v128.load(impulse + i);
    // L⁻¹ has (yx, zy, zx) below its unit diagonal.
    const lower = v128.load(inverses, 16);
    const near = v128.shuffle<f32>(lower, lower, 3, 0, 1, 3);
    const far = v128.shuffle<f32>(lower, lower, 3, 3, 2, 3);
    const half = mul(addMul(addMul(r, near, zxy(r)), far, yzx(r)), v128.load(inverses));
    const jacobi = addMul(addMul(half, yzx(near), yzx(half)), zxy(far), zxy(half));
    const step = addMul(mul(jacobi, splat(weight)), v128.load(change + i), splat(weight - 1));
    v128.store(change + i, step);
    accumulate(velocity + i, step);
    v128.store(impulse + i, subMul(r, step, v128.load32_splat(mass)));
  }
}

/** Moves the free particles by h u, and leaves u − v in `history`. */
export function endStep(
  position: usize,
  previous: usize,
  velocity: usize,
  history: usize,
  count: u32,
  seconds: f32,
): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const x = v128.load(position + i);
    const u = v128.load(velocity + i);
    const v = v128.load(history + i);
    const moved = addMul(v128.load(previous + i), u, splat(seconds));
    v128.store(position + i, v128.bitselect(moved, x, f32x4.gt(splatW(x), splat(0))));
    v128.store(history + i, withW(sub(u, v), v));
  }
}
