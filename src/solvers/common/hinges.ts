import { type Sheet, distance, triangleArea } from "../../cooking/sheet.js";
import { DIAGONAL, findWeave } from "../../cooking/weave.js";
import type { Arena } from "../../kernels/heap.js";
import { type Groups, hingeStiffness, packHinges } from "./groups.js";

export interface WovenHinges extends Groups {
  /**
   * A hinge's rate is the share of its error that it loses in a pass, over h² · rigidity / density. These are the rates
   * that a quarter of the hinges exceed, then an eighth, and so on down to none.
   */
  rates: number[];
}

/**
 * For `sheet.derive`: hinges that add up to a plate's energy, B (κᵤ² + κᵥ² + 2 κᵤᵥ²) / 2, on a mesh of quads.
 *
 *   c───·    The triangles' own hinges also feel the twist of their diagonals, which makes a strip a fifth too soft along
 *   │   │    the threads and too stiff on the bias. So the hinge on a thread ab takes its wings c and d from the thread
 *   a───b    that crosses at a, and feels only that thread's curvature. Half of it stands at each end of ab, and the two
 *   │   │    halves that meet at a particle are one hinge. The hinge on a quad's diagonal is left with the twist.
 *   d───·
 */
export function wovenHinges(sheet: Sheet, arena: Arena): WovenHinges {
  const { rest, count } = sheet;
  const { edges, kinds, quads } = findWeave(sheet);
  const { ends, wings } = edges;
  /** For a quad's side that runs from p to q: the corner before p, under p → q, and the one after q, under ~(p → q). */
  const beside = new Map<number, number>();
  for (let at = 0; at < quads.length; at++) {
    const corner = (step: number): number => quads[(at & ~3) + ((at + step) & 3)];
    const side = corner(0) * count + corner(1);
    beside.set(side, corner(3)).set(-1 - side, corner(2));
  }

  const corners: number[] = [];
  const stiffnesses: number[] = [];
  const known = new Map<number, number>();
  const addHalf = (a: number, b: number, c: number, d: number): void => {
    const key = (a * count + Math.min(c, d)) * count + Math.max(c, d);
    const hinge = known.get(key) ?? corners.push(a, b, c, d) / 4 - 1;
    known.set(key, hinge);
    stiffnesses[hinge] = (stiffnesses[hinge] ?? 0) + hingeStiffness(rest, a, b, c, d) / 2;
  };
  for (let e = 0; e < 2 * edges.count; e += 2) {
    const [a, b, c, d] = [ends[e], ends[e + 1], wings[e], wings[e + 1]];
    if (d < 0) continue;
    const [along, back] = [a * count + b, b * count + a];
    if (kinds[e / 2] === DIAGONAL) {
      const area = triangleArea(rest, a, b, c) + triangleArea(rest, a, b, d);
      stiffnesses[corners.push(a, b, c, d) / 4 - 1] = (2 * area) / distance(rest, a, b) ** 2;
    } else if (beside.has(along) && beside.has(back)) {
      addHalf(a, b, beside.get(along)!, beside.get(-1 - back)!);
      addHalf(b, a, beside.get(back)!, beside.get(-1 - along)!);
    } else stiffnesses[corners.push(a, b, c, d) / 4 - 1] = hingeStiffness(rest, a, b, c, d);
  }

  const hinges = packHinges(sheet, arena, corners, stiffnesses);
  const sorted = Float32Array.from({ length: hinges.count }, (_, h) => hinges.data.f32[9 * h + 8]).sort();
  const rates = [sorted[Math.floor(0.75 * sorted.length)] ?? 0];
  for (let above = sorted.length >> 3; above > 0; above >>= 1) rates.push(sorted[sorted.length - above]);
  return { ...hinges, rates };
}

/** The hinges that have one side pinned flat. All their fold falls to the free side, which makes them twice as stiff. */
export function clampedHinges({ data, count }: Groups, pinned: Uint32Array): Uint32Array {
  const { u32 } = data;
  const pins = new Set(pinned);
  const isPinned = (at: number): boolean => pins.has(u32[at] >> 4);
  const words: number[] = [];
  for (let at = 0; at < 9 * count; at += 9)
    if (isPinned(at) && isPinned(at + 1) && isPinned(at + 2) !== isPinned(at + 3))
      words.push(...u32.subarray(at, at + 9));
  return Uint32Array.from(words);
}
