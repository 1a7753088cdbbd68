import { ObstacleSet } from "../../collision/obstacle.js";
import { limitsKernels } from "../../kernels/generated/limits.js";
import { scratch } from "../../kernels/heap.js";
import { computeNormals } from "../../mesh/cells.js";
import { nextCorner } from "../../mesh/edges.js";
import { type Sheet, distance } from "../../mesh/sheet.js";
import type { Simulation } from "../../simulation/simulation.js";
import { type Capsule, bodyDistance, capsuleDistance } from "./capsule-fit.js";
import { type Limb, type Survey, TUNE } from "./survey.js";

/** Edges of the pose that are measured in each frame. */
const GAUGES = 96;
/** A limb lifts cloth by at most this many of its own radii. */
const MAX_LIFT = 4;

const point = [0.5, 0.5, 0.5];

/** Some edges, spread over the sheet: the offsets of their two particles, then their length. */
function chooseGauges({ triangles, rest }: Sheet): number[] {
  return Array.from({ length: GAUGES }, (_, i) => Math.floor(((i * 0.618034) % 1) * triangles.length)).flatMap(
    (corner) => {
      const [a, b] = [triangles[corner], triangles[nextCorner(corner)]];
      return [4 * a, 4 * b, distance(rest, a, b)];
    },
  );
}

/** One garment's dealings with the limbs of its character, beyond plain contact. */
export class Outfit {
  /** The character's obstacles that the cloth meets in this frame. */
  readonly obstacles = new ObstacleSet();
  private limbs: readonly Limb[] = [];
  private survey: Survey | undefined = undefined;
  /** The sheet's side that faces the limbs outside it. */
  private side = 1;
  private readonly released: boolean[] = [];

  constructor(private readonly cloth: Simulation) {
    cloth.contacts.sets.push(this.obstacles);
  }

  /** With no survey the cloth is not worn, and the limbs are plain obstacles. */
  use(limbs: readonly Limb[], survey: Survey | undefined): void {
    this.limbs = limbs;
    this.survey = survey;
    this.side = Math.sign(survey?.side.reduce((sum, side) => sum + side, 0) ?? 1);
    this.released.length = 0;
    for (const _ of limbs) this.released.push(false);
    this.cloth.overpull = 0;
    this.list();
  }

  /** Lets a tight garment stretch as much as its pose does: it could otherwise only ride up, or let a leg through. */
  measureStretch(pose: Float32Array): void {
    const { cloth, survey } = this;
    if (!survey?.tightness) return;
    const gauges = cloth.sheet.derive(chooseGauges);
    let stretch = 0;
    let total = 0;
    for (let i = 0; i < gauges.length; i += 3) {
      let squared = 0;
      for (let k = 0; k < 3; k++) squared += (pose[gauges[i] + k] - pose[gauges[i + 1] + k]) ** 2;
      stretch += Math.max(0, Math.sqrt(squared) - gauges[i + 2]);
      total += gauges[i + 2];
    }
    cloth.overpull = TUNE.give * survey.tightness * Math.max(0, stretch / total - 0.005);
  }

  /** A hand may press on a skirt. One that has got underneath is let through, or it would drag the skirt about. */
  releaseCaughtLimbs(): void {
    const { cloth, limbs, survey, released } = this;
    if (!survey || cloth.sleep.asleep) return;
    const { position, normal, padded } = cloth.particles;
    let changed = false;
    for (let i = 0; i < limbs.length; i++) {
      if (!survey.isOutside[i]) continue;
      const { shape } = limbs[i];
      const block = scratch(32);
      const ends = block.f32;
      const bounds = cloth.bounds.f32;
      const reach = Math.max(shape[3], shape[7]) + 2 * cloth.settings.thickness;
      let near = true;
      for (let k = 0; k < 3; k++) {
        ends[k] = shape[k] - cloth.origin[k];
        ends[4 + k] = shape[4 + k] - cloth.origin[k];
        near &&=
          Math.min(ends[k], ends[4 + k]) - reach < bounds[4 + k] && Math.max(ends[k], ends[4 + k]) + reach > bounds[k];
      }
      ends[3] = reach;
      ends[7] = this.side;
      const caught =
        !TUNE.arms ||
        (TUNE.arms < 2 && near && limitsKernels().measureCover(position.ptr, normal.ptr, padded, block.ptr) > 0);
      changed ||= caught !== released[i];
      released[i] = caught;
    }
    if (changed) this.list();
  }

  /**
   * Moves cloth that starts with a limb through it to the side where it belongs. Contact alone would push it out on both
   * sides of the limb, where it would stay caught.
   */
  uncover(): void {
    const { cloth, limbs, survey } = this;
    if (!survey) return;
    const { position, normal, count } = cloth.particles;
    computeNormals(cloth.sheet, position, normal);
    const x = position.f32;
    const n = normal.f32;
    const place = (p: number, along: number): number[] => {
      for (let k = 0; k < 3; k++) point[k] = cloth.origin[k] + x[4 * p + k] + along * n[4 * p + k];
      return point;
    };
    const pierces = (shape: Capsule): boolean => {
      for (let p = 0; p < count; p++) if (x[4 * p + 3] > 0 && capsuleDistance(shape, place(p, 0)) < 0) return true;
      return false;
    };
    // Inward past the limbs outside, then outward past those inside, which matter more.
    for (const outward of [-1, 1]) {
      const body = limbs
        .filter(({ shape, obstacle }, i) => survey.isOutside[i] === outward < 0 && obstacle.enabled && pierces(shape))
        .map(({ shape }) => shape);
      const reach = MAX_LIFT * Math.max(0, ...body.map((shape) => shape[3]));
      for (let p = 0; p < count && reach > 0; p++) {
        const direction = outward * survey.side[p];
        let lift = 0;
        for (let along = 0; along < Math.min(reach, 2 * survey.maxDistance[p]);) {
          const gap = bodyDistance(body, place(p, direction * along));
          along += Math.max(Math.abs(gap), 0.005);
          if (gap < 0) lift = along;
        }
        for (let k = 0; k < 3; k++) x[4 * p + k] += direction * lift * n[4 * p + k];
      }
    }
    cloth.reset(x, 4);
  }

  private list(): void {
    const { items } = this.obstacles;
    let count = 0;
    for (let i = 0; i < this.limbs.length; i++) if (!this.released[i]) items[count++] = this.limbs[i].obstacle;
    items.length = count;
  }
}
