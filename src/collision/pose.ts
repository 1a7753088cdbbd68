// A pose is a position and a unit quaternion. A map is the images of x, y and z, then a translation, four numbers each.

type Numbers = Float32Array | Float64Array;

export function poseToMap(pose: Float64Array, map: Float64Array): void {
  const x = pose[3];
  const y = pose[4];
  const z = pose[5];
  const w = pose[6];
  map[0] = 1 - 2 * (y * y + z * z);
  map[1] = 2 * (x * y + z * w);
  map[2] = 2 * (x * z - y * w);
  map[4] = 2 * (x * y - z * w);
  map[5] = 1 - 2 * (x * x + z * z);
  map[6] = 2 * (y * z + x * w);
  map[8] = 2 * (x * z + y * w);
  map[9] = 2 * (y * z - x * w);
  map[10] = 1 - 2 * (x * x + y * y);
  for (let k = 0; k < 3; k++) map[12 + k] = pose[k];
}

/** The map must be rigid. */
export function mapToPose(m: Numbers, pose: Float64Array): void {
  const trace = m[0] + m[5] + m[10];
  let i = m[5] > m[0] ? 1 : 0;
  if (m[10] > m[5 * i]) i = 2;
  const j = (i + 1) % 3;
  const k = (i + 2) % 3;
  // Each branch is the quaternion times its largest component, which is never near 0.
  if (trace > 0) {
    pose[3] = m[6] - m[9];
    pose[4] = m[8] - m[2];
    pose[5] = m[1] - m[4];
    pose[6] = 1 + trace;
  } else {
    pose[3 + i] = 1 + 2 * m[5 * i] - trace;
    pose[3 + j] = m[4 * i + j] + m[4 * j + i];
    pose[3 + k] = m[4 * i + k] + m[4 * k + i];
    pose[6] = m[4 * j + k] - m[4 * k + j];
  }
  const length = Math.sqrt(pose[3] * pose[3] + pose[4] * pose[4] + pose[5] * pose[5] + pose[6] * pose[6]);
  for (let c = 3; c < 7; c++) pose[c] /= length;
  for (let c = 0; c < 3; c++) pose[c] = m[12 + c];
}

/** Replaces `map` by `map` followed by `then`. */
export function appendMap(map: Float64Array, then: ArrayLike<number>): void {
  for (let c = 0; c < 16; c += 4) {
    const x = map[c];
    const y = map[c + 1];
    const z = map[c + 2];
    for (let k = 0; k < 3; k++)
      map[c + k] = x * then[k] + y * then[4 + k] + z * then[8 + k] + (c < 12 ? 0 : then[12 + k]);
  }
}

/**
 * Writes the map from a node's local space to cloth space: the images of x, y and z, then the translation, four numbers
 * each. The origin is subtracted in doubles, so that the result is precise far from the world's.
 */
export function toClothSpace(m: ArrayLike<number>, unitsPerMeter: number, origin: Float64Array, out: Numbers): void {
  for (let k = 0; k < 3; k++) {
    out[k] = m[k] / unitsPerMeter;
    out[4 + k] = m[4 + k] / unitsPerMeter;
    out[8 + k] = m[8 + k] / unitsPerMeter;
    out[12 + k] = m[12 + k] / unitsPerMeter - origin[k];
  }
}

/** Inverts such a map in place. Returns its determinant; if that is 0 or NaN, the map is left as it was. */
export function invertMap(m: Float64Array): number {
  const a = m[0],
    b = m[1],
    c = m[2],
    d = m[4],
    e = m[5],
    f = m[6],
    g = m[8],
    h = m[9],
    i = m[10];
  const x = m[12],
    y = m[13],
    z = m[14];
  const determinant = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
  if (!determinant) return determinant;
  m[0] = (e * i - f * h) / determinant;
  m[1] = (c * h - b * i) / determinant;
  m[2] = (b * f - c * e) / determinant;
  m[4] = (f * g - d * i) / determinant;
  m[5] = (a * i - c * g) / determinant;
  m[6] = (c * d - a * f) / determinant;
  m[8] = (d * h - e * g) / determinant;
  m[9] = (b * g - a * h) / determinant;
  m[10] = (a * e - b * d) / determinant;
  for (let k = 0; k < 3; k++) m[12 + k] = -(x * m[k] + y * m[4 + k] + z * m[8 + k]);
  return determinant;
}

/** Turns a vector by a pose's quaternion. `out` may be the vector. */
export function rotate(v: Float64Array, pose: Float64Array, out: Float64Array): void {
  const x = 2 * (pose[4] * v[2] - pose[5] * v[1]);
  const y = 2 * (pose[5] * v[0] - pose[3] * v[2]);
  const z = 2 * (pose[3] * v[1] - pose[4] * v[0]);
  out[0] = v[0] + pose[6] * x + pose[4] * z - pose[5] * y;
  out[1] = v[1] + pose[6] * y + pose[5] * x - pose[3] * z;
  out[2] = v[2] + pose[6] * z + pose[3] * y - pose[4] * x;
}
