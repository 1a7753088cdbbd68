/** One particle, held inside a sphere (`side` 1) or outside it (`side` −1). */
export function confine(point: number[], centre: number[], radius: number, side: number) {
  const spoke = point.map((value, k) => value - centre[k]);
  const length = Math.hypot(...spoke);
  return side * (length - radius) > 0 ? spoke.map((value, k) => centre[k] + (value * radius) / length) : point;
}

const minus = (a: number[], b: number[]) => a.map((value, k) => value - b[k]);
const dot = (a: number[], b: number[]) => a.reduce((sum, value, k) => sum + value * b[k], 0);
const cross = (a: number[], b: number[]) =>
  a.map((_, k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);

export function nearestOf(points: number[][], to: number[]) {
  const distances = points.map((point) => Math.hypot(...minus(point, to)));
  return distances.indexOf(Math.min(...distances));
}

/** Whether a segment meets a triangle's plane inside the triangle. */
export function pierces(from: number[], to: number[], corners: number[][]) {
  const normal = cross(minus(corners[1], corners[0]), minus(corners[2], corners[0]));
  const share = dot(minus(corners[0], from), normal) / dot(minus(to, from), normal);
  const hit = from.map((value, k) => value + share * (to[k] - value));
  const isInside = (corner, i) => dot(cross(minus(corners[(i + 1) % 3], corner), minus(hit, corner)), normal) >= 0;
  return share > 0 && share < 1 && corners.every(isInside);
}
