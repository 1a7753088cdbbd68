import { type Point, bodyDistance, dot, offset } from "../../cooking/capsule-fit.js";
import type { Measures } from "./measures.js";

/** The gap between a garment and the body, as a share of the shoulders' height. */
const EASE = 0.006;
/** Heights at which the body is probed, for each row. */
const LEVELS_A_ROW = 4;

export const series = <T>(count: number, valueAt: (share: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => valueAt(i / (count - 1)));

/** The level direction at an angle round from the back, by series, so that every JavaScript engine gives the same bits. */
function directionAt(angle: number): Point {
  const direction = [0, 0, 0];
  for (let n = 0, term = -1; n < 30; term *= (n % 2 ? -angle : angle) / ++n) direction[n % 2 ? 0 : 2] += term;
  direction[0] *= -1;
  return direction;
}

/** `count` points at even steps along a path, between two distances from its start. */
function resample(path: Point[], from: number, to: number, count: number): Point[] {
  let at = 0;
  let passed = 0;
  return series(count, (share) => {
    for (;;) {
      const step = offset(path[at + 1], path[at], -1);
      const size = Math.sqrt(dot(step, step));
      const t = (from + share * (to - from) - passed) / size;
      if (t <= 1 || at === path.length - 2) return offset(path[at], step, t);
      passed += size;
      at++;
    }
  });
}

/** A garment as level arcs, each given at a share of its length. */
interface Pattern {
  /** The point on the body's axis that is level with the top edge. */
  top: Point;
  length: number;
  columns: number;
  rows: number;
  /** The least distance of the arc's middle behind the axis. */
  depthAt(share: number): number;
  /** The arc's least radius. */
  radiusAt(share: number): number;
  /** How far the arc goes round each side, in radians. */
  wrapAt(share: number, radius: number): number;
  /** How far the ends of the top edge are below its middle. */
  droop: number;
}

/** Hangs a pattern round a body: each column falls straight from wherever the body pushes it furthest out. */
export function hang({ body, shoulders }: Measures, pattern: Pattern): Point[][] {
  const { top, length, columns, rows, depthAt, radiusAt, wrapAt, droop } = pattern;
  const girth = (centre: Point, angle: number): number => {
    const direction = directionAt(angle);
    let radius = shoulders;
    for (let gap; radius > 0 && (gap = bodyDistance(body, offset(centre, direction, radius))) > 1e-3 * shoulders;) {
      radius -= gap;
    }
    return radius + EASE * shoulders;
  };
  const steps = LEVELS_A_ROW * rows - 1;
  let axis = top;
  let radii = series(columns, () => 0);
  let ahead = 0;
  const levels = series(steps + 1, (share) => {
    if (share > 0) {
      const slope = ((depthAt(share) - depthAt(share - 1 / steps)) * steps) / length;
      axis = offset(axis, [0, -1, 0], (length / steps) * Math.sqrt(Math.max(1 - slope * slope, 0.01)));
    }
    // A flat arc has its centre ahead of the axis.
    const advance = radiusAt(share) - depthAt(share) - ahead;
    const centre = offset(axis, [0, 0, 1], (ahead += advance));
    const above = radii.map((radius) => Math.max(radius + advance, radiusAt(share)));
    let [wrap, angles] = [0, [0]];
    // An arc that the body pushes out must not grow longer, so it goes less far round.
    for (let pass = 0; pass < 2; pass++) {
      wrap = wrapAt(share, (pass > 0 ? radii : above).reduce((sum, radius) => sum + radius) / columns);
      angles = series(columns, (across) => (2 * across - 1) * wrap);
      radii = above.map((radius, i) => Math.max(radius, girth(centre, angles[i])));
    }
    // Cloth bridges hollows, such as the one between the legs.
    const bend = -directionAt((2 * wrap) / (columns - 1))[2];
    for (let pass = 0; pass < columns; pass++) {
      for (let i = 1; i < columns - 1; i++)
        radii[i] = Math.max(radii[i], (2 * bend) / (1 / radii[i - 1] + 1 / radii[i + 1]));
    }
    return radii.map((radius, i) => offset(centre, directionAt(angles[i]), radius));
  });
  const columnAt = (i: number): Point[] => levels.map((level) => level[i]);
  const droops = series(columns, (across) => droop * (2 * across - 1) * (2 * across - 1));
  return droops.map((from, i) => resample(columnAt(i), from, length, rows));
}
