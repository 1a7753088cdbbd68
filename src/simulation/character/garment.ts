import type { ObstacleSet } from "../../collision/obstacle.js";
import { type Point, offset } from "../../cooking/capsule-fit.js";
import { computeNormals } from "../../cooking/cells.js";
import { type GarmentAnalysis, type GarmentPose, type Limb, analyzeGarment } from "../../cooking/garment-analysis.js";
import { indicesWhere } from "../../cooking/points.js";
import { Arena } from "../../kernels/heap.js";
import type { ClothCommand, ClothInput } from "../frame.js";
import type { PinSet } from "../pin-set.js";
import type { Simulation } from "../simulation.js";
import type { SkinnedPose } from "../skinned-pose.js";
import { CharacterBody } from "./body.js";
import { depenetrate } from "./depenetrate.js";
import { LimbFilter } from "./limb-filter.js";
import { Limits } from "./limits.js";
import type { PosedCapsule } from "./posed-capsule.js";
import { automaticStiffness } from "./shape-stiffness.js";
import { Underlayer, liesOver } from "./underlayer.js";

/** A pose is stretched and overlaps the body. For this many seconds, putting that right gives the cloth no speed. */
const CALM_TIME = 0.06;

type LimitCommand = ClothCommand & { type: "limit" };

const NO_LIMBS: readonly PosedCapsule[] = [];
const lastAnalysis = (): { key?: string; analysis?: GarmentAnalysis } => ({});

/** Cloth as clothing: the body that it meets, its limits about the skinned pose, and the garments under it. */
export class Garment {
  readonly filter: LimbFilter;
  limits: Limits | undefined = undefined;
  private body: CharacterBody | undefined = undefined;
  private maxDistance: LimitCommand["values"] = null;
  private backstop: LimitCommand["values"] = null;
  private shapeStiffness: LimitCommand["values"] = null;
  private deforms = false;
  private hasOwnSkin = false;
  /** What `limits` was built for. Automatic values depend on the pins, and on the limbs in `filter`. */
  private builtFor: Uint32Array | undefined = undefined;
  private followedMesh = false;
  /** The garments that this one lies over, and those that they were chosen from. */
  private layers: Underlayer[] = [];
  private layeredFor: CharacterBody["garments"] | undefined = undefined;
  /** Whether particles are held because they are tucked into the body. */
  private tucked = false;
  /** Whether the next frame is the first since a reset. */
  private starting = true;
  /** In seconds. */
  private calmFor = 0;

  /** `sets` are the world's, among which it keeps its body. */
  constructor(
    readonly cloth: Simulation,
    private readonly pose: SkinnedPose,
    private readonly pins: PinSet,
    private readonly sets: ObstacleSet[],
  ) {
    this.filter = new LimbFilter(cloth);
  }

  limit({ name, values, deforms, hasOwnSkin }: LimitCommand): void {
    const painted = [values, this[name]].some((limit) => limit instanceof Float32Array);
    this[name] = values;
    this.deforms = deforms;
    this.hasOwnSkin = hasOwnSkin;
    this.builtFor = undefined;
    if (name === "maxDistance" && painted) this.holdPainted();
  }

  /** Whether its character, that one's shapes or its other garments have changed since its last frame. */
  isOutdated({ character }: ClothInput): boolean {
    const { body } = this;
    return character?.id !== body?.id || character?.version !== body?.version || this.layeredFor !== body?.garments;
  }

  beginFrame({ character, unitsPerMeter }: ClothInput, seconds: number): void {
    const { cloth, pins, filter } = this;
    if (character?.id !== this.body?.id) this.wear(character?.id);
    const { body } = this;
    body?.pose(character!, unitsPerMeter);
    const limbs = body?.limbs ?? NO_LIMBS;
    if (this.builtFor !== cloth.pinned || filter.limbs !== limbs || this.followedMesh !== pins.followMesh)
      this.rebuild(limbs);
    if (this.layeredFor !== body?.garments) this.findLayers();
    const { limits } = this;
    if (limits) this.pose.write(limits.targets.ptr, cloth.origin);
    if (limits?.values.maxDistance && this.deforms) filter.measureStretch(limits.targets.f32);
    if (this.starting && body) {
      if (filter.analysis) depenetrate(cloth, filter, filter.analysis);
      this.calmFor = CALM_TIME;
    }
    if (this.calmFor > 0) {
      cloth.calming = true;
      this.calmFor -= seconds;
    }
    this.starting &&= seconds === 0;
  }

  endFrame(): void {
    if (!this.starting) this.filter.releaseCaughtLimbs(this.calmFor > 0);
  }

  reset(): void {
    this.starting = true;
  }

  dispose(): void {
    this.wear(undefined);
  }

  private wear(id: number | undefined): void {
    const { sets, body: old } = this;
    if (old) old.garments = old.garments.filter((garment) => garment !== this);
    if (old?.garments.length === 0) sets.splice(sets.indexOf(old), 1);
    let body = sets.find((set): set is CharacterBody => set instanceof CharacterBody && set.id === id);
    if (!body && id !== undefined) sets.push((body = new CharacterBody(id)));
    if (body) body.garments = [...body.garments, this];
    this.body = body;
    this.cloth.sleep.wake();
  }

  private rebuild(limbs: readonly PosedCapsule[]): void {
    const { body, cloth, pins } = this;
    // Cloth that hangs from something else, or is being dragged, is not meant to stay near its skinned place.
    const isWorn = !!body && pins.followMesh;
    const [maxDistance, backstop, shape] = [this.maxDistance, this.backstop, this.shapeStiffness].map((limit) =>
      limit === "auto" && !isWorn ? null : limit,
    );
    if (this.tucked) this.holdPainted();
    const isLimited = maxDistance || backstop || shape === "auto" || shape?.some(Boolean);
    const analysis = isWorn || isLimited ? this.analyze(limbs, isWorn && !!maxDistance) : undefined;
    if ((this.tucked = !!analysis?.tucked.length)) pins.hold(analysis!.tucked);
    pins.read(0);
    this.filter.use(limbs, isWorn ? analysis : undefined);
    if (body) body.garments = [...body.garments];
    this.builtFor = cloth.pinned;
    this.followedMesh = pins.followMesh;
    if (this.limits) cloth.removeConstraint(this.limits);
    this.limits = undefined;
    if (!analysis || !isLimited) return;
    const values = {
      maxDistance:
        maxDistance === "auto"
          ? analysis.maxDistance.map((most, p) => Math.min(most, this.pose.asset.reach?.[p] ?? most))
          : maxDistance,
      backstop: backstop === "auto" ? analysis.backstop : backstop,
      isAutomatic: { maxDistance: maxDistance === "auto", backstop: backstop === "auto" },
      shapeStiffness:
        shape === "auto" ? analysis.baselines.drop.map(automaticStiffness) : shape?.some(Boolean) ? shape : null,
      baselines: analysis.baselines,
      side: analysis.side,
    };
    cloth.addConstraint((this.limits = new Limits(cloth, values)));
  }

  /** A cape lies over a skirt. */
  private findLayers(): void {
    const { cloth } = this;
    for (const layer of this.layers) cloth.removeConstraint(layer);
    this.layeredFor = this.body?.garments;
    this.layers = (this.filter.analysis?.isClosed === false ? (this.layeredFor ?? []) : [])
      .filter((other) => other.filter.analysis?.isClosed && liesOver(cloth, other.cloth))
      .map((other) => new Underlayer(cloth, other.cloth));
    for (const layer of this.layers) cloth.addConstraint(layer);
  }

  /** Clones of a garment, on clones of a body, take the analysis of the first. */
  private analyze(limbs: readonly Limb[], mayTuck: boolean): GarmentAnalysis {
    const { sheet, pinned } = this.cloth;
    const { placement, character } = this.pose.input;
    const key = JSON.stringify([mayTuck, pinned.join(), placement, character?.shapes], ["capsule", "enabled"]);
    const known = sheet.derive(lastAnalysis);
    if (known.key !== key) Object.assign(known, { key, analysis: analyzeGarment(this.readPose(), limbs, mayTuck) });
    return known.analysis!;
  }

  private readPose(): GarmentPose {
    const { sheet, pinned, particles, origin, mass } = this.cloth;
    const { mesh } = this.pose.input;
    const { normals: own = [] } = this.pose.asset;
    const arena = new Arena();
    const blocks = [0, 1].map(() => arena.vectors(particles.padded));
    this.pose.write(blocks[0].ptr, origin);
    computeNormals(sheet, blocks[0], blocks[1]);
    const [points, normals] = blocks.map(({ f32 }, isNormal) =>
      Array.from(mass, (_, p) => offset(f32.subarray(4 * p), origin, 1 - isNormal)),
    );
    arena.dispose();
    const authoredNormal = (p: number): Point =>
      [0, 1, 2].map((k) => own[3 * p] * mesh[k] + own[3 * p + 1] * mesh[4 + k] + own[3 * p + 2] * mesh[8 + k]);
    return { sheet, pinned, points, normals, authoredNormal, hasOwnSkin: this.hasOwnSkin };
  }

  /** Pins the particles whose max distance is 0. */
  private holdPainted(): void {
    const reaches = this.maxDistance instanceof Float32Array ? this.maxDistance : [];
    this.pins.hold(indicesWhere(reaches.length, (p) => reaches[p] === 0));
    this.tucked = false;
  }
}
