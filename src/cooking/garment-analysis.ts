import { type Baselines, findBaselines } from "./baselines.js";
import {
  type Capsule,
  type Point,
  bodyDistance,
  capsuleDistance,
  dot,
  nearest,
  norm,
  offset,
  unit,
} from "./capsule-fit.js";
import { nextCorner } from "./edges.js";
import { type Reach, nearestSources } from "./geodesics.js";
import { findPieces } from "./pieces.js";
import { indicesWhere } from "./points.js";
import type { Sheet } from "./sheet.js";

/** A limit of this many metres or more is none. */
export const UNLIMITED = 1e6;
/** Max distance for each metre of cloth from the pins: in a cape, a full skirt, a narrow one, and one over no body. */
const OPEN_REACH = 1.4;
const LOOSE_REACH = 0.8;
const TIGHT_REACH = 0.3;
const HOLLOW_REACH = 0.35;
/** A skirt that is less narrow than this rides up in a stride, and need not stretch. */
const SNUG = 0.6;
/** The backstop over no body, likewise. */
const HOLLOW_SINK = 0.25;
/** Cloth is tucked within the first share of its length from the pins, if it is within the second of a capsule. */
const TUCK_LENGTH = 0.25;
const TUCK_GAP = 0.02;
/** A capsule holds the garment if this share of the pins is in it. */
const HOLDING = 0.25;

/** One of a character's capsules as it stands, in world metres. */
export interface Limb {
  /** The ids of its bone, and of all above that. */
  lineage: readonly number[];
  /** The bone's origin. */
  joint: Point;
  shape: Capsule;
  obstacle: { enabled: boolean };
}

/** Whether a limb is on the other's bone, or below it. */
export const hangsFrom = (limb: Pick<Limb, "lineage">, other: Pick<Limb, "lineage">): boolean =>
  limb.lineage.includes(other.lineage[0]);

/** A garment with no simulation. */
export interface GarmentPose {
  sheet: Sheet;
  pinned: Uint32Array;
  /** Each particle's position in world metres, and the sheet's normal there. */
  points: Point[];
  normals: Point[];
  /** The normal that the mesh was given. With no body to face away from, a cloth faces that way. */
  authoredNormal(particle: number): Point;
  /** Whether it came with a skin or morphs of its own. */
  hasOwnSkin: boolean;
}

/** What can be told about a garment from its unsimulated pose and the body that it is on. Clones share it. */
export interface GarmentAnalysis {
  /** The particles that are tucked into the body next to the pins, as under a collar. They could never come out. */
  tucked: Uint32Array;
  /** For each particle: 1 where the sheet's normal points away from the body, −1 where it points at it. */
  side: Int8Array;
  /** Automatic limits for each particle, in metres. */
  maxDistance: Float32Array;
  /** Only for a garment with no body under it. */
  backstop: Float32Array | null;
  baselines: Baselines;
  /** For each limb, whether it belongs outside the garment, as the arms do with a skirt. */
  isOutside: boolean[];
  /** From 0 if a stride fits in the garment to 1 if it is as narrow as a pencil skirt. */
  tightness: number;
  /** Whether all of it goes round the body, as a skirt does and a cape does not. */
  isClosed: boolean;
}

const ZERO = [0, 0, 0];
/** Means are taken over at most this many particles. */
const SAMPLES = 800;

const spread = (items: number[]): number[] =>
  Array.from({ length: SAMPLES }, (_, i) => items[Math.floor(((i * 0.618034) % 1) * items.length)]);
const mix = (from: number, to: number, share: number): number => from + share * (to - from);
const ramp = (value: number, from: number, to: number): number =>
  Math.min(1, Math.max(0, (value - from) / (to - from)));

/** How far a ray goes before it meets the body, or `UNLIMITED` if that is more than `reach`. */
function castRay(body: readonly Capsule[], from: Point, direction: Point, reach: number): number {
  for (let along = 0; along <= reach;) {
    const distance = bodyDistance(body, offset(from, direction, along));
    if (distance < 0.01 * reach) return Math.max(0, along + distance);
    along += distance;
  }
  return UNLIMITED;
}

/** The pins, and what a flood from them finds inside the capsules that hold pins. */
function findFixed({ sheet, pinned, points }: GarmentPose, body: Capsule[], { distance }: Reach): boolean[] {
  const length = distance.reduce((most, value) => (value < Infinity ? Math.max(most, value) : most), 0);
  const pinsIn = (shape: Capsule): number => pinned.filter((p) => capsuleDistance(shape, points[p]) < 0).length;
  // An arm that happens to lie over a corner of the collar will move on.
  const holding = body.filter((shape) => pinsIn(shape) > HOLDING * pinned.length);
  const isDeep = points.map(
    (point, p) => distance[p] < TUCK_LENGTH * length && bodyDistance(holding, point) < TUCK_GAP * length,
  );
  const fixed = Array.from(distance, (value) => value === 0);
  for (let grew = true; grew;) {
    grew = false;
    sheet.triangles.forEach((p, i, triangles) => {
      if (isDeep[p] && !fixed[p] && fixed[triangles[nextCorner(i)]]) fixed[p] = grew = true;
    });
  }
  return fixed;
}

/** For each limb, whether it branches off the trunk above a garment's top. */
function branchesAbove(limbs: readonly Limb[], top: Point, down: Point, length: number): boolean[] {
  const distances = limbs.map(({ shape }) => capsuleDistance(shape, top));
  const trunk = limbs[distances.indexOf(Math.min(...distances))];
  const above = limbs.filter(
    (limb) => !hangsFrom(trunk, limb) && dot(offset(top, limb.joint, -1), down) > 0.2 * length,
  );
  return limbs.map((limb) => above.some((other) => hangsFrom(limb, other)));
}

/** `limbs` may be empty. With `mayTuck`, the limits are measured from the tucked particles as well as the pins. */
export function analyzeGarment(pose: GarmentPose, limbs: readonly Limb[], mayTuck: boolean): GarmentAnalysis {
  const { sheet, pinned, points, normals, hasOwnSkin } = pose;
  const { count } = sheet;
  const body = limbs.filter(({ obstacle }) => obstacle.enabled).map(({ shape }) => shape);
  const [fromPins] = nearestSources(sheet, pinned);
  const fixed = findFixed(pose, mayTuck ? body : [], fromPins);
  const sources = indicesWhere(count, (p) => fixed[p]);
  const { distance, source } = sources.length > pinned.length ? nearestSources(sheet, sources)[0] : fromPins;
  for (const p of pinned) fixed[p] = false;
  const away = (p: number): Point => (body[0] ? (bodyDistance(body, points[p]), nearest) : pose.authoredNormal(p));
  const analysis: GarmentAnalysis = {
    tucked: indicesWhere(count, (p) => fixed[p]),
    side: new Int8Array(count),
    maxDistance: new Float32Array(count),
    backstop: null,
    baselines: findBaselines(sheet, distance),
    isOutside: limbs.map(() => true),
    tightness: 0,
    isClosed: true,
  };
  for (const { particles, area } of findPieces(sheet)[0]) {
    const samples = particles.length > SAMPLES ? spread(particles) : particles;
    const sampled = samples.reduce((total, p) => total + sheet.area[p], 0);
    const mean = (vectorOf: (p: number) => Point): Point =>
      samples.reduce((total, p) => offset(total, vectorOf(p), sheet.area[p] / sampled), ZERO);
    const side = mean((p) => [dot(normals[p], away(p)), 0, 0])[0] < 0 ? -1 : 1;
    const length = particles.reduce((most, p) => Math.max(most, Math.min(distance[p], UNLIMITED)), 0);
    const anchorOf = (p: number): Point => points[source[p]] ?? points[p];
    const top = mean(anchorOf);
    const down = unit(mean((p) => offset(points[p], top, -1)));
    // Seen along the way that it hangs, a skirt's normals cancel and a cape's do not.
    const closed = 1 - ramp(norm(mean((p) => offset(normals[p], down, -dot(normals[p], down)))), 0.2, 0.4);
    // A stride needs a mean girth of about the waist's plus the length.
    const waist = 2 * Math.PI * mean((p) => [norm(offset(anchorOf(p), top, -1)), 0, 0])[0];
    const narrow = 1 - ramp((area / length - waist) / length, 0.7, 1.3) || 0;
    const isOutside = branchesAbove(limbs, top, down, closed > 0.5 ? length : Infinity);
    const inside = limbs.filter((limb, i) => !isOutside[i] && limb.obstacle.enabled).map(({ shape }) => shape);
    // Artists delete the body under a garment. Only the garment's own skin then says where the body is.
    // A short one is trusted in any case: its pose is never far from a good shape.
    const meetsBody = (p: number): boolean => {
      const toTop = offset(top, points[p], -1);
      const toAxis = offset(toTop, down, -dot(toTop, down));
      return castRay(inside, points[p], unit(toAxis), norm(toAxis)) < UNLIMITED;
    };
    const empty = (): number => 1 - ramp(mean((p) => [+meetsBody(p), 0, 0])[0], 0.2, 0.35);
    const hollow = hasOwnSkin && closed > 0.5 ? Math.max(1 - ramp(length / waist, 0.8, 1), empty()) || 0 : 0;
    const reach = mix(mix(OPEN_REACH, mix(LOOSE_REACH, TIGHT_REACH, narrow), closed), HOLLOW_REACH, hollow);
    analysis.isOutside = isOutside.map((outside, i) => outside && analysis.isOutside[i]);
    analysis.isClosed &&= closed > 0.5;
    analysis.tightness = Math.max(analysis.tightness, closed * ramp(narrow, SNUG, 1), hollow);
    for (const p of particles) {
      analysis.side[p] = side;
      analysis.maxDistance[p] = reach * distance[p];
      if (hollow > 0)
        (analysis.backstop ??= new Float32Array(count).fill(UNLIMITED))[p] = (HOLLOW_SINK * distance[p]) / hollow;
    }
  }
  return analysis;
}
