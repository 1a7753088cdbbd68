// The mesh kernels, written plainly. Points are [x, y, z]; a matrix is four of them; a row is a list of [index, weight].

const add = (a, b) => a.map((value, k) => value + b[k]);
const scale = (a, by) => a.map((value) => value * by);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const unit = (a) => scale(a, 1 / Math.sqrt(dot(a, a)));

export const turn = (matrix, p) => p.map((value, k) => scale(matrix[k], value)).reduce(add);
export const move = (matrix, p) => add(turn(matrix, p), matrix[3]);
export const lerp = (a, b, share) => add(scale(a, 1 - share), scale(b, share));

export const mixMatrices = (row, matrices) =>
  [0, 1, 2, 3].map((column) => row.map(([index, weight]) => scale(matrices[index][column], weight)).reduce(add));

export function frame(position, guide, normal) {
  const edge = add(guide, scale(position, -1));
  const tangent = unit(add(edge, scale(normal, -dot(edge, normal))));
  return [tangent, cross(normal, tangent), normal];
}

/** The matrix that takes each axis of one frame to that of another, scaled, and the origin to `position`. */
export function turnBetween(rest, now, size, position) {
  const scaled = now.map((axis, i) => scale(axis, i === 2 ? size : Math.abs(size)));
  return [
    ...[0, 1, 2].map((k) =>
      turn(
        scaled,
        rest.map((axis) => axis[k]),
      ),
    ),
    position,
  ];
}
