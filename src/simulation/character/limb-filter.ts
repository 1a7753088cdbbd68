import { ObstacleSet } from "../../collision/obstacle.js";
import type { Capsule } from "../../cooking/capsule-fit.js";
import { nextCorner } from "../../cooking/edges.js";
import type { GarmentAnalysis } from "../../cooking/garment-analysis.js";
import { type Sheet, distance } from "../../cooking/sheet.js";
import { INNER_LIMB, OUTER_LIMB } from "../../kernels/contact/layout.js";
import { limitsKernels } from "../../kernels/generated/limits.js";
import { type Arena, type Block, scratch } from "../../kernels/heap.js";
import type { Simulation } from "../simulation.js";
import type { PosedCapsule } from "./posed-capsule.js";

/** Edges of the pose that are measured in each frame. */
const GAUGES = 96;
/** How soft a tight garment's threads turn, for each unit by which its pose is stretched. */
const COMPLIANCE_GAIN = 2;
/** The frames for which a limb may be through the cloth before it is let go. */
const PATIENCE = 6;

/** A limb's axis is taken to reach this share of its radius into its rounded ends. */
const END_SHARE = 0.6;

/** Moves both ends of a segment, at floats 0 and 4, outward. */
function lengthen(ends: Float32Array, by: number): void {
  const share = by / (Math.sqrt((ends[4] - ends[0]) ** 2 + (ends[5] - ends[1]) ** 2 + (ends[6] - ends[2]) ** 2) || 1);
  for (let k = 0; k < 3; k++) {
    const more = share * (ends[4 + k] - ends[k]);
    ends[k] -= more;
    ends[4 + k] += more;
  }
}

/** Some edges, spread over the sheet: the offsets of their two particles, then their length. */
function chooseGauges({ triangles, rest }: Sheet): number[] {
  return Array.from({ length: GAUGES }, (_, i) => Math.floor(((i * 0.618034) % 1) * triangles.length)).flatMap(
    (corner) => {
      const [a, b] = [triangles[corner], triangles[nextCorner(corner)]];
      return [4 * a, 4 * b, distance(rest, a, b)];
    },
  );
}

const triangleBlock = ({ triangles }: Sheet, arena: Arena): Block => arena.copy(triangles);

/** One garment's dealings with the limbs of its character, beyond plain contact. */
export class LimbFilter {
  /** The character's obstacles that the cloth meets in this frame. */
  readonly obstacles = new ObstacleSet();
  /** Absent while the cloth is not worn. */
  analysis: GarmentAnalysis | undefined = undefined;
  limbs: readonly PosedCapsule[] = [];
  private released: boolean[] = [];
  /** For each limb, the frames in a row that it has been through the cloth. */
  private strikes: number[] = [];
  private turn = 0;

  constructor(private readonly cloth: Simulation) {
    cloth.contacts.sets.push(this.obstacles);
  }

  /** With no analysis the cloth is not worn, and the limbs are plain obstacles. */
  use(limbs: readonly PosedCapsule[], analysis: GarmentAnalysis | undefined): void {
    this.limbs = limbs;
    this.analysis = analysis;
    this.cloth.contacts.outerSide = Math.sign(analysis?.side.reduce((sum, side) => sum + side, 0) ?? 1);
    this.released = limbs.map(() => false);
    this.strikes = limbs.map(() => 0);
    this.cloth.contacts.ranks =
      analysis && new Map(limbs.map(({ obstacle }, i) => [obstacle, analysis.isOutside[i] ? OUTER_LIMB : INNER_LIMB]));
    this.turn = 0;
    this.cloth.overstretch = 0;
    this.list();
  }

  /** Lets a tight garment stretch as much as its pose does: it could otherwise only ride up, or let a leg through. */
  measureStretch(pose: Float32Array): void {
    const { cloth, analysis } = this;
    if (!analysis?.tightness) return;
    const gauges = cloth.sheet.derive(chooseGauges);
    let stretch = 0;
    let total = 0;
    for (let i = 0; i < gauges.length; i += 3) {
      let squared = 0;
      for (let k = 0; k < 3; k++) squared += (pose[gauges[i] + k] - pose[gauges[i + 1] + k]) ** 2;
      stretch += Math.max(0, Math.sqrt(squared) - gauges[i + 2]);
      total += gauges[i + 2];
    }
    cloth.overstretch = COMPLIANCE_GAIN * analysis.tightness * Math.max(0, stretch / total - 0.005);
  }

  /** Lets through any limb that the cloth is caught on, until it has come clear. Contact would hold it there for good. */
  releaseCaughtLimbs(isStart: boolean): void {
    const { cloth, limbs, analysis, released, strikes } = this;
    if (!analysis || cloth.sleep.asleep) return;
    this.turn = (this.turn + 1) % limbs.length;
    // A tight garment would close round a leg that was let go. Its max distance frees it in any case.
    const isLoose = analysis.tightness < 0.5;
    let changed = false;
    for (let i = 0; i < limbs.length; i++) {
      const { shape } = limbs[i];
      // Being pierced is rare after the start, and lasts, so one limb is looked at in each frame, and then watched.
      if (isLoose && !analysis.isOutside[i] && (isStart || i === this.turn || strikes[i] > 0))
        strikes[i] = this.isPiercedBy(shape) ? strikes[i] + (isStart ? PATIENCE + 1 : 1) : 0;
      const caught = strikes[i] > PATIENCE;
      changed ||= caught !== released[i];
      released[i] = caught;
    }
    if (changed) this.list();
  }

  /** A capsule for the kernels, in cloth space, if it is near the cloth. */
  private place(shape: Capsule): Block | undefined {
    const { origin, bounds, settings } = this.cloth;
    const block = scratch(32);
    const ends = block.f32;
    const reach = Math.max(shape[3], shape[7]) + 2 * settings.thickness;
    for (let k = 0; k < 3; k++) {
      const a = (ends[k] = shape[k] - origin[k]);
      const b = (ends[4 + k] = shape[4 + k] - origin[k]);
      if (Math.min(a, b) - reach > bounds.f32[4 + k] || Math.max(a, b) + reach < bounds.f32[k]) return undefined;
    }
    return block;
  }

  isPiercedBy(shape: Capsule): boolean {
    const { particles, sheet } = this.cloth;
    const triangles = sheet.derive(triangleBlock);
    const capsule = this.place(shape);
    // Cloth that is deep in a rounded end, as of an elbow, is caught too.
    if (capsule) lengthen(capsule.f32, END_SHARE * Math.min(shape[3], shape[7]));
    return (
      !!capsule &&
      !!limitsKernels().isPierced(particles.position.ptr, triangles.ptr, sheet.triangles.length / 3, capsule.ptr)
    );
  }

  private list(): void {
    const { items } = this.obstacles;
    let count = 0;
    for (let i = 0; i < this.limbs.length; i++) if (!this.released[i]) items[count++] = this.limbs[i].obstacle;
    items.length = count;
  }
}
