// A v128 holds either one point (x, y, z, w), or one coordinate of four points ("wide").

export function splat(value: f32): v128 {
  return f32x4.splat(value);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function div(a: v128, b: v128): v128 {
  return f32x4.div(a, b);
}

/** a + b · c */
export function addMul(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(a, f32x4.mul(b, c));
}

/** a − b · c */
export function subMul(a: v128, b: v128, c: v128): v128 {
  return f32x4.sub(a, f32x4.mul(b, c));
}

export function lerp(a: v128, b: v128, t: v128): v128 {
  return addMul(a, sub(b, a), t);
}

/** The point with w = 0. */
export function xyz(p: v128): v128 {
  return v128.and(p, i32x4(-1, -1, -1, 0));
}

/** The coordinates of `p` with the w of `source`. */
export function withW(p: v128, source: v128): v128 {
  return v128.shuffle<f32>(p, source, 0, 1, 2, 7);
}

export function splatX(p: v128): v128 {
  return v128.shuffle<f32>(p, p, 0, 0, 0, 0);
}

export function splatY(p: v128): v128 {
  return v128.shuffle<f32>(p, p, 1, 1, 1, 1);
}

export function splatZ(p: v128): v128 {
  return v128.shuffle<f32>(p, p, 2, 2, 2, 2);
}

export function splatW(p: v128): v128 {
  return v128.shuffle<f32>(p, p, 3, 3, 3, 3);
}

/** x + y + z in every lane. */
export function sum3(p: v128): v128 {
  return add(add(splatX(p), splatY(p)), splatZ(p));
}

/** The dot product of two points in every lane; w is ignored. */
export function dot(a: v128, b: v128): v128 {
  return sum3(mul(a, b));
}

/** The cross product of two points; w becomes 0. */
export function cross(a: v128, b: v128): v128 {
  const c = sub(mul(a, v128.shuffle<f32>(b, b, 1, 2, 0, 3)), mul(b, v128.shuffle<f32>(a, a, 1, 2, 0, 3)));
  return v128.shuffle<f32>(c, c, 1, 2, 0, 3);
}

/** The dot product of wide vectors. */
export function dotWide(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return add(add(mul(ax, bx), mul(ay, by)), mul(az, bz));
}

// A 4×4 transpose is these four interleavings, twice:
//   x = lowHalves(zipLow(a, b), zipLow(c, d))     y = highHalves(zipLow(a, b), zipLow(c, d))
//   z = lowHalves(zipHigh(a, b), zipHigh(c, d))   w = highHalves(zipHigh(a, b), zipHigh(c, d))
// The compiler shares the repeated terms, and the same four functions transpose back.

function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 1, 4, 5);
}

function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 3, 6, 7);
}

export function lane0(a: v128, b: v128, c: v128, d: v128): v128 {
  return lowHalves(zipLow(a, b), zipLow(c, d));
}

export function lane1(a: v128, b: v128, c: v128, d: v128): v128 {
  return highHalves(zipLow(a, b), zipLow(c, d));
}

export function lane2(a: v128, b: v128, c: v128, d: v128): v128 {
  return lowHalves(zipHigh(a, b), zipHigh(c, d));
}

export function lane3(a: v128, b: v128, c: v128, d: v128): v128 {
  return highHalves(zipHigh(a, b), zipHigh(c, d));
}

/** The address of vector `index` in an array of 16-byte vectors. */
export function at(array: usize, index: u32): usize {
  return array + ((<usize>index) << 4);
}

/** Adds to the vector at an address. */
export function accumulate(address: usize, value: v128): void {
  v128.store(address, add(v128.load(address), value));
}

/** Applies the 3×3 part of a transform stored as four vectors: the images of x, y and z, then the translation. */
export function rotate(transform: usize, p: v128): v128 {
  const partial = addMul(mul(v128.load(transform), splatX(p)), v128.load(transform, 16), splatY(p));
  return addMul(partial, v128.load(transform, 32), splatZ(p));
}

/** Moves the particle at `address` by an impulse times its inverse mass. */
export function nudge(address: usize, impulse: v128): void {
  const p = v128.load(address);
  v128.store(address, addMul(p, impulse, splatW(p)));
}
