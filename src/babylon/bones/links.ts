// Joins chains sideways.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { ChainRig } from "../../simulation/chains/frame.js";

/** A smaller gain may be that of closing a coat across its narrow opening, so the given order then stands. */
const PLAINLY_SHORTER = 0.85;

/**
 * The order in which to join chains at these points. It starts from the given one, and turns a run of it round wherever
 * that shortens the way (2-opt), so an order that is right stays, and one that crosses itself is mended.
 */
export function untangle(points: readonly Vector3[], isLoop: boolean): number[] {
  const order = points.map((_, i) => i);
  const count = order.length;
  const gap = (a: number, b: number): number =>
    !isLoop && (a < 0 || b >= count) ? 0 : Vector3.Distance(points[order.at(a)!], points[order[b % count]]);
  const measure = (): number => order.reduce((sum, _, i) => sum + gap(i, i + 1), 0);
  const given = measure();
  for (let shortened = true; shortened;) {
    shortened = false;
    for (let from = isLoop ? 1 : 0; from < count; from++) {
      for (let to = from + 1; to < count; to++) {
        if (!(gap(from - 1, to) + gap(from, to + 1) < 0.999 * (gap(from - 1, from) + gap(to, to + 1)))) continue;
        order.splice(from, 0, ...order.splice(from, to - from + 1).reverse());
        shortened = true;
      }
    }
  }
  return measure() < PLAINLY_SHORTER * given ? order : order.sort((a, b) => a - b);
}

/** `strands` are the joints of each chain from the root down, in the order in which the chains lie. */
export function linkStrands(strands: readonly number[][], isLoop: boolean): Pick<ChainRig, "links" | "diagonals"> {
  const links: [number, number][] = [];
  const diagonals: [number, number][] = [];
  const pairs = isLoop && strands.length > 2 ? strands.length : strands.length - 1;
  for (let s = 0; s < pairs; s++) {
    const [left, right] = [strands[s], strands[(s + 1) % strands.length]];
    for (let row = 0; row < Math.min(left.length, right.length); row++) {
      links.push([left[row], right[row]]);
      if (row + 1 < right.length) diagonals.push([left[row], right[row + 1]]);
      if (row + 1 < left.length) diagonals.push([right[row], left[row + 1]]);
    }
  }
  return { links, diagonals };
}
