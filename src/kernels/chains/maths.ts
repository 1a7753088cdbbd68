import { add, addMul, cross, div, dot, mul, rotate, splat, splatW, splatX, splatY, splatZ } from "../common/vector";
import { lane0, sub, subMul, withW, xyz } from "../common/vector";

/** The zero vector stays zero. */
export function unit(v: v128): v128 {
  return div(v, f32x4.sqrt(add(dot(v, v), splat(1e-30))));
}

export function unitQuaternion(q: v128): v128 {
  return div(q, f32x4.sqrt(add(addMul(dot(q, q), splatW(q), splatW(q)), splat(1e-30))));
}

export function turn(q: v128, v: v128): v128 {
  const twice = cross(add(q, q), v);
  return add(addMul(v, twice, splatW(q)), cross(q, twice));
}

/** The turn by `b` and then by `a`. */
export function multiply(a: v128, b: v128): v128 {
  const scaled = mul(b, splatW(a));
  return withW(add(addMul(scaled, a, splatW(b)), cross(a, b)), sub(scaled, dot(a, b)));
}

/** The shortest turn between two unit vectors. */
export function turnBetween(from: v128, to: v128): v128 {
  let half = add(from, to);
  // Opposite vectors may turn about any axis across them. One of the node's own keeps a symmetric rig symmetric.
  if (f32x4.extract_lane(dot(half, half), 0) < 1e-10) {
    const isAlongX = abs(f32x4.extract_lane(from, 0)) > abs(f32x4.extract_lane(from, 2));
    half = cross(from, cross(from, isAlongX ? f32x4(0, 0, 1, 0) : f32x4(1, 0, 0, 0)));
  }
  half = unit(half);
  return withW(cross(from, half), dot(from, half));
}

export function transformPoint(map: usize, p: v128): v128 {
  return add(rotate(map, p), v128.load(map, 48));
}

/** Undoes `rotate` for a map that may scale, shear or mirror. For one that flattens space, it gives 0. */
export function unrotate(map: usize, v: v128): v128 {
  const x = v128.load(map);
  const y = v128.load(map, 16);
  const z = v128.load(map, 32);
  const across = cross(y, z);
  const determinant = dot(x, across);
  const scaled = lane0(dot(across, v), dot(cross(z, x), v), dot(cross(x, y), v), splat(0));
  return v128.and(div(scaled, determinant), f32x4.ne(determinant, splat(0)));
}

/** Writes the map of a node from its parent's and its own translation, rotation and scale. */
export function compose(map: usize, parent: usize, translation: v128, q: v128, scale: v128): void {
  const twice = xyz(add(q, q));
  const diagonal = subMul(splat(1), dot(q, q), splat(2));
  const skew = mul(twice, splatW(q));
  const x = f32x4(1, 0, 0, 0);
  const y = f32x4(0, 1, 0, 0);
  const z = f32x4(0, 0, 1, 0);
  v128.store(map, mul(rotate(parent, addMul(addMul(cross(skew, x), x, diagonal), twice, splatX(q))), splatX(scale)));
  v128.store(
    map + 16,
    mul(rotate(parent, addMul(addMul(cross(skew, y), y, diagonal), twice, splatY(q))), splatY(scale)),
  );
  v128.store(
    map + 32,
    mul(rotate(parent, addMul(addMul(cross(skew, z), z, diagonal), twice, splatZ(q))), splatZ(scale)),
  );
  v128.store(map + 48, transformPoint(parent, translation));
}
