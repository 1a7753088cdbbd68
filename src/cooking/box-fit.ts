import {
  type Capsule,
  type Point,
  capsuleDistance,
  cross,
  dot,
  measureBox,
  norm,
  offset,
  unit,
} from "./capsule-fit.js";

/** A point outside the box costs this many times one inside, so that nearly all end up inside. */
const OUTSIDE_COST = 8;
/** The cost grows by this for each thickness further out, so that a small corner which stands far out is covered too. */
const CORNER_COST = 200;
/** Points further out than this share of the box's thickness are a brim or a blade, and cost no more. */
const OUTLIER = 0.35;
/** The cost of the box's own size, which keeps it from swelling where no point objects. */
const SIZE_COST = 0.05;
/** The cost of standing out of the capsule. Garments are made round that, so only a real corner should. */
const BULGE_COST = 0.3;
/** Edges are rounded by at least this share of the thickness, so that cloth slides over them. */
const LEAST_ROUNDING = 0.4;
/** A joint stays this share of the thickness under the surface. */
const JOINT_DEPTH = 0.3;
const ROUNDS = 30;
/** A box is a little dearer to collide with, so it must bring the capsule's error down to this share. */
const GAIN = 0.8;

// A trial box is these numbers. Its length is along y.
const CENTRE = 0;
const HALF_SIZES = 3;
/** Shares of the greatest rounding and of the greatest taper. */
const ROUNDING = 6;
const TAPER = 7;
/** Small turns from the frame that the search began in. */
const TURNS = 8;
const PARAMETERS = 11;

function boxOf(trial: number[], [x, y, z]: Point[]): Capsule {
  const axis = unit(offset(offset(y, x, trial[TURNS]), z, trial[TURNS + 1]));
  const across = unit(cross(axis, offset(z, x, trial[TURNS + 2])));
  const [width, length, depth] = trial.slice(HALF_SIZES, HALF_SIZES + 3).map(Math.abs);
  const radius = 0.98 * Math.min(width, length, depth) * Math.min(Math.max(trial[ROUNDING], LEAST_ROUNDING), 1);
  const half = length - radius;
  const taper = Math.min(Math.max(trial[TAPER], -1), 1) * 0.5 * Math.min(radius, half);
  const centre = trial.slice(CENTRE, CENTRE + 3);
  const ends = [-1, 1].flatMap((end) => [...offset(centre, axis, end * half), radius + end * taper]);
  return [...ends, ...offset([0, 0, 0], across, width - radius), depth - radius];
}

/** The mean cost of a point, as a length. `covered` points need only be inside. */
function errorOf(shape: Capsule, points: Point[], covered: Point[], thickness: number): number {
  const span = offset(shape.slice(4), shape, -1);
  const half = norm(span) / 2;
  const [cx, cy, cz] = offset(shape, span, 0.5);
  const y = unit(span);
  const across = shape.length > 8 ? shape.slice(8, 11) : cross(y, [0.6, 0.48, 0.64]);
  const x = unit(across);
  const z = cross(x, y);
  const [width, depth] = shape.length > 8 ? [norm(across), shape[11]] : [0, 0];
  const [radius, taper] = [(shape[3] + shape[7]) / 2, (shape[7] - shape[3]) / 2];
  let error = 0;
  for (let i = 0; i < points.length + covered.length; i++) {
    const p = i < points.length ? points[i] : covered[i - points.length];
    const px = p[0] - cx;
    const py = p[1] - cy;
    const pz = p[2] - cz;
    const along = px * y[0] + py * y[1] + pz * y[2];
    const a = Math.abs(px * x[0] + py * x[1] + pz * x[2]) - width;
    const b = Math.abs(along) - half;
    const c = Math.abs(px * z[0] + py * z[1] + pz * z[2]) - depth;
    const squared = (a > 0 ? a * a : 0) + (b > 0 ? b * b : 0) + (c > 0 ? c * c : 0);
    const fromCore = squared > 0 ? Math.sqrt(squared) : Math.max(a, b, c);
    const distance = fromCore - radius - taper * (b > 0 ? Math.sign(along) : along / half);
    if (i >= points.length) error += Math.max(0, distance + JOINT_DEPTH * thickness);
    else if (distance < 0) error -= distance / points.length;
    else {
      const out = Math.min(distance / thickness, OUTLIER);
      error += (thickness * out * (OUTSIDE_COST + CORNER_COST * out)) / points.length;
    }
  }
  return error;
}

/** How far the box's eight corners stand out of the capsule, in all. */
function bulgeOf(box: Capsule, capsule: Capsule): number {
  const y = unit(offset(box.slice(4), box, -1));
  const x = unit(box.slice(8));
  const z = cross(x, y);
  const width = norm(box.slice(8));
  let sum = 0;
  for (let corner = 0; corner < 8; corner++) {
    const end = box.slice(corner & 4);
    const across = offset(end, x, (corner & 1 ? 1 : -1) * (width + 0.64 * end[3]));
    const deep = offset(across, z, (corner & 2 ? 1 : -1) * (box[11] + 0.64 * end[3]));
    sum += Math.max(0, capsuleDistance(capsule, offset(deep, y, (corner & 4 ? 0.42 : -0.42) * end[3])));
  }
  return sum;
}

/**
 * A rounded box for the surface `points` that a capsule was fitted to, if it fits them clearly better. It covers the
 * `joints` that the capsule does, so that a bent knee leaves no gap. The fit is a compass search.
 */
export function fitBox(capsule: Capsule, points: Point[], joints: Point[]): Capsule | undefined {
  const principal = measureBox(points).axes;
  const thickness = Math.min(capsule[3], capsule[7]);
  const covered = joints.filter((joint) => capsuleDistance(capsule, joint) < -JOINT_DEPTH * thickness);
  const costOf = (trial: number[], frame: Point[]): number => {
    const box = boxOf(trial, frame);
    const size = Math.abs(trial[HALF_SIZES]) + Math.abs(trial[HALF_SIZES + 1]) + Math.abs(trial[HALF_SIZES + 2]);
    return errorOf(box, points, covered, thickness) + SIZE_COST * size + BULGE_COST * bulgeOf(box, capsule);
  };
  // A square section has no principal axes, and is most often modelled square to its bone.
  const boneAxes = [0, 1, 2].map((axis) => [0, 1, 2].map((k) => +(k === axis)));
  const starts = [principal, boneAxes].flatMap((axes) =>
    [0, 1, 2].map((first) => {
      const [x, y] = [axes[first], axes[(first + 1) % 3]];
      const frame = [x, y, cross(x, y)];
      const spans = frame
        .map((axis) => points.map((p) => dot(p, axis)))
        .map((all) => [Math.min(...all), Math.max(...all)]);
      const centre = spans.reduce((sum, [low, high], k) => offset(sum, frame[k], (low + high) / 2), [0, 0, 0]);
      const trial = [...centre, ...spans.map(([low, high]) => (high - low) / 2), 0.85, 0, 0, 0, 0];
      const steps = trial.map((_, i) => (i < ROUNDING ? 0.1 * thickness : i < TURNS ? 0.25 : 0.08));
      return { frame, trial, steps, cost: costOf(trial, frame) };
    }),
  );
  const improve = (search: (typeof starts)[0], rounds: number): void => {
    const { frame, trial, steps } = search;
    for (let turn = 0; turn < rounds * PARAMETERS; turn++) {
      const i = turn % PARAMETERS;
      trial[i] += steps[i];
      const cost = costOf(trial, frame);
      if (cost >= search.cost) trial[i] -= steps[i];
      steps[i] *= cost < search.cost ? 1.3 : -0.7;
      search.cost = Math.min(cost, search.cost);
    }
  };
  for (const start of starts) improve(start, 5);
  const [best] = starts.sort((a, b) => a.cost - b.cost);
  improve(best, ROUNDS);
  const box = boxOf(best.trial, best.frame);
  const [error, before] = [box, capsule].map((shape) => errorOf(shape, points, covered, thickness));
  // A thin box has been fitted to one side of something larger, as a shoulder blade is of the chest.
  const isSolid = Math.min(...best.trial.slice(HALF_SIZES, HALF_SIZES + 3).map(Math.abs)) > 0.5 * thickness;
  return isSolid && error < GAIN * before ? box : undefined;
}
