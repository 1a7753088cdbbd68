// Plain signed distances, to check the contact kernels and to measure cloth against.

export const sub = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const norm = (a) => Math.sqrt(dot(a, a));
export const mix = (a, b, t) => a.map((value, k) => value + t * (b[k] - value));
export const pointAt = (positions, i) => [positions[3 * i], positions[3 * i + 1], positions[3 * i + 2]];
export const pointsOf = (positions) => Array.from({ length: positions.length / 3 }, (_, i) => pointAt(positions, i));

/** A quaternion for a turn about an axis. */
export const turn = (axis, angle) => [...axis.map((v) => (v / norm(axis)) * Math.sin(angle / 2)), Math.cos(angle / 2)];

export function rotate([x, y, z, w], p) {
  const twice = cross([x, y, z], p).map((value) => 2 * value);
  return cross([x, y, z], twice).map((value, k) => p[k] + w * twice[k] + value);
}

export const toLocal = (pose, p) => rotate([-pose[3], -pose[4], -pose[5], pose[6]], sub(p, pose));

const slabs = (excess) => Math.hypot(...excess.map((e) => Math.max(e, 0))) + Math.min(Math.max(...excess), 0);

/** The least of a convex function on 0 to 1. */
export function minimum(f) {
  let [low, high] = [0, 1];
  for (let i = 0; i < 40; i++) {
    const [a, b] = [(2 * low + high) / 3, (low + 2 * high) / 3];
    if (f(a) < f(b)) high = b;
    else low = a;
  }
  return f(low);
}

export function shapeDistance(shape, [x, y, z]) {
  if (shape.kind === "sphere") return Math.hypot(x, y, z) - shape.radius;
  if (shape.kind === "plane") return y;
  if (shape.kind === "box")
    return slabs([Math.abs(x) - shape.halfX, Math.abs(y) - shape.halfY, Math.abs(z) - shape.halfZ]);
  if (shape.kind === "cylinder") return slabs([Math.hypot(x, z) - shape.radius, Math.abs(y) - shape.halfLength]);
  const { halfLength, radius, topRadius } = shape;
  return minimum((t) => Math.hypot(x, y - (2 * t - 1) * halfLength, z) - radius - t * (topRadius - radius));
}

export function segmentDistance(p, a, b) {
  const along = dot(sub(p, a), sub(b, a)) / dot(sub(b, a), sub(b, a)) || 0;
  return norm(sub(p, mix(a, b, Math.min(Math.max(along, 0), 1))));
}

export function triangleDistance(p, [a, b, c]) {
  const normal = cross(sub(b, a), sub(c, a));
  const edges = [
    [a, b],
    [b, c],
    [c, a],
  ];
  if (edges.every(([from, to]) => dot(cross(sub(to, from), sub(p, from)), normal) > 0))
    return Math.abs(dot(sub(p, a), normal)) / norm(normal);
  return Math.min(...edges.map(([from, to]) => segmentDistance(p, from, to)));
}

export const trianglesOf = (positions, indices) =>
  pointsOf(indices).map((corners) => corners.map((vertex) => pointAt(positions, vertex)));

export const meshDistance = (triangles, p) =>
  triangles.reduce((least, t) => Math.min(least, triangleDistance(p, t)), Infinity);

/** By the winding number (Van Oosterom and Strackee's solid angle). */
export function isInside(triangles, p) {
  let angle = 0;
  for (const triangle of triangles) {
    const [a, b, c] = triangle.map((corner) => sub(corner, p));
    const below = norm(a) * norm(b) * norm(c) + dot(a, b) * norm(c) + dot(b, c) * norm(a) + dot(c, a) * norm(b);
    angle += 2 * Math.atan2(dot(a, cross(b, c)), below);
  }
  return Math.abs(angle) > 2 * Math.PI;
}

/** Whether the segment from p to q passes through a triangle. */
export function pierces(p, q, [a, b, c]) {
  const volume = (w, x, y, z) => Math.sign(dot(cross(sub(x, w), sub(y, w)), sub(z, w)));
  const side = volume(p, q, a, b);
  return volume(a, b, c, p) !== volume(a, b, c, q) && side === volume(p, q, b, c) && side === volume(p, q, c, a);
}
