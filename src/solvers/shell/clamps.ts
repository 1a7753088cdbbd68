import { Arena } from "../../kernels/heap.js";
import { findEdges } from "../../cooking/edges.js";
import { distance, type Sheet, triangleArea } from "../../cooking/sheet.js";
import type { SolverHost } from "../solver.js";
import type { Elements } from "./elements.js";
import { packSums, type Sum, Ties } from "./ties.js";

/** A row of pins that strays from a line by less than this share of its length cannot tell how it is rolled. */
const STRAIGHT = 0.05;

interface Clamp {
  from: number;
  to: number;
  /** The edge's unit direction, and the held offset, in the frame of its row at rest. */
  edge: number[];
  offset: number[];
  /** Stiffness for each unit of bending rigidity, in 1/m². */
  stiffness: number;
}

/** Pins joined by edges. */
interface Row {
  /** Three pins that span it, or none if it is straight. */
  landmarks: number[];
  clamps: Clamp[];
}

/** Writes three orthonormal axes that turn with a triangle of points. */
function frameOf(points: Float32Array, stride: number, corners: number[], out: Float64Array): void {
  for (let axis = 0; axis < 2; axis++) {
    const at = 3 * axis;
    for (let k = 0; k < 3; k++) out[at + k] = points[stride * corners[axis + 1] + k] - points[stride * corners[0] + k];
    const along = axis * (out[0] * out[3] + out[1] * out[4] + out[2] * out[5]);
    for (let k = 0; k < 3; k++) out[at + k] -= along * out[k];
    const length = Math.sqrt(out[at] * out[at] + out[at + 1] * out[at + 1] + out[at + 2] * out[at + 2]) + 1e-30;
    for (let k = 0; k < 3; k++) out[at + k] /= length;
  }
  for (let k = 0; k < 3; k++) {
    out[6 + k] = out[(k + 1) % 3] * out[3 + ((k + 2) % 3)] - out[(k + 2) % 3] * out[3 + ((k + 1) % 3)];
  }
}

function findLandmarks(rest: Float32Array, pins: number[]): number[] {
  const best = (score: (pin: number) => number): number => pins.reduce((a, b) => (score(b) > score(a) ? b : a));
  const a = best((pin) => distance(rest, pins[0], pin));
  const b = best((pin) => distance(rest, a, pin));
  const c = best((pin) => triangleArea(rest, a, b, pin));
  const length = distance(rest, a, b);
  return 2 * triangleArea(rest, a, b, c) > STRAIGHT * length * length ? [a, b, c] : [];
}

/** Each row of pins, with its edges that have free cloth beside them, as both ends and the particle across. */
function findRows(sheet: Sheet, pinned: Uint32Array): { pins: number[]; sides: number[][] }[] {
  const { ends, wings, count } = findEdges(sheet);
  const parent = new Map(Array.from(pinned, (pin) => [pin, pin]));
  const root = (pin: number): number => {
    for (; parent.get(pin) !== pin; pin = parent.get(pin)!) parent.set(pin, parent.get(parent.get(pin)!)!);
    return pin;
  };
  const sides: number[][] = [];
  for (let at = 0; at < 2 * count; at += 2) {
    if (!parent.has(ends[at]) || !parent.has(ends[at + 1])) continue;
    parent.set(root(ends[at]), root(ends[at + 1]));
    // The surface is smooth, so a band of pins holds its slope already.
    if (parent.has(wings[at]) || parent.has(wings[at + 1])) continue;
    for (const wing of wings.subarray(at, at + 2)) if (wing >= 0) sides.push([ends[at], ends[at + 1], wing]);
  }
  const rows = new Map(sides.map(([pin]) => [root(pin), { pins: [] as number[], sides: [] as number[][] }]));
  for (const pin of pinned) rows.get(root(pin))?.pins.push(pin);
  for (const side of sides) rows.get(root(side[0]))!.sides.push(side);
  return [...rows.values()];
}

/**
 * Holds the slope across pinned edges. The slope is the offset from an edge's middle to the control point across it.
 *
 * Ghost vertices leave no curvature at a border, where a clamped one has the most. Fixing the slope outright would
 * in effect make a strip H / 2√3 wide rigid, where H is the triangle's height: an error that shrinks only as fast as the
 * mesh. Each clamp is the spring that this strip would be: a moment of 2√3 D / H for each radian and metre of edge.
 */
export class Clamps {
  readonly ties: Ties;
  private readonly arena = new Arena();
  private readonly rows: Row[];
  private readonly frame = new Float64Array(9);
  /** The edge as its row carries it, the edge as it is, and the offset. */
  private readonly work = new Float64Array(9);

  constructor(
    private readonly host: SolverHost,
    { restControls, pattern }: Elements,
  ) {
    const { rest } = host.sheet;
    const { frame } = this;
    const sums: Sum[] = [];
    this.rows = findRows(host.sheet, host.pinned).map(({ pins, sides }) => {
      const landmarks = findLandmarks(rest, pins);
      if (landmarks.length > 0) frameOf(rest, 3, landmarks, frame);
      else frame.set([1, 0, 0, 0, 1, 0, 0, 0, 1]);
      const local = (v: (k: number) => number): number[] =>
        [0, 3, 6].map((at) => frame[at] * v(0) + frame[at + 1] * v(1) + frame[at + 2] * v(2));
      const clamps = sides.map(([from, to, wing]) => {
        sums.push({ points: [from, to, wing], weights: [-0.5, -0.5, 1] });
        const length = distance(rest, from, to);
        const height = (2 * triangleArea(rest, from, to, wing)) / length;
        return {
          from,
          to,
          edge: local((k) => (rest[3 * to + k] - rest[3 * from + k]) / length),
          offset: local(
            (k) => restControls[4 * wing + k] - (restControls[4 * from + k] + restControls[4 * to + k]) / 2,
          ),
          stiffness: (2 * Math.sqrt(3) * length) / (height * height * height),
        };
      });
      return { landmarks, clamps };
    });
    this.ties = new Ties(packSums(sums, pattern, this.arena), this.arena);
  }

  /** Turns each held slope with its row of pins, and then by the least turn that lines it up with its own edge. */
  follow(): void {
    const { host, work } = this;
    const position = host.particles.position.f32;
    const targets = this.ties.targets.f32;
    const stiffness = this.ties.stiffness.f32;
    for (let r = 0, at = 0; r < this.rows.length; r++) {
      const { landmarks, clamps } = this.rows[r];
      if (landmarks.length > 0) frameOf(position, 4, landmarks, this.frame);
      const frame = landmarks.length > 0 ? this.frame : host.orientation;
      for (let c = 0; c < clamps.length; c++, at += 4) {
        const { from, to, edge, offset } = clamps[c];
        for (let k = 0; k < 3; k++) {
          work[k] = frame[k] * edge[0] + frame[3 + k] * edge[1] + frame[6 + k] * edge[2];
          work[3 + k] = position[4 * to + k] - position[4 * from + k];
          work[6 + k] = frame[k] * offset[0] + frame[3 + k] * offset[1] + frame[6 + k] * offset[2];
        }
        // Two reflections: in the plane across the edge as carried, and in the plane midway to the edge as it is.
        const length = Math.sqrt(work[3] * work[3] + work[4] * work[4] + work[5] * work[5]) + 1e-30;
        for (let k = 0; k < 3; k++) work[3 + k] = work[k] + work[3 + k] / length;
        reflect(work, 0);
        reflect(work, 3);
        for (let k = 0; k < 3; k++) {
          targets[at + k] = work[6 + k];
          stiffness[at + k] = clamps[c].stiffness * host.settings.fabric.bend;
        }
      }
    }
  }

  dispose(): void {
    this.arena.dispose();
  }
}

/** Reflects the last vector of `v` in the plane whose normal starts at `at`. */
function reflect(v: Float64Array, at: number): void {
  const along = v[at] * v[6] + v[at + 1] * v[7] + v[at + 2] * v[8];
  const scale = (2 * along) / (v[at] * v[at] + v[at + 1] * v[at + 1] + v[at + 2] * v[at + 2] + 1e-12);
  for (let k = 0; k < 3; k++) v[6 + k] -= scale * v[at + k];
}
