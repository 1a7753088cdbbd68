import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { Limits } from "../../collision/limits.js";
import type { Attachment } from "../attachment.js";
import { authoredGeometry } from "../binding/takeover.js";
import type { ClothOptions } from "../options.js";
import type { Part } from "../part.js";
import { surveyGarment } from "./auto-limits.js";
import type { BodyMesh } from "./body-surface.js";
import { Carrier } from "./carrier.js";
import { ClothCharacter } from "./character.js";
import { CHARACTER_DEFAULTS, resolveInertia } from "./options.js";
import { type PaintedValues, loadPixels, readVertexValues } from "./vertex-values.js";

/** A limit's option, read: a value a vertex, automatic, or none. */
type Limit = Float32Array | "auto" | null;

/** What carries the cloth: inertia, teleports, a character's capsules, and limits about the skinned pose. */
export class Wearer implements Part {
  character: ClothCharacter | undefined = undefined;
  limits: Limits | undefined = undefined;
  private readonly carrier: Carrier;
  private options: Readonly<ClothOptions> = {};
  private maxDistance: Limit = null;
  private backstop: Limit = null;
  /** What `limits` was built for. Automatic values depend on the pins and on the capsules. */
  private builtFor: Uint32Array | undefined = undefined;
  private characterVersion = 0;
  private followedMesh = false;
  /** Whether the next frame is the first since a reset. */
  private starting = true;

  constructor(private readonly attachment: Attachment) {
    this.carrier = new Carrier(attachment);
  }

  configure(options: Readonly<ClothOptions>, changed: ReadonlySet<string>): void {
    const { attachment, carrier } = this;
    const root = options.character;
    if (changed.has("character") && root && (root.isDisposed() || root.getScene() !== attachment.system.scene)) {
      throw new Error(`The character "${root.name}" is disposed or in another scene. Give a live one, or null.`);
    }
    const maxDistance = changed.has("maxDistance") ? this.readLimit(options, "maxDistance") : this.maxDistance;
    const backstop = changed.has("backstop") ? this.readLimit(options, "backstop") : this.backstop;
    this.options = options;
    carrier.inertia = resolveInertia(options);
    carrier.teleportDistance = options.teleportDistance ?? CHARACTER_DEFAULTS.teleportDistance;
    if (
      maxDistance !== this.maxDistance &&
      [maxDistance, this.maxDistance].some((limit) => limit && limit !== "auto")
    ) {
      const reaches = maxDistance && maxDistance !== "auto" ? attachment.binding.sample(maxDistance) : [];
      attachment.pins.hold(Uint32Array.from(reaches.keys()).filter((p) => reaches[p] === 0));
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
    const anchorNode = pins.anchors.length > 0 ? pins.anchors[0].node : undefined;
    this.carrier.read(seconds, anchorNode ?? character?.root ?? binding.meshes[0]);
    character?._pose(unitsPerMeter);
    const version = character?._version ?? 0;
    if (this.builtFor !== cloth.pinned || this.characterVersion !== version || this.followedMesh !== pins.followMesh) {
      this.buildLimits();
    }
    if (this.limits) binding.pose(this.limits.targets, cloth.origin);
    // A skinned pose is stretched, and the snap back to the fabric's length must give no speed.
    if (this.starting && character) cloth.calming = true;
    this.starting &&= seconds === 0;
  }

  reset(): void {
    this.carrier.reset();
    this.starting = true;
  }

  resume(): void {
    this.carrier.reset();
    this.limits?.reset();
  }

  dispose(): void {
    this.wear(undefined);
  }

  private wear(character: ClothCharacter | undefined): void {
    if (character === this.character) return;
    const { contacts, world, sleep } = this.attachment.cloth;
    const old = this.character;
    if (old) {
      contacts.sets.splice(contacts.sets.indexOf(old._obstacles), 1);
      if (--old._garments === 0) world.obstacleSets.splice(world.obstacleSets.indexOf(old._obstacles), 1);
    }
    if (character) {
      contacts.sets.push(character._obstacles);
      if (character._garments++ === 0) world.obstacleSets.push(character._obstacles);
      character._stale = true;
    }
    this.character = character;
    this.builtFor = undefined;
    this.carrier.reset();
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

  private buildLimits(): void {
    const { attachment, character } = this;
    const { binding, cloth, pins, unitsPerMeter } = attachment;
    this.builtFor = cloth.pinned;
    this.characterVersion = character?._version ?? 0;
    this.followedMesh = pins.followMesh;
    // Cloth that hangs from something else, or is being dragged, is not meant to stay near its skinned place.
    const [maxDistance, backstop] = [this.maxDistance, this.backstop].map((limit) =>
      limit === "auto" && !(character && pins.followMesh) ? null : limit,
    );
    if (this.limits) cloth.removeConstraint(this.limits);
    this.limits = undefined;
    if (!maxDistance && !backstop) return;
    const survey = surveyGarment(attachment, character?._place(unitsPerMeter).map(({ shape }) => shape) ?? []);
    const values = {
      maxDistance: maxDistance === "auto" ? survey.maxDistance : maxDistance && binding.sample(maxDistance),
      backstop: backstop === "auto" ? survey.backstop : backstop && binding.sample(backstop),
      side: survey.side,
    };
    cloth.addConstraint((this.limits = new Limits(cloth, values)));
  }
}
