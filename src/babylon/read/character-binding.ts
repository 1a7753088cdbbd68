import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import { ClothCharacter, clothVertices } from "../character.js";
import type { ClothHost } from "../host.js";
import type { CharacterOptions } from "../options/character.js";
import { type PaintedValues, loadPixels, readVertexValues } from "./vertex-values.js";

const LIMITS = ["maxDistance", "backstop", "shapeStiffness"] as const;

/** A limit's option, read: a value a vertex, automatic, or none. */
type Limit = Float32Array | "auto" | null;

/** Reads a garment's character, and its painted limits. */
export class CharacterBinding {
  private character: ClothCharacter | undefined = undefined;
  private options: CharacterOptions = {};
  private readonly limits: Record<(typeof LIMITS)[number], Limit> = {
    maxDistance: null,
    backstop: null,
    shapeStiffness: null,
  };

  constructor(
    private readonly host: ClothHost,
    private readonly fail: (cause: unknown) => void,
  ) {}

  configure(options: CharacterOptions, changed: ReadonlySet<string>): void {
    const { binding, node } = this.host;
    const root = options.character;
    if (changed.has("character") && root && (root.isDisposed() || root.getScene() !== node.getScene())) {
      throw new Error(`The character "${root.name}" is disposed or in another scene. Give a live one, or null.`);
    }
    const limits = LIMITS.map((name) => (changed.has(name) ? this.readLimit(options, name) : this.limits[name]));
    const repainted =
      limits[0] !== this.limits.maxDistance && [limits[0], this.limits.maxDistance].some(ArrayBuffer.isView);
    const character = root && !root.isDisposed() ? ClothCharacter.of(root) : undefined;
    if (character && (repainted || character !== this.character)) character._stale = true;
    this.character = character;
    this.options = options;
    LIMITS.forEach((name, i) => {
      const limit = limits[i];
      if (limit === this.limits[name]) return;
      this.limits[name] = limit;
      const values = limit instanceof Float32Array ? binding.sample(limit) : limit;
      const { deforms, skinsItself } = binding;
      this.host.send({ type: "limit", name, values, deforms, hasOwnSkin: deforms && skinsItself });
    });
    if (changed.has("maxDistance")) this.markCloth();
  }

  read(): void {
    const { input, binding } = this.host;
    const { position, rotation, rotationQuaternion } = binding.meshes[0];
    if (this.character?.root.isDisposed()) this.character = undefined;
    input.character = this.character?._read();
    position.toArray(input.placement);
    (rotationQuaternion ?? rotation).toArray(input.placement, 3);
  }

  dispose(): void {
    this.options = {};
  }

  /** The rest of its meshes is body: all that is not cloth, or is held on its skin. */
  private markCloth(): void {
    const { meshes, vertexUse, asset } = this.host.binding;
    const { maxDistance } = this.limits;
    const isCloth = vertexUse.map((use, v) => (use && maxDistance?.[v] !== 0 ? 1 : 0));
    meshes.forEach((mesh, i) =>
      clothVertices.set(mesh, isCloth.subarray(asset.authoredStarts[i], asset.authoredStarts[i + 1])),
    );
  }

  private readLimit(options: CharacterOptions, name: (typeof LIMITS)[number]): Limit {
    const { binding } = this.host;
    const { [name]: option = "auto" } = options;
    if (option === "auto" || option === null) return option;
    const values = readVertexValues(binding, option, name);
    if (values) return values;
    const isWanted = (): boolean => this.options[name] === option;
    loadPixels((option as PaintedValues).source as BaseTexture)
      .then(() => isWanted() && this.configure(this.options, new Set([name])))
      .catch((error) => isWanted() && this.fail(error));
    // Until the texture arrives the cloth keeps to its skin.
    return new Float32Array(binding.vertexCount);
  }
}
