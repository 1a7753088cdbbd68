import { type ClothAsset, type MeshSource, cook } from "../../cooking/asset.js";
import type { Points } from "../../cooking/points.js";
import type { Sheet } from "../../cooking/sheet.js";
import { type Side, findSide } from "../../cooking/sides.js";
import { applyStencil } from "../../cooking/stencil.js";
import { Arena } from "../../kernels/heap.js";
import { retainAsset } from "../../simulation/skinned-pose.js";
import { type Drawing, planDrawing } from "../write/drawing.js";

const shared = new Map<string, SharedAsset>();

/** An asset, and how to draw it. Cloths whose sources are equal, as those of clones are, share one. */
export class SharedAsset {
  readonly asset: ClothAsset;
  readonly sheet: Sheet;
  readonly drawing!: Drawing;
  private readonly arena = new Arena();
  private readonly sides = new Map<string, Uint32Array>();
  private users = 0;

  static acquire(source: MeshSource): SharedAsset {
    const key = keyOf(source);
    const found = shared.get(key) ?? new SharedAsset(key, source);
    shared.set(key, found);
    found.users++;
    return found;
  }

  private constructor(
    private readonly key: string,
    source: MeshSource,
  ) {
    const asset = (this.asset = source.cook?.(key) ?? cook(source));
    const { sheet, points } = retainAsset(asset);
    this.sheet = sheet;
    try {
      const spread = <Values extends Float32Array | undefined>(values: Values, width: number): Values =>
        (values && asset.parents ? applyStencil(asset.parents, values, width) : values) as Values;
      const shading = {
        normals: spread(source.normals, 3),
        tangents: spread(source.tangents, 4),
        fallback: () => spread(source.fallbackNormals(), 3),
      };
      this.drawing = planDrawing({ ...asset, sheet }, points, shading, source.mirrored, this.arena);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** As `findSide`. The last answer for each direction is kept, since a crowd asks the same again and again. */
  side(side: Side, up: Points, axes: Points): Uint32Array {
    const key = side + up.map((value) => Math.round(200 * value)).join();
    if (this.sides.size > 8) this.sides.clear();
    if (!this.sides.has(key)) this.sides.set(key, findSide(this.sheet, side, up, axes));
    return this.sides.get(key)!;
  }

  release(): void {
    if (--this.users > 0) return;
    shared.delete(this.key);
    this.arena.dispose();
    this.sheet.release();
  }
}

/** Scales that agree to five digits are the same. Arrays count by a 64-bit hash, so the key holds on to none. */
function keyOf(source: MeshSource): string {
  const { toMetres, positions, indices, normals, tangents, skin, vertexStarts, mirrored, choices } = source;
  const scale = Array.from(toMetres, (value) => Math.round((2e4 * value) / toMetres[0]));
  const weights = skin && ("id" in skin ? skin.id : [skin.index, skin.weight].map(hashOf));
  const arrays = [positions, indices, normals, tangents].map(hashOf);
  return [toMetres[0].toPrecision(5), scale, vertexStarts, mirrored, choices, weights, arrays].join();
}

export function hashOf(values: ArrayLike<number> | undefined): string {
  const words =
    values instanceof Float32Array ? new Uint32Array(values.buffer, values.byteOffset, values.length) : (values ?? []);
  let a = words.length;
  let b = 1;
  for (let i = 0; i < words.length; i++) {
    a = Math.imul(a ^ words[i], 0x85ebca6b);
    a ^= a >>> 15;
    b = Math.imul(b + a, 0xc2b2ae35);
    b ^= b >>> 13;
  }
  return `${a} ${b}`;
}
