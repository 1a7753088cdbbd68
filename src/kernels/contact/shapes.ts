import { add, addMul, div, dotWide, mul, splat, sub, subMul } from "../common/vector";
import { obstacle, property } from "./job";
import { CAPSULE, CYLINDER, HIGH, KIND, LOW, SWEEP } from "./layout";

// The answer of the latest probe, for four points: the outward normal and the signed distance.
export let normalX = splat(0);
export let normalY = splat(0);
export let normalZ = splat(0);
export let distance = splat(0);

export function answer(x: v128, y: v128, z: v128, d: v128): void {
  normalX = x;
  normalY = y;
  normalZ = z;
  distance = d;
}

/** Measures four points, in the obstacle's own space, against its shape. */
export function probe(pointX: v128, y: v128, pointZ: v128): void {
  // Not inlined.
  const kind = load<u32>(obstacle, KIND);
  const isSwept = kind == CAPSULE && load<u64>(obstacle, SWEEP) != 0;
  // A point on the axis still needs a way out.
  const x = add(isSwept ? pastSweep(pointX, SWEEP) : pointX, splat(1e-12));
  const z = isSwept ? pastSweep(pointZ, SWEEP + 4) : pointZ;
  const squared = addMul(mul(x, x), z, z);
  const zero = splat(0);
  const one = splat(1);
  if (kind == CAPSULE) {
    // The nearest of the spheres that fill the cone is off to one side by the taper.
    const along = subMul(y, f32x4.sqrt(squared), property(HIGH + 4));
    const centre = f32x4.pmin(f32x4.pmax(along, property(LOW)), property(LOW + 4));
    const up = sub(y, centre);
    const length = f32x4.sqrt(addMul(addMul(squared, up, up), splat(1e-15), splat(1e-15)));
    const scale = div(one, length);
    answer(
      mul(x, scale),
      mul(up, scale),
      mul(z, scale),
      sub(length, subMul(property(LOW + 8), property(HIGH), centre)),
    );
    return;
  }
  let outX = beyond(x, 0);
  let outZ = beyond(z, 8);
  let wayX = side(x, 0);
  let wayZ = side(z, 8);
  if (kind == CYLINDER) {
    const radial = f32x4.sqrt(add(squared, splat(1e-30)));
    outX = outZ = sub(radial, property(HIGH));
    wayX = div(x, radial);
    wayZ = div(z, radial);
  }
  const outY = beyond(y, 4);
  const most = f32x4.pmax(f32x4.pmax(outX, outY), outZ);
  const outside = f32x4.gt(most, splat(1e-9));
  const nx = mul(wayX, v128.bitselect(f32x4.pmax(outX, zero), v128.and(one, f32x4.eq(outX, most)), outside));
  const ny = mul(side(y, 4), v128.bitselect(f32x4.pmax(outY, zero), v128.and(one, f32x4.eq(outY, most)), outside));
  const nz = mul(wayZ, v128.bitselect(f32x4.pmax(outZ, zero), v128.and(one, f32x4.eq(outZ, most)), outside));
  const length = f32x4.sqrt(add(dotWide(nx, ny, nz, nx, ny, nz), splat(1e-30)));
  const scale = div(one, length);
  answer(mul(nx, scale), mul(ny, scale), mul(nz, scale), v128.bitselect(length, most, outside));
}

/** What is left of a coordinate outside a capsule's rectangle. A trace is left inside, to show the nearer way out. */
function pastSweep(x: v128, half: usize): v128 {
  return subMul(x, f32x4.pmin(f32x4.pmax(x, f32x4.neg(property(half))), property(half)), splat(0.999));
}

/** How far a coordinate lies beyond the nearer of the box's two faces across it. */
function beyond(x: v128, axis: usize): v128 {
  return f32x4.pmax(sub(property(LOW + axis), x), sub(x, property(HIGH + axis)));
}

function side(x: v128, axis: usize): v128 {
  return v128.bitselect(splat(-1), splat(1), f32x4.gt(sub(property(LOW + axis), x), sub(x, property(HIGH + axis))));
}
