import { computeNormals } from "../../mesh/cells.js";
import { nextCorner } from "../../mesh/edges.js";
import { distance } from "../../mesh/sheet.js";
import type { Simulation } from "../../simulation/simulation.js";
import { type Capsule, bodyDistance, capsuleDistance } from "./capsule-fit.js";
import type { Limb, Survey } from "./survey.js";

/** The shortest stride along a normal, in metres. */
const STRIDE = 0.005;
/** Cloth falls away from where it is lifted at this slope, as a tent does. */
const SLOPE = 1;

const point = [0.5, 0.5, 0.5];

/**
 * Moves cloth that starts with a limb through it to the side where it belongs. Contact alone would push it out on both
 * sides of the limb, where it would stay caught.
 */
export function uncover(cloth: Simulation, limbs: readonly Limb[], survey: Survey): void {
  const { position, normal, count } = cloth.particles;
  const { triangles, rest } = cloth.sheet;
  computeNormals(cloth.sheet, position, normal);
  const x = position.f32;
  const n = normal.f32;
  const isFree = (p: number): boolean => x[4 * p + 3] > 0;
  const place = (p: number, along: number): number[] => {
    for (let k = 0; k < 3; k++) point[k] = cloth.origin[k] + x[4 * p + k] + along * n[4 * p + k];
    return point;
  };
  const touches = (shape: Capsule): boolean => {
    for (let p = 0; p < count; p++) if (isFree(p) && capsuleDistance(shape, place(p, 0)) < 0) return true;
    return false;
  };
  // Inward past the limbs outside, then outward past those inside, which matter more.
  for (const outward of [-1, 1]) {
    const own = limbs.filter(({ obstacle }, i) => survey.isOutside[i] === outward < 0 && obstacle.enabled);
    const through = own.filter(({ shape }) => touches(shape));
    if (through.length === 0) continue;
    // The hand of an arm that is through a cape may be wholly beyond it.
    const body = own
      .filter(({ bone }) => through.some((limb) => limb.bone === bone || bone.isDescendantOf(limb.bone)))
      .map(({ shape }) => shape);
    const lifts = new Float32Array(count);
    for (let p = 0; p < count; p++) {
      for (let along = 0; isFree(p) && along < Math.min(2 * survey.maxDistance[p], 1e3); ) {
        const gap = bodyDistance(body, place(p, outward * survey.side[p] * along));
        along += Math.max(Math.abs(gap), STRIDE);
        if (gap < 0) lifts[p] = along;
      }
    }
    for (let grew = true; grew; ) {
      grew = false;
      triangles.forEach((p, i) => {
        const q = triangles[nextCorner(i)];
        const lift = lifts[q] > lifts[p] ? lifts[q] - SLOPE * distance(rest, p, q) : 0;
        if (!isFree(p) || lift < lifts[p] + 1e-4) return;
        lifts[p] = lift;
        grew = true;
      });
    }
    for (let i = 0; i < 4 * count; i++) if (i % 4 < 3) x[i] += outward * survey.side[i >> 2] * lifts[i >> 2] * n[i];
  }
  cloth.reset(x, 4);
}
