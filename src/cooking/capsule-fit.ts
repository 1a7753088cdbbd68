/**
 * A tapered capsule: x, y, z and radius of one end, then of the other. Four more numbers make it a rounded box, by
 * sweeping it over a rectangle that is square to its axis: half the rectangle's width as a vector, then half its depth.
 */
export type Capsule = number[];
export type Point = number[];

export interface Fit {
  capsules: Capsule[];
  /** The mean cost of a point, as a length. */
  error: number;
  /** Half the points' extent along each of their principal axes, longest first. */
  extents: number[];
}

/** A point outside the capsule costs this many times one inside, so that six in seven end up inside. */
const OUTSIDE_COST = 6;
/** Points further out than this share of the radius are a hat's brim or a blade, and are ignored. */
const OUTLIER = 0.7;
const ITERATIONS = 10;
/** A second capsule must bring the error down to this share. */
const SPLIT_GAIN = 0.7;

export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Point): number => Math.sqrt(dot(a, a));
/** a + b · scale */
export const offset = (a: ArrayLike<number>, b: ArrayLike<number>, scale: number): Point => [
  a[0] + b[0] * scale,
  a[1] + b[1] * scale,
  a[2] + b[2] * scale,
];

export const cross = (a: Point, b: Point): Point => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export function unit(a: Point): Point {
  return offset([0, 0, 0], a, 1 / (norm(a) || 1));
}

/** What `capsuleDistance` last found: the outward direction x, y, z, the radius there, and the share along the axis. */
export const nearest = [0.5, 0.5, 0.5, 0.5, 0.5];

/** The signed distance to a capsule, measured square to its axis. */
export function capsuleDistance(c: Capsule, p: Point): number {
  let along = 0;
  let squared = 1e-30;
  for (let k = 0; k < 3; k++) {
    along += (p[k] - c[k]) * (c[4 + k] - c[k]);
    squared += (c[4 + k] - c[k]) * (c[4 + k] - c[k]);
  }
  const t = (nearest[4] = Math.min(1, Math.max(0, along / squared)));
  for (let k = 0; k < 3; k++) nearest[k] = p[k] - c[k] - t * (c[4 + k] - c[k]);
  if (c.length > 8) {
    const x = c[9] * (c[6] - c[2]) - c[10] * (c[5] - c[1]);
    const y = c[10] * (c[4] - c[0]) - c[8] * (c[6] - c[2]);
    const z = c[8] * (c[5] - c[1]) - c[9] * (c[4] - c[0]);
    const width = c[8] * c[8] + c[9] * c[9] + c[10] * c[10] + 1e-30;
    const across = Math.min(1, Math.max(-1, (nearest[0] * c[8] + nearest[1] * c[9] + nearest[2] * c[10]) / width));
    const most = c[11] / Math.sqrt(width * squared);
    const deep = Math.min(
      most,
      Math.max(-most, (nearest[0] * x + nearest[1] * y + nearest[2] * z) / (width * squared)),
    );
    nearest[0] -= across * c[8] + deep * x;
    nearest[1] -= across * c[9] + deep * y;
    nearest[2] -= across * c[10] + deep * z;
  }
  const length = Math.sqrt(dot(nearest, nearest)) + 1e-30;
  for (let k = 0; k < 3; k++) nearest[k] /= length;
  return length - (nearest[3] = c[3] + t * (c[7] - c[3]));
}

/** The signed distance to the nearest of some capsules. */
export function bodyDistance(capsules: readonly Capsule[], p: Point): number {
  return capsules.length > 0 ? capsuleDistance(nearestCapsule(capsules, p), p) : Infinity;
}

export function nearestCapsule(capsules: readonly Capsule[], p: Point): Capsule {
  let found = capsules[0];
  for (let i = 0, least = Infinity; capsules.length > 1 && i < capsules.length; i++) {
    const distance = capsuleDistance(capsules[i], p);
    if (distance >= least) continue;
    least = distance;
    found = capsules[i];
  }
  return found;
}

/** The box round most of the points, along their principal axes. */
export function measureBox(points: Point[]): { centre: Point; axes: Point[]; extents: number[] } {
  let centre = points.reduce((sum, p) => offset(sum, p, 1 / points.length), [0, 0, 0]);
  const spokes = points.map((p) => offset(p, centre, -1));
  const covariance = [0, 1, 2].map((k) => spokes.reduce((sum, p) => offset(sum, p, p[k]), [0, 0, 0]));
  const axes: Point[] = [];
  const extents = [0, 1, 2].map((a) => {
    // Power iteration, from a start that no symmetry favours.
    let axis = [0, 1, 2].map((k) => (k === a ? 1 : 0.1 + 0.2 * k));
    for (let i = 0; i < 24; i++) {
      if (i > 0 && a < 2) axis = covariance.map((row) => dot(row, axis));
      axis = unit(axes.reduce((rest, other) => offset(rest, other, -dot(rest, other)), axis));
    }
    axes.push(axis);
    const along = Float64Array.from(spokes, (p) => dot(p, axis)).sort();
    const trim = Math.floor(along.length / 20);
    centre = offset(centre, axis, (along[trim] + along[along.length - 1 - trim]) / 2);
    return (along[along.length - 1 - trim] - along[trim]) / 2;
  });
  return { centre, axes, extents };
}

/** Quantile regression on the distance to the capsules, by reweighted and damped Gauss-Newton. Returns the error. */
function refine(capsules: Capsule[], points: Point[], restrain: (capsule: Capsule) => void): number {
  const slope = new Float64Array(8);
  let error: number;
  for (let iteration = 0; ; iteration++) {
    // For each capsule, eight normal equations with the right-hand side in a ninth column.
    const systems = capsules.map(() => new Float64Array(72));
    error = 0;
    for (const p of points) {
      const capsule = nearestCapsule(capsules, p);
      const distance = capsuleDistance(capsule, p);
      const [, , , radius, t] = nearest;
      const cost = distance > 0 ? OUTSIDE_COST : 1;
      error += (cost * Math.min(Math.abs(distance), OUTLIER * radius)) / points.length;
      if (distance > OUTLIER * radius && iteration > 1) continue;
      const weight = cost / (Math.abs(distance) + 0.05 * radius);
      const system = systems[capsules.indexOf(capsule)];
      for (let k = 0; k < 4; k++) {
        slope[4 + k] = t * (k < 3 ? nearest[k] : 1);
        slope[k] = (k < 3 ? nearest[k] : 1) - slope[4 + k];
      }
      for (let i = 0; i < 8; i++) {
        const scaled = weight * slope[i];
        for (let j = 0; j < 8; j++) system[9 * i + j] += scaled * slope[j];
        system[9 * i + 8] += scaled * distance;
      }
    }
    if (iteration === ITERATIONS) break;
    capsules.forEach((capsule, i) => improve(capsule, systems[i]));
    capsules.forEach(restrain);
  }
  return error;
}

function improve(capsule: Capsule, system: Float64Array): void {
  // Damping holds what the points leave free, such as the length of an open tube.
  const damping = 0.01 * (system[30] + system[70]) + 1e-30;
  const change = new Float64Array(8);
  for (let sweep = 0; sweep < 64; sweep++) {
    const i = sweep % 8;
    let residual = system[9 * i + 8] - damping * change[i];
    for (let j = 0; j < 8; j++) residual -= system[9 * i + j] * change[j];
    change[i] += residual / (system[10 * i] + damping);
  }
  for (let i = 0; i < 8; i++) capsule[i] += change[i];
}

/**
 * One capsule round points spread evenly over a surface, or two where one errs by more than `tolerance`. A band, such
 * as a slice of the trunk, may get a capsule much thicker than itself, since that bulges into its neighbours.
 */
export function fitCapsules(points: Point[], tolerance: number, isBand = false): Fit {
  const { centre, axes, extents } = measureBox(points);
  const attempt = (along: number, sides: number[]): Fit => {
    const across = extents[1 - along];
    const radius = sides.length > 1 ? extents[2] : (across + extents[2]) / 2;
    const half = Math.max(extents[along] - radius, 0.3 * extents[along]);
    const capsules = sides.map((side) => {
      const middle = offset(centre, axes[1 - along], side * Math.max(across - radius, 0.3 * across));
      return [-half, half].flatMap((end) => [...offset(middle, axes[along], end), radius]);
    });
    const maxRadius = isBand ? 1.5 * radius : Math.min(1.5 * radius, 1.7 * extents[2]);
    const restrain = (capsule: Capsule): void => {
      for (const at of [0, 4]) {
        const size = (capsule[at + 3] = Math.min(Math.max(capsule[at + 3], 0.2 * maxRadius), maxRadius));
        // No point objects to a capsule that swells into the air beside a hat or a hand, so the box must.
        for (let a = 0; a < 3 && !isBand; a++) {
          const out = dot(offset(capsule.slice(at), centre, -1), axes[a]);
          const excess = Math.max(0, Math.abs(out) - Math.max(0, 1.3 * extents[a] - size));
          capsule.splice(at, 3, ...offset(capsule.slice(at), axes[a], -Math.sign(out) * excess));
        }
      }
    };
    return { capsules, error: refine(capsules, points, restrain), extents };
  };
  const best = (sides: number[]): Fit => {
    const first = attempt(0, sides);
    const second = extents[1] > 0.6 * extents[0] ? attempt(1, sides) : first;
    return second.error < first.error ? second : first;
  };
  const one = best([0]);
  const two = one.error > tolerance ? best([-1, 1]) : one;
  return two.error < SPLIT_GAIN * one.error ? two : one;
}
