import { computeNormals } from "../../cooking/cells.js";
import type { Simulation } from "../simulation.js";
import { type Capsule, bodyDistance, capsuleDistance } from "../../cooking/capsule-fit.js";
import { type GarmentAnalysis, UNLIMITED, hangsFrom } from "../../cooking/garment-analysis.js";
import type { LimbFilter } from "./limb-filter.js";

/** The shortest stride along a normal, in metres. */
const STRIDE = 0.005;
/** A limb lifts cloth by at most this many of its own radii. */
const MAX_LIFT = 4;

const point = [0.5, 0.5, 0.5];

/**
 * Moves cloth that starts with a limb through it to the side where it belongs. Contact alone would push it out on both
 * sides of the limb, where it would stay caught.
 */
export function depenetrate(cloth: Simulation, filter: LimbFilter, analysis: GarmentAnalysis): void {
  const { position, normal, count } = cloth.particles;
  computeNormals(cloth.sheet, position, normal);
  // This may grow the memory, so it comes before any view of that.
  const pierced = filter.limbs.filter(({ shape }) => filter.isPiercedBy(shape));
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
    const limbs = filter.limbs.filter(({ obstacle }, i) => analysis.isOutside[i] === outward < 0 && obstacle.enabled);
    // What hangs from a limb that is right through the cloth, as a forearm does, may be far on the wrong side.
    const through = limbs.filter((limb) => pierced.includes(limb));
    const body = limbs
      .filter((limb) => touches(limb.shape) || through.some((other) => hangsFrom(limb, other)))
      .map(({ shape }) => shape);
    const reach = through.length > 0 ? UNLIMITED : MAX_LIFT * Math.max(0, ...body.map((shape) => shape[3]));
    for (let p = 0; p < count && reach > 0; p++) {
      const direction = outward * analysis.side[p];
      let lift = 0;
      for (let along = 0; along < Math.min(reach, 2 * analysis.maxDistance[p]);) {
        const gap = bodyDistance(body, place(p, direction * along));
        along += Math.max(Math.abs(gap), STRIDE);
        if (gap < 0) lift = along;
      }
      for (let k = 0; k < 3; k++) x[4 * p + k] += direction * lift * n[4 * p + k];
    }
  }
  cloth.reset(x, 4);
}
