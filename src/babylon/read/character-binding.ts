import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { Limits } from "../../simulation/character/limits.js";
import { indicesWhere } from "../../cooking/points.js";
import type { Attachment } from "../attachment.js";
import { authoredGeometry } from "../write/dynamic-geometry.js";
import type { ClothOptions } from "../options.js";
import type { Part } from "../part.js";
import type { BodyMesh } from "./body-surface.js";
import { ClothCharacter } from "../character.js";
import { LimbFilter } from "../../simulation/character/limb-filter.js";
import { type Limb, type GarmentAnalysis, analyzeGarment } from "../../cooking/garment-analysis.js";
import { depenetrate } from "../../simulation/character/depenetrate.js";
import { Underlayer, liesOver } from "../../simulation/character/underlayer.js";
import { type PaintedValues, loadPixels, readVertexValues } from "./vertex-values.js";

/** A limit's option, read: a value a vertex, automatic, or none. */
type Limit = Float32Array | "auto" | null;

/** A pose is stretched and overlaps the body. For this many seconds, putting that right gives the cloth no speed. */
const CALM_TIME = 0.06;

const lastAnalysis = (): { key?: string; analysis?: GarmentAnalysis } => ({});

/** Dresses a character in the cloth: its capsules, and limits about the skinned pose. */
export class CharacterBinding implements Part {
  character: ClothCharacter | undefined = undefined;
  limits: Limits | undefined = undefined;
  private readonly filter: LimbFilter;
  private options: Readonly<ClothOptions> = {};
  private maxDistance: Limit = null;
  private backstop: Limit = null;
  /** What `limits` was built for. Automatic values depend on the pins and on the capsules. */
  private builtFor: Uint32Array | undefined = undefined;
  private characterVersion = 0;
  private followedMesh = false;
  /** The garments that this one lies over, and the wardrobe that they were chosen from. */
  private layers: Underlayer[] = [];
  private layeredFor: readonly CharacterBinding[] | undefined = undefined;
  /** Whether particles are held because they are tucked into the body. */
  private tucked = false;
  /** Whether the next frame is the first since a reset. */
  private starting = true;
  /** In seconds. */
  private calmFor = 0;

  constructor(readonly attachment: Attachment) {
    this.filter = new LimbFilter(attachment.cloth);
  }

  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void {
    const { attachment } = this;
    const root = options.character;
    if (changed.has("character") && root && (root.isDisposed() || root.getScene() !== attachment.system.scene)) {
      throw new Error(`The character "${root.name}" is disposed or in another scene. Give a live one, or null.`);
    }
    const maxDistance = changed.has("maxDistance") ? this.readLimit(options, "maxDistance") : this.maxDistance;
    const backstop = changed.has("backstop") ? this.readLimit(options, "backstop") : this.backstop;
    this.options = options;
    if (
      maxDistance !== this.maxDistance &&
      [maxDistance, this.maxDistance].some((limit) => limit && limit !== "auto")
    ) {
      this.hold(maxDistance);
      if (this.character) this.character._stale = true;
    }
    if (changed.has("character")) this.wear(root ? ClothCharacter.of(root) : undefined);
    if (maxDistance !== this.maxDistance || backstop !== this.backstop) this.builtFor = undefined;
    this.maxDistance = maxDistance;
    this.backstop = backstop;
  }

  /** What is body in one of the cloth's meshes: all that is not cloth, or is held on its skin. */
  bodyIn(mesh: AbstractMesh): BodyMesh | undefined {
    const { meshes, vertexUse } = this.attachment.binding;
    const { maxDistance } = this;
    const sizes = meshes.map((other) => authoredGeometry(other).getTotalVertices());
    const index = (meshes as readonly AbstractMesh[]).indexOf(mesh);
    const first = sizes.slice(0, index).reduce((sum, size) => sum + size, 0);
    const isCloth = vertexUse
      .subarray(first, first + sizes[index])
      .map((use, v) => (use && maxDistance?.[first + v] !== 0 ? 1 : 0));
    return isCloth.includes(0) ? { mesh, isCloth: isCloth.includes(1) ? isCloth : undefined } : undefined;
  }

  read(seconds: number): void {
    const { attachment } = this;
    const { binding, cloth, pins, unitsPerMeter } = attachment;
    if (this.character?.root.isDisposed()) this.wear(undefined);
    const { character } = this;
    character?._pose(unitsPerMeter);
    const version = character?._version ?? 0;
    if (this.builtFor !== cloth.pinned || this.characterVersion !== version || this.followedMesh !== pins.followMesh) {
      this.rebuild();
    }
    if (this.layeredFor !== character?._wearers) this.findLayers();
    const { limits, filter } = this;
    if (limits) binding.pose(limits.targets, cloth.origin);
    if (limits?.values.maxDistance && binding.deforms) filter.measureStretch(limits.targets.f32);
    if (this.starting && character) {
      if (filter.analysis) depenetrate(cloth, filter.limbs, filter.analysis);
      this.calmFor = CALM_TIME;
    }
    if (this.calmFor > 0) {
      cloth.calming = true;
      this.calmFor -= seconds;
    }
    this.starting &&= seconds === 0;
  }

  write(): void {
    if (!this.starting && !this.attachment.cloth.paused) this.filter.releaseCaughtLimbs(this.calmFor > 0);
  }

  reset(): void {
    this.starting = true;
  }

  resume(): void {
    this.limits?.reset();
  }

  dispose(): void {
    this.wear(undefined);
  }

  private wear(character: ClothCharacter | undefined): void {
    if (character === this.character) return;
    const { world, sleep } = this.attachment.cloth;
    const old = this.character;
    if (old) {
      old._wearers = old._wearers.filter((wearer) => wearer !== this);
      if (old._wearers.length === 0) world.obstacleSets.splice(world.obstacleSets.indexOf(old._obstacles), 1);
    }
    if (character) {
      if (character._wearers.length === 0) world.obstacleSets.push(character._obstacles);
      character._wearers = [...character._wearers, this];
      character._stale = true;
    }
    this.character = character;
    this.builtFor = undefined;
    sleep.wake();
  }

  private readLimit(options: Readonly<ClothOptions>, name: "maxDistance" | "backstop"): Limit {
    const { attachment } = this;
    const { [name]: option = "auto" } = options;
    if (option === "auto" || option === null) return option;
    const values = readVertexValues(attachment.binding, option, name);
    if (values) return values;
    const isWanted = (): boolean => !attachment.disposed && this.options[name] === option;
    loadPixels((option as PaintedValues).source as BaseTexture)
      .then(() => isWanted() && this.configure(this.options, new Set([name])))
      .catch((error) => isWanted() && attachment.system._world.onFailure(attachment.cloth, error));
    // Until the texture arrives the cloth keeps to its skin.
    return new Float32Array(attachment.binding.vertexCount);
  }

  private rebuild(): void {
    const { attachment, character } = this;
    const { binding, cloth, pins, unitsPerMeter } = attachment;
    // Cloth that hangs from something else, or is being dragged, is not meant to stay near its skinned place.
    const isWorn = !!character && pins.followMesh;
    const [maxDistance, backstop] = [this.maxDistance, this.backstop].map((limit) =>
      limit === "auto" && !isWorn ? null : limit,
    );
    const limbs = character?._limbs(unitsPerMeter) ?? [];
    if (this.tucked) this.hold(this.maxDistance);
    const analysis = isWorn || maxDistance || backstop ? this.analysis(limbs, isWorn && !!maxDistance) : undefined;
    if ((this.tucked = !!analysis?.tucked.length)) pins.hold(analysis!.tucked);
    pins.read(0);
    this.filter.use(limbs, isWorn ? analysis : undefined);
    if (character) character._wearers = [...character._wearers];
    this.builtFor = cloth.pinned;
    this.characterVersion = character?._version ?? 0;
    this.followedMesh = pins.followMesh;
    if (this.limits) cloth.removeConstraint(this.limits);
    this.limits = undefined;
    if (!analysis || !(maxDistance || backstop)) return;
    const values = {
      maxDistance: maxDistance === "auto" ? analysis.maxDistance : maxDistance && binding.sample(maxDistance),
      backstop: backstop === "auto" ? analysis.backstop : backstop && binding.sample(backstop),
      side: analysis.side,
    };
    cloth.addConstraint((this.limits = new Limits(cloth, values)));
  }

  /** A cape lies over a skirt. */
  private findLayers(): void {
    const { cloth } = this.attachment;
    for (const layer of this.layers) cloth.removeConstraint(layer);
    this.layeredFor = this.character?._wearers;
    const wearers = this.filter.analysis?.isClosed === false ? (this.layeredFor ?? []) : [];
    this.layers = wearers
      .filter(({ filter, attachment }) => filter.analysis?.isClosed && liesOver(cloth, attachment.cloth))
      .map(({ attachment }) => new Underlayer(cloth, attachment.cloth));
    for (const layer of this.layers) cloth.addConstraint(layer);
  }

  /** Clones of a garment, on clones of a body, take the analysis of the first. */
  private analysis(limbs: readonly Limb[], mayTuck: boolean): GarmentAnalysis {
    const { binding, cloth } = this.attachment;
    const { position, rotation, rotationQuaternion } = binding.meshes[0];
    const place = [position, rotationQuaternion ?? rotation].map((value) => value.asArray());
    const key = JSON.stringify([mayTuck, cloth.pinned.join(), place, this.character?._describe()]);
    const known = cloth.sheet.derive(lastAnalysis);
    if (known.key !== key) Object.assign(known, { key, analysis: analyzeGarment(this.attachment, limbs, mayTuck) });
    return known.analysis!;
  }

  /** Pins the particles whose max distance is 0. */
  private hold(maxDistance: Limit): void {
    const { binding, pins } = this.attachment;
    const reaches = maxDistance instanceof Float32Array ? binding.sample(maxDistance) : [];
    pins.hold(indicesWhere(reaches.length, (p) => reaches[p] === 0));
    this.tucked = false;
  }
}
