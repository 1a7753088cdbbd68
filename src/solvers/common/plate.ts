import { findEdges, nextCorner } from "../../cooking/edges.js";
import { type Sheet, cosineAt, distance, triangleArea } from "../../cooking/sheet.js";
import { hingeGroups } from "./groups.js";

/** How the hinges' folds make up the energy of a plate. */
export interface Plate {
  /** Nine words a hinge: the offsets of its four neighbours' folds, its stiffness against each, and against its own. */
  couplings: Uint32Array;
  /** For each hinge, a stiffness with which it alone is at least as stiff as it is with its neighbours. */
  bounds: Float32Array;
}

/**
 * Hinges that act alone are a fifth too soft along a grid's threads, and twist a strip, because each also feels the
 * twist of its diagonal. So each triangle gathers its three hinges into a curvature tensor,
 *
 *   S = Σ θᵢ shareᵢ lengthᵢ tᵢ tᵢᵀ / area          energy = rigidity · area · |S|² / 2
 *
 * with tᵢ across edge i. Two triangles share an angle by area. One that is pinned all round takes none: it is a clamp.
 */
export function findPlate(sheet: Sheet, pinned: Uint32Array): Plate {
  const { rest, triangles } = sheet;
  const { faces, ends, ofCorner } = findEdges(sheet);
  const hinges = sheet.derive(hingeGroups);
  const { u32, f32 } = hinges.data;
  const hingeAt = new Map<number, number>();
  for (let h = 0; h < hinges.count; h++) hingeAt.set((u32[9 * h] >> 4) * sheet.count + (u32[9 * h + 1] >> 4), h);
  const pins = new Set(pinned);
  const areas = Float64Array.from({ length: triangles.length / 3 }, (_, t) => {
    const [a, b, c] = triangles.subarray(3 * t, 3 * t + 3);
    return pins.has(a) && pins.has(b) && pins.has(c) ? 0 : triangleArea(rest, a, b, c);
  });

  const couplings = new Uint32Array(9 * hinges.count);
  const stiffness = new Float32Array(couplings.buffer);
  const bounds = new Float32Array(hinges.count);
  const filled = new Uint8Array(hinges.count);
  const hingeOf = [0, 0, 0];
  /** The side's term of S for a unit of its hinge's fold, times the area. 0 on a free edge. */
  const reach = [0, 0, 0];
  const form = new Float64Array(9);
  for (let t = 0; t < areas.length; t++) {
    if (areas[t] === 0) continue;
    for (let i = 0; i < 3; i++) {
      const corner = 3 * t + i;
      const next = nextCorner(corner);
      const cosine = cosineAt(rest, triangles[corner], triangles[next], triangles[nextCorner(next)]);
      form[4 * i] = 1;
      form[3 * i + (next % 3)] = form[3 * (next % 3) + i] = cosine * cosine;
      const e = 2 * ofCorner[corner];
      const h = (hingeOf[i] = hingeAt.get(ends[e] * sheet.count + ends[e + 1]) ?? -1);
      reach[i] = 0;
      if (h < 0 || (faces[e] !== t && faces[e + 1] !== t)) continue;
      const length = distance(rest, ends[e], ends[e + 1]);
      const tangent = f32[9 * h + 7] * length;
      const wing = length / (2 * triangleArea(rest, ends[e], ends[e + 1], u32[9 * h + 2] >> 4));
      const angle = wing / f32[9 * h + 5] / Math.sqrt(1 + tangent * tangent);
      reach[i] = (angle * length * areas[t]) / (areas[faces[e]] + areas[faces[e + 1]]);
    }
    for (let i = 0; i < 3; i++) if (reach[i] === 0) relax(form, i);
    for (let k = 0; k < 9; k++) {
      const [i, j] = [Math.floor(k / 3), k % 3];
      const h = hingeOf[i];
      if (reach[i] === 0 || reach[j] === 0) continue;
      const entry = form[k] / areas[t];
      bounds[h] += Math.abs(entry) * reach[i] * reach[i];
      if (i !== j) couplings[9 * h + filled[h]] = 16 * hingeOf[j];
      stiffness[9 * h + (i === j ? 8 : 4 + filled[h]++)] += entry * reach[i] * reach[j];
    }
  }
  return { couplings, bounds };
}

/** A free edge bears no moment: it takes the angle that costs least, which takes it out of the 3×3 `form`. */
function relax(form: Float64Array, side: number): void {
  const pivot = form[4 * side];
  if (pivot < 1e-9) return;
  const row = form.slice(3 * side, 3 * side + 3);
  for (let k = 0; k < 9; k++) form[k] -= (row[Math.floor(k / 3)] * row[k % 3]) / pivot;
}
