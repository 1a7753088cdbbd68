// The drape kernels in plain form. A shape is an array of [x, y, z], and the system is a list of least-squares rows.
const AXES = [0, 1, 2];
const plus = (u, v, scale = 1) => u.map((value, k) => value + scale * v[k]);
const minus = (u, v) => plus(u, v, -1);
const times = (u, scale) => u.map((value) => scale * value);
const dot = (u, v) => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
const size = (u) => Math.hypot(...u);
const unit = (k) => AXES.map((axis) => Number(axis === k));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** A row has a weight, an error at the trial shape, and `terms`: pairs of a particle and the gradient there. */
const row = (weight, error, terms) => ({ weight, error, terms });
const between = (a, b, direction) => [
  [a, times(direction, -1)],
  [b, direction],
];

export function aim(shape, steps, pulls, masses, momentum, fall, weight) {
  const lead = shape.map((point, p) => plus(point, steps[p], momentum));
  return { lead, goals: lead.map((point, p) => [...plus(point, pulls[p], fall), weight * masses[p]]) };
}

export const goalRows = (goals, trial) =>
  goals.flatMap((goal, p) => AXES.map((k) => row(goal[3], trial[p][k] - goal[k], [[p, unit(k)]])));

const brakeRows = (a, b, weight, { trial, lead }) =>
  AXES.map((k) => row(weight, trial[b][k] - trial[a][k] - lead[b][k] + lead[a][k], between(a, b, unit(k))));

export function edgeRows({ a, b, rest, stiffness, brake }, bending, shapes) {
  const vector = minus(shapes.shape[b], shapes.shape[a]);
  const tension = Math.max(stiffness * (size(vector) - rest), 0);
  const error = size(minus(shapes.trial[b], shapes.trial[a])) - rest;
  return [
    row(stiffness, error, between(a, b, times(vector, 1 / size(vector)))),
    ...brakeRows(a, b, brake + bending + tension / size(vector), shapes),
  ];
}

export function quadRows({ corners: [a, b, c, d], rest, restTwist, maxFold, weight }, shapes) {
  const { shape, trial } = shapes;
  const skew = (x) => size(minus(x[c], x[a])) ** 2 - size(minus(x[d], x[b])) ** 2 - rest;
  const twist = (x) => minus(plus(x[a], x[c]), plus(x[b], x[d]));
  const fold = (x) => clamp(size(twist(x)) ** 2 - restTwist, 0, maxFold);
  const shear = (x) => skew(x) - clamp(skew(x), -fold(x), fold(x));
  const relief = times(twist(shape), fold(shape) > 0 && fold(shape) < maxFold ? -2 * Math.sign(shear(shape)) : 0);
  const terms = [
    ...between(a, c, times(minus(shape[c], shape[a]), 2)).map(([p, slope]) => [p, plus(slope, relief)]),
    ...between(b, d, times(minus(shape[d], shape[b]), -2)).map(([p, slope]) => [p, minus(slope, relief)]),
  ];
  const tension = 2 * weight * shear(shape);
  return [
    row(weight, shear(trial), terms),
    ...(tension > 0 ? brakeRows(a, c, tension, shapes) : brakeRows(b, d, -tension, shapes)),
  ];
}

/** No rows unless the anchor offends, or will after another such step. */
export function anchorRows(
  { particles, shares, normal, level, push, friction, joined },
  creep,
  rise,
  { shape, trial, steps },
) {
  const point = (x) => particles.reduce((sum, p, i) => plus(sum, x[p], shares[i]), [0, 0, 0]);
  const across = (v) => plus(v, normal, -dot(v, normal));
  const depth = Math.min(level - dot(normal, point(shape)), rise);
  if (depth <= 0 && depth <= dot(normal, point(steps))) return [];
  const grip = (friction * push * Math.max(depth, 0)) / Math.max(size(across(point(steps))), creep);
  const move = minus(point(trial), point(shape));
  const along = (direction, weight, error) => ({
    ...row(
      weight,
      error,
      particles.map((p, i) => [p, times(direction, shares[i])]),
    ),
    // Between layers the matrix holds a bound on its diagonal.
    bounds: joined ? undefined : particles.map((p, i) => [p, times(direction, Math.sqrt(2 * Math.abs(shares[i])))]),
  });
  return [
    along(normal, push, dot(normal, move) - depth),
    ...AXES.map((k) => along(across(unit(k)), grip, across(move)[k])),
  ];
}

/** LᵀL, dense, and Lᵀb. */
export function normalEquations(rows, count) {
  const matrix = Array.from({ length: 3 * count }, () => new Float64Array(3 * count));
  const force = new Float64Array(3 * count);
  for (const { weight, error, terms, bounds } of rows) {
    for (const [p, u] of terms) for (const k of AXES) force[3 * p + k] -= weight * error * u[k];
    for (const group of bounds?.map((term) => [term]) ?? [terms]) {
      for (const [p, u] of group)
        for (const [q, v] of group)
          for (const k of AXES) for (const l of AXES) matrix[3 * p + k][3 * q + l] += weight * u[k] * v[l];
    }
  }
  return { matrix, force };
}

export const strainOf = ({ a, b, rest }, shape) => Math.abs(size(minus(shape[b], shape[a])) / rest - 1);

export function measureStep(shape, trial, pulls, masses) {
  const steps = trial.map((point, p) => minus(point, shape[p]));
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const lengths = steps.map(size);
  return {
    steps,
    figures: [Math.max(...lengths), mean(lengths), mean(steps.map((step, p) => masses[p] * dot(step, pulls[p])))],
  };
}

/** An edge's new stiffness and brake. */
export function adapt(edge, { shape, trial }, { allowed, easing, growth, stiffest, turn, release, leastBrake }) {
  const { a, b, rest, stiffness, softest, brake, across, isDiagonal } = edge;
  const wanted = stiffness * clamp(strainOf(edge, trial) / allowed[isDiagonal], easing, growth);
  const turned = size(minus(minus(trial[b], trial[a]), minus(shape[b], shape[a]))) / rest / turn;
  const braked = turned > 1 ? (brake + across / 4) * Math.min(turned, 4) : brake * Math.max(turned, release);
  return [stiffness && clamp(wanted, softest, stiffest), clamp(braked, leastBrake, stiffest)];
}
