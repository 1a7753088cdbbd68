import { nearestAmong } from "./nearest.js";
import { type Points, addScaled, countTo, faceNormals, gather, indicesWhere, norm, squaredGap } from "./points.js";
import { type Stencil, addRow, buildStencil } from "./stencil.js";

/** Taken off each joint's sum, so that a faint joint fades out and costs nothing. The nearest sample alone adds nearly 1. */
const FAINT = 0.03;

/** Points spread over a body, and their joints. */
export interface Samples {
  points: Float32Array;
  skin: Stencil;
}

/** About `count` points, evenly by area, each as a mix of a triangle's vertices. */
export function scatter(points: Points, triangles: Uint32Array, count: number): Stencil {
  const normals = faceNormals(points, triangles);
  let total = 0;
  const sums = Float64Array.from({ length: triangles.length / 3 }, (_, t) => (total += norm(normals, t)));
  let t = 0;
  return buildStencil(count, (i, add) => {
    while (sums[t] < ((i + 0.5) * total) / count) t++;
    // Steps by two irrational numbers fill a square evenly; sorting folds it into a triangle.
    const [a, b] = [(i * 0.7548777) % 1, (i * 0.5698403) % 1].sort((x, y) => x - y);
    [a, b - a, 1 - b].forEach((weight, corner) => add(triangles[3 * t + corner], weight));
  });
}

/** For each probe, the nearest of the points. */
export function matchProbes(probes: Points, points: Points): Uint32Array {
  const nearest = nearestAmong(points);
  return countTo(probes.length / 3).map((i) => nearest(probes, i));
}

/**
 * Keeps the part of the body that a garment is worn on: the trunk under its top, and the limbs from there that it wraps.
 * A hand beside a skirt, or an arm in front of a cape, is left out. `probes` are points on the garment, highest first, of
 * which `tops` count as its top. A root's parent is −1.
 */
export function keepWorn({ points, skin }: Samples, parents: number[], probes: Points, tops: number): Samples {
  const jointOf = Array.from({ length: points.length / 3 }, (_, s) => {
    const weights = skin.weight.subarray(skin.start[s], skin.start[s + 1]);
    return skin.index[skin.start[s] + weights.indexOf(Math.max(...weights))];
  });
  const count = probes.length / 3;
  const touched = new Set<number>();
  // Each is summed over a joint and all below it.
  const shares = parents.map(() => 0);
  const topShares = shares.slice();
  const directions = new Float64Array(3 * parents.length);
  matchProbes(probes, points).forEach((s, i) => {
    const scale = 1 / (count * Math.sqrt(squaredGap(probes, i, points, s)) || Infinity);
    touched.add(jointOf[s]);
    for (let joint = jointOf[s]; joint >= 0; joint = parents[joint]) {
      shares[joint] += 1 / count;
      if (i < tops) topShares[joint] += 1 / tops;
      addScaled(directions, joint, probes, i, scale);
      addScaled(directions, joint, points, s, -scale);
    }
  });
  const isWorn = (joint: number): boolean => {
    if (parents[joint] < 0 || topShares[joint] > 0.4) return true;
    // The directions from a limb to cloth that wraps it cancel. The more cloth lies along it, the less that is asked.
    const wrapped = norm(directions, joint) < (0.55 + shares[joint]) * shares[joint];
    return wrapped && (touched.has(joint) || !jointOf.includes(joint)) && isWorn(parents[joint]);
  };
  const worn = parents.map((_, joint) => isWorn(joint));
  const state = (joint: number): number => (worn[joint] ? joint : state(parents[joint]));
  let kept = indicesWhere(jointOf.length, (s) => worn[jointOf[s]]);
  if (kept.length === 0) kept = indicesWhere(jointOf.length, () => true);
  return {
    points: gather(points, kept, 3),
    skin: buildStencil(kept.length, (i, add) => addRow(skin, kept[i], (joint, weight) => add(state(joint), weight))),
  };
}

/**
 * A few joints for each point, from the samples by inverse distance to the eighth power (Shepard). Tight cloth follows
 * the skin beneath it, loose cloth a smooth mean, and the layers and seams of a garment always agree.
 */
export function transferSkin({ points: samples, skin }: Samples, points: Float32Array): Stencil {
  const sums = new Float64Array(Math.max(...skin.index) + 1);
  const near = new Uint32Array(samples.length / 3);
  const gaps = new Float64Array(near.length);
  const all = countTo(near.length);
  const around = near.slice();
  let [nearest, centre, radius, local] = [0, 0, -1, all];
  return buildStencil(points.length / 3, (p, add) => {
    // Weights fall to 0 at three times the least squared distance. The last point's nearest sample bounds that.
    const limit = 3.01 * squaredGap(points, p, samples, nearest);
    // Neighbours come one after another, so the samples round one point serve until a search would reach beyond them.
    if (!(Math.sqrt(limit) + Math.sqrt(squaredGap(points, p, points, centre)) <= radius)) {
      [centre, radius] = [p, 1.5 * Math.sqrt(limit)];
      local = around.subarray(0, findWithin(samples, all, points, p, radius * radius, around, gaps));
    }
    const count = findWithin(samples, local, points, p, limit, near, gaps);
    let least = Infinity;
    for (let i = 0; i < count; i++) {
      if (gaps[i] >= least) continue;
      least = gaps[i];
      nearest = near[i];
    }
    sums.fill(0);
    for (let i = 0; i < count; i++) {
      const ratio = least / gaps[i];
      const share = ratio * ratio * ratio * ratio - 1 / 81;
      if (share <= 0) continue;
      for (let j = skin.start[near[i]]; j < skin.start[near[i] + 1]; j++) sums[skin.index[j]] += share * skin.weight[j];
    }
    for (let joint = 0; joint < sums.length; joint++) add(joint, sums[joint] - FAINT);
  });
}

/** Lists those of `among` whose squared distance from point p is at most `limit`, and those distances. Returns how many. */
function findWithin(
  samples: Float32Array,
  among: Uint32Array,
  points: Float32Array,
  p: number,
  limit: number,
  near: Uint32Array,
  gaps: Float64Array,
): number {
  const x = points[3 * p];
  const y = points[3 * p + 1];
  const z = points[3 * p + 2];
  let count = 0;
  for (let i = 0; i < among.length; i++) {
    const s = among[i];
    const dx = samples[3 * s] - x;
    const dy = samples[3 * s + 1] - y;
    const dz = samples[3 * s + 2] - z;
    const gap = dx * dx + dy * dy + dz * dz;
    if (gap > limit) continue;
    near[count] = s;
    gaps[count++] = gap + 1e-30;
  }
  return count;
}
