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
  nudge,
  splat,
  sub,
  subMul,
} from "../common/vector";

function nudgeFour(position: usize, offsets: usize, x: v128, y: v128, z: v128): void {
  const zero = splat(0);
  nudge(position + load<usize>(offsets), lane0(x, y, z, zero));
  nudge(position + load<usize>(offsets, 4), lane1(x, y, z, zero));
  nudge(position + load<usize>(offsets, 8), lane2(x, y, z, zero));
  nudge(position + load<usize>(offsets, 12), lane3(x, y, z, zero));
}

function point(position: usize, offset: usize): v128 {
  return v128.load(position + load<usize>(offset));
}

/**
 *     c      Opens each hinge that is folded further from its rest angle than the angle whose cosine is `limit`. With e
 *   a───b    the shortfall of its cosine, it opens by `gain` · e², at most e or `most` radians: softly at first, so that
 *     d      resting cloth lies still. Unlike a bending force, this is strongest at 180°, so a fold cannot flip over.
 *
 * The gradient of the angle is that of Bridson, Marino and Fedkiw (2003), §4.
 *
 * A group of four hinges is the offsets of their a, b, c and d, then the cosines and sines of their rest angles.
 */
export function openFolds(position: usize, groups: usize, count: u32, limit: f32, gain: f32, most: f32): void {
  for (let g = groups, end = groups + 96 * count; g < end; g += 96) {
    let p = point(position, g);
    let q = point(position, g + 4);
    let r = point(position, g + 8);
    let s = point(position, g + 12);
    const ax = lane0(p, q, r, s);
    const ay = lane1(p, q, r, s);
    const az = lane2(p, q, r, s);
    const wa = lane3(p, q, r, s);
    p = point(position, g + 16);
    q = point(position, g + 20);
    r = point(position, g + 24);
    s = point(position, g + 28);
    const ex = sub(lane0(p, q, r, s), ax);
    const ey = sub(lane1(p, q, r, s), ay);
    const ez = sub(lane2(p, q, r, s), az);
    const wb = lane3(p, q, r, s);
    p = point(position, g + 32);
    q = point(position, g + 36);
    r = point(position, g + 40);
    s = point(position, g + 44);
    const cx = sub(lane0(p, q, r, s), ax);
    const cy = sub(lane1(p, q, r, s), ay);
    const cz = sub(lane2(p, q, r, s), az);
    const wc = lane3(p, q, r, s);
    p = point(position, g + 48);
    q = point(position, g + 52);
    r = point(position, g + 56);
    s = point(position, g + 60);
    const dx = sub(lane0(p, q, r, s), ax);
    const dy = sub(lane1(p, q, r, s), ay);
    const dz = sub(lane2(p, q, r, s), az);
    const wd = lane3(p, q, r, s);

    // The normals n of abc and m of adb, each twice its triangle's area long.
    const nx = subMul(mul(ey, cz), ez, cy);
    const ny = subMul(mul(ez, cx), ex, cz);
    const nz = subMul(mul(ex, cy), ey, cx);
    const mx = subMul(mul(dy, ez), dz, ey);
    const my = subMul(mul(dz, ex), dx, ez);
    const mz = subMul(mul(dx, ey), dy, ex);
    const nn = dotWide(nx, ny, nz, nx, ny, nz);
    const mm = dotWide(mx, my, mz, mx, my, mz);
    const ee = dotWide(ex, ey, ez, ex, ey, ez);
    const length = f32x4.sqrt(ee);
    const size = f32x4.sqrt(mul(nn, mm));
    // Each is `size` times too large.
    const cosine = dotWide(nx, ny, nz, mx, my, mz);
    const sine = mul(dotWide(nx, ny, nz, dx, dy, dz), length);
    const excess = sub(mul(size, splat(limit)), addMul(mul(cosine, v128.load(g, 64)), sine, v128.load(g, 80)));
    const folded = v128.and(f32x4.gt(excess, splat(0)), f32x4.gt(size, splat(1e-18)));
    if (!v128.any_true(folded)) continue;

    const side = v128.and(subMul(mul(sine, v128.load(g, 64)), cosine, v128.load(g, 80)), splat(-0.0));
    // The gradient is (kc n) at c and (kd m) at d. The edge's ends share the reaction by where the wings lie along it.
    const kc = div(length, nn);
    const kd = div(length, mm);
    const bc = div(dotWide(cx, cy, cz, ex, ey, ez), ee);
    const bd = div(dotWide(dx, dy, dz, ex, ey, ez), ee);
    const ac = sub(splat(1), bc);
    const ad = sub(splat(1), bd);
    const weight = add(
      add(
        mul(mul(kc, length), addMul(addMul(wc, wa, mul(ac, ac)), wb, mul(bc, bc))),
        mul(mul(kd, length), addMul(addMul(wd, wa, mul(ad, ad)), wb, mul(bd, bd))),
      ),
      mul(mul(mul(kc, cosine), add(kd, kd)), addMul(mul(wa, mul(ac, ad)), wb, mul(bc, bd))),
    );
    const angle = div(excess, size);
    const opened = f32x4.pmin(mul(angle, f32x4.pmin(mul(angle, splat(gain)), splat(1))), splat(most));
    const lambda = v128.xor(div(f32x4.neg(opened), add(weight, splat(1e-6))), side);
    const onC = v128.and(mul(lambda, kc), folded);
    const onD = v128.and(mul(lambda, kd), folded);
    const ux = mul(nx, onC);
    const uy = mul(ny, onC);
    const uz = mul(nz, onC);
    const vx = mul(mx, onD);
    const vy = mul(my, onD);
    const vz = mul(mz, onD);
    const fromC = v128.and(f32x4.neg(bc), folded);
    const fromD = v128.and(f32x4.neg(bd), folded);
    const bx = addMul(mul(ux, fromC), vx, fromD);
    const by = addMul(mul(uy, fromC), vy, fromD);
    const bz = addMul(mul(uz, fromC), vz, fromD);
    nudgeFour(
      position,
      g,
      sub(f32x4.neg(bx), add(ux, vx)),
      sub(f32x4.neg(by), add(uy, vy)),
      sub(f32x4.neg(bz), add(uz, vz)),
    );
    nudgeFour(position, g + 16, bx, by, bz);
    nudgeFour(position, g + 32, ux, uy, uz);
    nudgeFour(position, g + 48, vx, vy, vz);
  }
}
